add_subdirectory(io)

# The solvers are slow to compile, so each kind of matrix instantiates them once, here. Eigen's
# alignment depends on -march, which all who pass it matrices must therefore share.
add_library(lasso_methods STATIC methods.cpp methods_sparse.cpp scaling.cpp)
target_include_directories(lasso_methods PUBLIC .)
target_link_libraries(lasso_methods PUBLIC defbal::defbal defbal_native PRIVATE defbal_warnings)

defbal_add_program(paper_tables paper/main.cpp paper/instance.cpp output/console.cpp)
target_link_libraries(paper_tables PRIVATE lasso_io lasso_methods)
set_target_properties(paper_tables PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
