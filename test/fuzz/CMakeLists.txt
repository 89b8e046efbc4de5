set(here ${CMAKE_CURRENT_SOURCE_DIR})
set(targets ${here}/targets.cpp ${here}/typed_table.cpp)
add_executable(slim-mutate ${here}/mutate.cpp ${targets})
target_compile_options(slim-mutate PRIVATE $<$<CONFIG:Release>:-O1>)
target_link_libraries(slim-mutate PRIVATE slim slim_internal)
slim_group_by_folder(slim-mutate)
add_test(NAME fuzz.mutate COMMAND slim-mutate)

# The libFuzzer programs are outside the default build; see README.md.
if(NOT CMAKE_CXX_COMPILER_ID STREQUAL Clang)
  return()
endif()
add_executable(slim-fuzz EXCLUDE_FROM_ALL ${library_sources} ${here}/fuzzer.cpp ${targets})
target_include_directories(slim-fuzz PRIVATE ${PROJECT_SOURCE_DIR}/include)
set(sanitize -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all)
target_compile_options(slim-fuzz PRIVATE ${sanitize} -O1 -gline-tables-only -D_GLIBCXX_ASSERTIONS
  -fsanitize-ignorelist=${here}/unchecked.txt)
target_link_options(slim-fuzz PRIVATE ${sanitize})
target_link_libraries(slim-fuzz PRIVATE slim_internal ${SLIM_LIBRARIES})
set_source_files_properties(${PROJECT_SOURCE_DIR}/src/external/run_merger.cpp
                            PROPERTIES COMPILE_OPTIONS ${OpenMP_CXX_FLAGS})
slim_group_by_folder(slim-fuzz)
set_target_properties(slim-fuzz PROPERTIES UNITY_BUILD ON)
foreach(target any snap mtx dimacs konect metis ligra adjacency graph-txt graphalytics sg wsg npy
               u32 u64 bv npz graphml gml pajek sif nt table store index filter mapping labels id-map spec)
  add_custom_command(TARGET slim-fuzz POST_BUILD COMMAND
    ${CMAKE_COMMAND} -E create_symlink slim-fuzz $<TARGET_FILE_DIR:slim-fuzz>/fuzz-${target})
endforeach()
