# The library, libslim.
file(GLOB_RECURSE library_sources CONFIGURE_DEPENDS src/*.cpp formats/*.cpp)
add_library(slim STATIC ${library_sources})
add_library(slim::slim ALIAS slim)
target_include_directories(slim PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_compile_features(slim PUBLIC cxx_std_20)
# A fused multiply-add rounds differently, and stores must not depend on the CPU.
target_compile_options(slim PUBLIC -ffp-contract=off)
# The same archive goes into programs and into shared objects, such as the Python module.
set_target_properties(slim PROPERTIES POSITION_INDEPENDENT_CODE ON)
target_compile_options(slim PRIVATE -fno-semantic-interposition)
# The installed package finds these libraries anew; see cmake/slim-stream-config.cmake.in.
target_link_libraries(slim PRIVATE "$<BUILD_INTERFACE:slim_internal;${SLIM_LIBRARIES}>")
# STXXL's headers insist on OpenMP, though none of its threads are started.
set_source_files_properties(src/external/run_merger.cpp PROPERTIES COMPILE_OPTIONS ${OpenMP_CXX_FLAGS})
if(SLIM_SANITIZE STREQUAL thread)  # That file says why.
  set_source_files_properties(src/system/parallel.cpp PROPERTIES COMPILE_OPTIONS -fno-sanitize=thread)
endif()

set(with_mpi OFF)
if(MPI::MPI_CXX IN_LIST SLIM_LIBRARIES)
  set(with_mpi ON)
  set_source_files_properties(src/cluster/mpi.cpp PROPERTIES COMPILE_DEFINITIONS SLIM_WITH_MPI)
endif()
slim_group_by_folder(slim)
