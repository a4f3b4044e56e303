# That each flag reaches the readers; tests/io tests the readers themselves.
include(${CMAKE_CURRENT_LIST_DIR}/checks.cmake)

function(expect_solution)
  run(0 ${ARGN} --nu 0.5 --json)
  expect_numbers(coefficients 2.5 -0.5 0)
endfunction()

expect_solution(- STDIN identity.csv)
expect_solution(- STDIN identity.svm)

put(roles.csv id,a,b,note,y,c p,1,0,x,3,0 q,0,1,x,-1,0 r,0,0,x,0.2,1)
expect_solution(roles.csv --target y --ignore id,note)
expect_solution(--ignore 1 --ignore 4 roles.csv --target 5)
expect_refusal("roles.csv: line 2, column 1" roles.csv --target y)

put(colons.txt 3:1:0:0 -1:0:1:0 0.2:0:0:1)
expect_solution(colons.txt --separator :)
put(tabs.txt "3\t1\t0\t0" "-1\t0\t1\t0" "0.2\t0\t0\t1")
expect_solution(tabs.txt --separator tab)

put(doubtful.csv "3,000;1;0;0" "-1,000;0;1;0" "0,200;0;0;1")
expect_solution(doubtful.csv --decimal comma)
put(thousands.csv "3,000;1" "1,000;0")
run(0 thousands.csv --decimal point --nu 1000 --tol 1e-10 --json)
expect_numbers(coefficients 2000)

put(numbered.csv 7,5,9,2 3,1,0,0 -1,0,1,0 0.2,0,0,1)
expect_solution(numbered.csv --header yes)
expect_refusal("line 1" identity.csv --header no)

string(ASCII 225 alpha)
put(greek.csv y,${alpha} 3,1)
run(0 greek.csv --encoding ISO-8859-7 --json)
expect_text(names.0 "α")

# What the readers assumed goes to standard error, and leaves the JSON whole.
put(from_zero.svm "3 0:1" "-1 1:1" "0.2 2:1")
run(0 from_zero.svm --nu 0.5 --json)
expect_match("${err}" "^lasso: from_zero.svm")
expect_numbers(coefficients 2.5 -0.5 0)
run(0 from_zero.svm --nu 0.5)
expect_match("${out}" "\nfeature 0 +2.5\n")

expect_refusal("missing.csv: cannot be opened" missing.csv --json)
