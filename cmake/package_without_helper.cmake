# Run by `cpack` on the files that it is about to pack; see package.cmake.
file(GLOB_RECURSE helper ${CPACK_TEMPORARY_DIRECTORY}/slim-parquet)
if(helper)
  cmake_path(GET helper PARENT_PATH own_folder)
  cmake_path(GET own_folder PARENT_PATH libexec)
  file(REMOVE_RECURSE ${libexec})
  message("The package leaves out the Parquet helper, whose libraries are not the system's. "
          "To use it, set SLIM_PARQUET to the full path of build/bin/slim-parquet.")
endif()
