defbal_add_test(io .)
target_link_libraries(test_io PRIVATE lasso_io)
target_include_directories(test_io PRIVATE ${PROJECT_SOURCE_DIR}/examples)
