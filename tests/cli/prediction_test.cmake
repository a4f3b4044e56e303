include(${CMAKE_CURRENT_LIST_DIR}/checks.cmake)

put(new.csv c,id,b,a 5,p,0,1 5,q,2,2)

# Standard output has the predictions alone, so that it can be piped.
run(0 identity.csv --nu 0.5 --predict new.csv)
expect_csv("${out}" prediction 2.5 4)
expect_match("${err}" "non-zero coefficients: 2 of 3")

run(0 identity.csv --nu 0.5 --method admm --predict - --json STDIN new.csv)
expect_numbers(predictions 2.5 4)

run(0 identity.csv --nu 0.5 --predict new.csv --output predictions.csv)
content_of(predictions.csv text)
expect_csv("${text}" prediction 2.5 4)

put(new.svm "0 1:2 2:2" "0 3:1")
run(0 identity.svm --nu 0.5 --predict new.svm --json)
expect_numbers(predictions 4 0)

# Predictions are in the file's units, however the problem was scaled.
put(points.csv u,v 5,0 -1,0)
foreach(flags "--nu;0" "--nu;0;--normalize" "--nu;0;--standardize" "--cv;4;--nus;1000,0")
  run(0 line.csv --intercept ${flags} --predict points.csv --json)
  expect_numbers(predictions 20 8)
endforeach()

put(incomplete.csv a,b 1,2)
expect_refusal("incomplete.csv" identity.csv --predict incomplete.csv)
put(huge.csv a,b,c 1e308,0,0)
expect_refusal("row 1 is beyond the range" identity.csv --predict huge.csv)
