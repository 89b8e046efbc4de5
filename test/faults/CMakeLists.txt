add_library(fault-injector MODULE injector.cpp)
target_link_libraries(fault-injector PRIVATE ${CMAKE_DL_LIBS})
# A sanitizer calls some of its functions while starting, before it can run checked code.
target_compile_options(fault-injector PRIVATE -fno-sanitize=all)
target_link_options(fault-injector PRIVATE -fno-sanitize=all)
set_target_properties(fault-injector PROPERTIES
  PREFIX ""
  LIBRARY_OUTPUT_DIRECTORY ${CMAKE_RUNTIME_OUTPUT_DIRECTORY}
)

add_executable(slim-races races.cpp)
target_link_libraries(slim-races PRIVATE slim slim_internal)
if(SLIM_SANITIZE STREQUAL thread)
  add_test(NAME races.none COMMAND slim-races)
  foreach(place loop pipeline)
    add_test(NAME races.${place} COMMAND slim-races ${place})
    set_tests_properties(races.${place} PROPERTIES PASS_REGULAR_EXPRESSION "data race")
  endforeach()
endif()
