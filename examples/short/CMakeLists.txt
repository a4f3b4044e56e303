set(DEFBAL_SHORT_EXAMPLE_FLAGS "" CACHE STRING "Further flags for the short examples, such as -O0")

# Each checks its own result, and so is also a test.
foreach(name lasso_by_policies
             own_functions non_negative_least_squares denoising deblurring logistic_regression
             quadratic_program own_inner_policy own_gradient_policy
             predictive_control)
  defbal_add_program(${name} ${name}.cpp)
  target_compile_options(${name} PRIVATE ${DEFBAL_SHORT_EXAMPLE_FLAGS})
  add_test(NAME example_${name} COMMAND ${name})
endforeach()
