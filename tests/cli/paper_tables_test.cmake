include(${CMAKE_CURRENT_LIST_DIR}/checks.cmake)

expect_refusal("Usage")
expect_refusal("Usage" . --unknown)
expect_refusal("none of the instances" .)

# Stand-ins for two instances. Scaled, A = I, b = (0.6, -0.8) and nu = 0.08, so the optimum is
# 0.08^2 + 0.08 (0.52 + 0.72) = 0.1056.
foreach(name colon srbct)
  put(lasso/${name}.csv 3,2,0 -4,0,5)
endforeach()
set(header name,rows,columns,nu_ratio,nu,objective,nonzeros)
put(lasso-optima.csv ${header} colon,2,2,0.01,0.008,0.011136,2 colon,2,2,0.1,0.08,0.1056,2)

run(0 .)
expect_match("${err}" "mug32.csv is missing")
expect_match("${out}" "Outer.*\\| colon [^\n]*\\(158\\).*Inner.*\\| colon [^\n]*\\(712\\)")
# The geometric mean of the paper's 665 and 615.
expect_match("${out}" "\\| geometric mean \\| +[0-9]+ \\(640\\) \\|")
expect_match("${out}" "All 10 runs reached")

run(0 . --automatic)
expect_match("${out}" "\\| +anderson \\| +newton \\|\n.*All 14 runs reached")

put(lasso-optima.csv ${header} colon,2,2,0.1,0.08,0.1057,2)
run(1 .)
expect_match("${out}" "Failed: colon, admm: objective 0.1056[0-9]* instead of 0.1057")
