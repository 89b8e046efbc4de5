find_package(CLI11 REQUIRED)

file(GLOB cli_sources CONFIGURE_DEPENDS cli/*.cpp)
add_library(slim_cli STATIC ${cli_sources})
target_include_directories(slim_cli PUBLIC .)
target_compile_definitions(slim_cli PRIVATE SLIM_VERSION="${PROJECT_VERSION}")
target_link_libraries(slim_cli PUBLIC slim slim_internal PRIVATE CLI11::CLI11)

file(GLOB command_sources CONFIGURE_DEPENDS slim-stream/*.cpp)
add_executable(slim-stream ${command_sources})
target_link_libraries(slim-stream PRIVATE slim_cli)

add_executable(slim-convert ${CMAKE_CURRENT_SOURCE_DIR}/slim-convert/main.cpp)
target_link_libraries(slim-convert PRIVATE slim_cli)

# Nothing here is hot, and it compiles in half the time.
foreach(target slim_cli slim-stream slim-convert)
  slim_group_by_folder(${target})
  target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-O1>)
endforeach()

slim_install_program(slim-stream)
slim_install_program(slim-convert)

add_subdirectory(slim-parquet)
