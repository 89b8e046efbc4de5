# The helper program for Parquet, built if Arrow's libparquet is found. SLIM_ARROW_PREFIX names a
# conda environment, or another prefix, that has it; nothing else is taken from there.
set(SLIM_ARROW_PREFIX "" CACHE PATH "Where Arrow's libparquet is, if not in the system")
find_library(parquet_library parquet HINTS ${SLIM_ARROW_PREFIX}/lib NO_CACHE NO_SYSTEM_ENVIRONMENT_PATH)
find_library(arrow_library arrow HINTS ${SLIM_ARROW_PREFIX}/lib NO_CACHE NO_SYSTEM_ENVIRONMENT_PATH)
find_path(arrow_headers parquet/arrow/reader.h HINTS ${SLIM_ARROW_PREFIX}/include NO_CACHE
          NO_SYSTEM_ENVIRONMENT_PATH)
# A sanitizer's shadow memory does not fit the limit that the helper sets itself.
if(NOT parquet_library OR NOT arrow_library OR NOT arrow_headers OR SLIM_SANITIZE)
  message(STATUS "Parquet: left out; see docs/parquet.md")
  file(REMOVE ${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/slim-parquet)
  return()
endif()

file(GLOB helper_sources CONFIGURE_DEPENDS *.cpp)
add_executable(slim-parquet ${helper_sources})
slim_group_by_folder(slim-parquet)
target_include_directories(slim-parquet PRIVATE .. ${PROJECT_SOURCE_DIR})
target_include_directories(slim-parquet SYSTEM PRIVATE ${arrow_headers})
target_link_libraries(slim-parquet PRIVATE ${parquet_library} ${arrow_library})
if(SLIM_ARROW_PREFIX)
  # conda-forge's Arrow needs the newer libstdc++ that lies beside it, at link time too.
  target_link_directories(slim-parquet PRIVATE ${SLIM_ARROW_PREFIX}/lib)
  # CMake's own run path for build/ ends in an empty entry, which means the working directory.
  set_target_properties(slim-parquet PROPERTIES INSTALL_RPATH ${SLIM_ARROW_PREFIX}/lib
                        BUILD_WITH_INSTALL_RPATH ON)
endif()
install(TARGETS slim-parquet DESTINATION libexec/slim-stream)
