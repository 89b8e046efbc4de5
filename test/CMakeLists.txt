find_package(Catch2 REQUIRED)

set(test_environment
  SLIM_BIN=${CMAKE_RUNTIME_OUTPUT_DIRECTORY}
  SLIM_SOURCE=${PROJECT_SOURCE_DIR}
  SLIM_SANITIZE=${SLIM_SANITIZE}
  SLIM_WITH_MPI=${with_mpi}
  PYTHONDONTWRITEBYTECODE=1
  PYTHONPATH=${CMAKE_CURRENT_SOURCE_DIR}/cli/support
)

file(GLOB support_sources CONFIGURE_DEPENDS support/*.cpp)
file(GLOB_RECURSE unit_sources CONFIGURE_DEPENDS unit/*_test.cpp)
add_executable(slim-tests ${support_sources} ${unit_sources})
target_include_directories(slim-tests PRIVATE .)
target_compile_options(slim-tests PRIVATE $<$<CONFIG:Release>:-O1>)
target_link_libraries(slim-tests PRIVATE slim slim_internal Catch2::Catch2WithMain)
slim_group_by_folder(slim-tests)

# One CTest test for each file; Catch2's -# tags every case with its file's name. Hidden cases,
# tagged [.], are measurements.
foreach(source ${unit_sources})
  get_filename_component(name ${source} NAME_WE)
  add_test(NAME unit.${name} COMMAND slim-tests "-#" "[#${name}]~[.]" --warn NoAssertions)
  set_tests_properties(unit.${name} PROPERTIES ENVIRONMENT "${test_environment}")
endforeach()

# A script that skips a case, and fails none, exits with 77; see cli/support/harness.py.
file(GLOB_RECURSE cli_scripts CONFIGURE_DEPENDS cli/test_*.py)
foreach(script ${cli_scripts})
  get_filename_component(name ${script} NAME_WE)
  add_test(NAME cli.${name} COMMAND ${SLIM_PYTHON} ${script})
  set_tests_properties(cli.${name} PROPERTIES ENVIRONMENT "${test_environment}" SKIP_RETURN_CODE 77)
endforeach()

# These run in the environment that has the package, whose interpreter `tools/run test` names in
# SLIM_TEST_PYTHON. Without it they are skipped.
file(GLOB python_scripts CONFIGURE_DEPENDS ../python/tests/test_*.py)
foreach(script ${python_scripts})
  get_filename_component(name ${script} NAME_WE)
  add_test(NAME python.${name}
           COMMAND sh -c [[test -n "$SLIM_TEST_PYTHON" || exit 77; exec "$SLIM_TEST_PYTHON" "$0"]] ${script})
  set_tests_properties(python.${name} PROPERTIES ENVIRONMENT "${test_environment}" SKIP_RETURN_CODE 77)
endforeach()

add_subdirectory(faults)
add_subdirectory(fuzz)
