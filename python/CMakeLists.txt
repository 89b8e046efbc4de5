# The extension module. pip builds it through pyproject.toml; in any other build it is left out of
# `all`, and is there for the linter.
if(SKBUILD)
  set(needed REQUIRED)
else()
  set(needed QUIET)
  set(Python_EXECUTABLE ${SLIM_PYTHON})
endif()
find_package(Python 3.9 ${needed} COMPONENTS Interpreter Development.Module)
if(Python_FOUND)
  find_package(pybind11 2.10 ${needed} CONFIG)
endif()
if(NOT pybind11_FOUND)
  return()
endif()

file(GLOB module_sources CONFIGURE_DEPENDS core/*.cpp)
pybind11_add_module(_core NO_EXTRAS ${module_sources})
slim_group_by_folder(_core)
target_link_libraries(_core PRIVATE slim slim_internal)
target_compile_definitions(_core PRIVATE SLIM_VERSION="${PROJECT_VERSION}")
target_compile_options(_core PRIVATE $<$<CONFIG:Release>:-O1>)
# It shares its process with PyTorch and the like, so it shows them none of its symbols. It has no
# run path either, which would hide a conda environment's newer libstdc++ from it.
target_link_options(_core PRIVATE LINKER:--exclude-libs,ALL LINKER:--as-needed)
# mold would make xxHash's optional, weak symbol a required one, which conda's copy does not have.
target_link_options(_core PRIVATE -fuse-ld=bfd)
if(SKBUILD)
  set_target_properties(_core PROPERTIES UNITY_BUILD ON)
  install(TARGETS _core DESTINATION slim_stream)
else()
  set_target_properties(_core PROPERTIES EXCLUDE_FROM_ALL ON)
endif()
