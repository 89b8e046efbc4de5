# Finds the libraries that libslim links to, and lists them in SLIM_LIBRARIES.
find_package(Threads REQUIRED)
find_package(OpenMP REQUIRED COMPONENTS CXX)
find_package(TBB REQUIRED)
find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(Boost REQUIRED CONFIG COMPONENTS iostreams)
find_package(PkgConfig REQUIRED)
pkg_check_modules(SLIM_C REQUIRED IMPORTED_TARGET
  libzstd
  libxxhash
  libhwy
  libhwy-contrib
  libisal
  libarchive
  liblzma
  expat
)
find_library(SLIM_STXXL stxxl REQUIRED)
find_library(SLIM_METIS metis REQUIRED)
find_library(SLIM_LEMON lemon REQUIRED)

if(SLIM_MPI)
  set(MPI_CXX_SKIP_MPICXX ON)
  find_package(MPI COMPONENTS CXX)
endif()

set(SLIM_LIBRARIES
  Threads::Threads
  TBB::tbb
  fmt::fmt
  Boost::iostreams
  PkgConfig::SLIM_C
  ${SLIM_STXXL}
  ${SLIM_METIS}
  ${SLIM_LEMON}
  ${OpenMP_CXX_LIBRARIES}
)
if(SLIM_MPI AND MPI_CXX_FOUND)
  list(APPEND SLIM_LIBRARIES MPI::MPI_CXX)
endif()
