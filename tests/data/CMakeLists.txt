# Unoptimised or under a sanitizer, these would take hours.
if(NOT CMAKE_BUILD_TYPE MATCHES "^(Release|RelWithDebInfo)$" OR CMAKE_CXX_FLAGS MATCHES "sanitize")
  return()
endif()

defbal_add_test(data .)
target_link_libraries(test_data PRIVATE lasso_methods lasso_io defbal_program_parts)
target_include_directories(test_data PRIVATE ${PROJECT_SOURCE_DIR}/benchmarks)
target_compile_definitions(test_data PRIVATE DEFBAL_DATA_DIR="${DEFBAL_DATA_DIR}")
set_tests_properties(data PROPERTIES SKIP_RETURN_CODE 77)

# ctest shows no output of a skipped test, so the reason is printed after its summary.
set(notice "")
if(NOT DEFBAL_DATA_DIR)
  set(notice [[
if("$ENV{DEFBAL_DATA_DIR}" STREQUAL "")
  set(CTEST_CUSTOM_POST_TEST "echo The tests on real data are skipped: DEFBAL_DATA_DIR is not set.")
endif()
]])
endif()
if(PROJECT_IS_TOP_LEVEL)
  file(WRITE ${PROJECT_BINARY_DIR}/CTestCustom.cmake "${notice}")
endif()
