cmake_minimum_required(VERSION 3.21)
project(slim-stream VERSION 0.1.0 LANGUAGES CXX
        DESCRIPTION "Lossy compression for graphs larger than memory")

include(CMakeDependentOption)
option(SLIM_PROGRAMS "Build and install the programs, not only the library" ${PROJECT_IS_TOP_LEVEL})
cmake_dependent_option(SLIM_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL} SLIM_PROGRAMS OFF)
option(SLIM_MPI "Build with MPI, if it is installed" ON)
option(SLIM_WERROR "Treat compiler warnings as errors" OFF)
set(SLIM_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

include(cmake/dependencies.cmake)
include(cmake/unity.cmake)

add_compile_options(-Wall -Wextra -Wconversion $<$<BOOL:${SLIM_WERROR}>:-Werror>)
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
  add_compile_options(-Wno-restrict)  # GCC 12 raises it falsely inside std::string.
endif()
if(SLIM_SANITIZE)
  add_compile_options(-fsanitize=${SLIM_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_link_options(-fsanitize=${SLIM_SANITIZE})
endif()

# The library's inner headers and what they need, for the project's own targets.
add_library(slim_internal INTERFACE)
target_include_directories(slim_internal INTERFACE src .)
target_link_libraries(slim_internal INTERFACE fmt::fmt nlohmann_json::nlohmann_json)

include(cmake/library.cmake)

if(SLIM_PROGRAMS)
  include(cmake/program.cmake)
  # The system's interpreter is the one that sees the system's SciPy and igraph.
  find_program(SLIM_PYTHON python3 HINTS /usr/bin REQUIRED)
  add_subdirectory(tools)
endif()
if(PROJECT_IS_TOP_LEVEL OR SLIM_PROGRAMS)
  include(cmake/install.cmake)
endif()
if(PROJECT_IS_TOP_LEVEL)
  include(cmake/package.cmake)
endif()
if(SLIM_TESTS)
  enable_testing()
  add_subdirectory(docs/examples)
  add_subdirectory(test)
endif()
