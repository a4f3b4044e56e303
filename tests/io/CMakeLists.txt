defbal_add_test(io .)
target_link_libraries(test_io PRIVATE lasso_io)
