add_subdirectory(io)

# The solvers are slow to compile, so each kind of matrix instantiates them once, here. Eigen's
# alignment depends on -march, which all who pass it matrices must therefore share.
add_library(lasso_methods STATIC methods.cpp methods_sparse.cpp scaling.cpp)
target_include_directories(lasso_methods PUBLIC .)
target_link_libraries(lasso_methods PUBLIC defbal::defbal defbal_native PRIVATE defbal_warnings)
