# The Debian package that `cpack` builds.
set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The slim-stream project")
set(CPACK_PACKAGE_DIRECTORY ${PROJECT_BINARY_DIR})
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
"Makes graphs smaller within a fixed memory budget and measures what that
does to the results of graph algorithms. Has the programs, and the C++
library for writing compression kernels of your own.")

# What the programs need is read from the programs themselves.
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)

# Building against the library takes the development packages that building it took.
file(READ tools/run set_up_script)
string(REGEX MATCH "build_packages=\\([^)]*" build_packages "${set_up_script}")
string(REGEX MATCHALL "[a-z0-9.+-]+-dev" development_packages "${build_packages}")
list(REMOVE_ITEM development_packages libcli11-dev)
list(JOIN development_packages ", " development_packages)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "pkg-config, ${development_packages}")
if(with_mpi)
  set(CPACK_DEBIAN_PACKAGE_SUGGESTS mpi-default-bin)
endif()

# A Parquet helper that loads Arrow from a conda environment would fail on any other machine, and
# would make a system program depend on a user's files.
if(SLIM_ARROW_PREFIX)
  set(CPACK_PRE_BUILD_SCRIPTS ${CMAKE_CURRENT_LIST_DIR}/package_without_helper.cmake)
endif()

include(CPack)
