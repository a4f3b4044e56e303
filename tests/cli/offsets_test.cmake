include(${CMAKE_CURRENT_LIST_DIR}/checks.cmake)

# The rates are (8 - nu) / 4 years and (0 + nu) / 10 years.
put(claims.csv n,years,a,b,site 3,1,1,0,p 5,3,1,0,q 0,5,0,1,p 0,5,0,1,q)
set(claims claims.csv --family poisson --ignore site --nu 1)
put(named.csv b,a,years 0,1,2 1,0,30)
put(unnamed.csv 2,1,0 30,0,1)
foreach(rows named.csv unnamed.csv)
  run(0 ${claims} --exposure years --predict ${rows} --json)
  expect_numbers(coefficients 0.559616 -2.302585)
  expect_numbers(predictions 3.5 3)
endforeach()

# Held out by site, 3 claims in 6 years meet the rate 5/8, and 5 in 8 years the rate 1/2.
run(0 claims.csv --family poisson --exposure years --folds site --intercept --nus 100 --json)
expect_numbers(cv.mean_error 2.618928)

# With the offset log 3, three in four is what no coefficient gives.
put(odds.csv y,o,a 1,1.098612289,1 1,1.098612289,1 1,1.098612289,1 0,1.098612289,1)
run(0 odds.csv --family logistic --offset o --nu 0.01 --predict odds.csv --json)
expect_numbers(coefficients 0)
expect_numbers(predictions 0.75 0.75 0.75 0.75)

put(line.csv y,a,o 12,1,10 -1,2,-5)
foreach(flags "" --normalize)
  run(0 line.csv --offset o --nu 0 ${flags} --predict line.csv --json)
  expect_numbers(predictions 12 -1)
endforeach()

put(bare.csv a,b 1,0)
put(rows.svm "0 1:1")
expect_refusal("the exposure of the model" ${claims} --exposure years --predict bare.csv)
expect_refusal("cannot hold the model's offset" ${claims} --offset years --predict rows.svm)
expect_refusal("line 3, column 3: the exposure is not positive" line.csv --exposure o)
expect_refusal("give one" line.csv --exposure a --offset o)
expect_refusal("more than one of" line.csv --offset o --weights o)
expect_refusal("--offset needs a file" --offset o)
