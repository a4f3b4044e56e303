add_library(lasso_io STATIC dataset.cpp)
target_include_directories(lasso_io PUBLIC ..)
target_compile_features(lasso_io PUBLIC cxx_std_20)
# Eigen allocates and frees differently under -march=native, so the library that makes a matrix and
# the program that destroys it must agree on that flag.
target_link_libraries(lasso_io PUBLIC Eigen3::Eigen defbal_native PRIVATE defbal_warnings)
