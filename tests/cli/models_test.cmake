include(${CMAKE_CURRENT_LIST_DIR}/checks.cmake)

foreach(file identity.csv identity.svm)
  run(0 ${file} --nu 0.5 --positive --json)
  expect_numbers(coefficients 2.5 0 0)
  # Shrunk by nu r, and divided by 1 + nu (1 - r).
  run(0 ${file} --nu 1 --l1-ratio 0.5 --json)
  expect_numbers(coefficients 1.666667 -0.333333 0)
  run(0 ${file} --nu 1 --l1-ratio 0 --json)
  expect_numbers(coefficients 1.5 -0.5 0.1)
endforeach()

# A feature is given by its name, by its column in a table, or by its svmlight index.
run(0 identity.csv --nu 0.5 --penalty-weight c=0 --json)
expect_numbers(coefficients 2.5 -0.5 0.2)
run(0 --penalty-weight 2=2 --penalty-weight C=0 identity.csv --nu 0.5 --json)
expect_numbers(coefficients 2 -0.5 0.2)
run(0 identity.svm --nu 0.5 --penalty-weight 2=0 --json)
expect_numbers(coefficients 2.5 -1 0)

# The ratio is to the largest nu of the model that is fitted.
run(0 identity.csv --nu-ratio 0.5 --penalty-weight a=0 --json)
expect_number(nu 0.5)

# The slope is 2 - nu s / 16, where s is 1, or the standard deviation 2.
run(0 line.csv --nu 4 --intercept --json)
expect_number(intercept 10)
expect_numbers(coefficients 1.75 0)
run(0 line.csv --nu 4 --intercept --standardize --json)
expect_number(intercept 10)
expect_numbers(coefficients 1.5 0)

# A row of weight w is shrunk by nu / w.
put(weighted.csv y,w,a,b,c 3,2,1,0,0 -1,0,0,1,0 0.2,5,0,0,1)
run(0 weighted.csv --weights w --nu 0.5 --json)
expect_numbers(coefficients 2.75 0 0.1)

# With no file, a model flag applies to the built-in problem.
run(0 --positive --json)
expect_text(method auto)
field(coefficients coefficients)
expect_no_match("${coefficients}" "[^e]-")
run(1 --positive --max-iterations 1 --json)
expect_text(status iteration_limit)
