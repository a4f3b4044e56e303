include(${CMAKE_CURRENT_LIST_DIR}/checks.cmake)

# Each feature marks four rows. With k of them male, its probability is (k - nu) / 4 or (k + nu) / 4.
put(people.csv sex,a,b,site male,1,0,p male,1,0,q male,1,0,p female,1,0,q
  female,0,1,p female,0,1,q male,0,1,p female,0,1,q)
set(logistic people.csv --family logistic)
expect_refusal("--family logistic" people.csv --ignore site)

run(0 ${logistic} --ignore site --nu 0.5 --json)
expect_numbers(coefficients 0.510826 -0.510826)
expect_number(objective 5.292506)
expect_text(family logistic)
expect_text(classes.1 male)
run(0 ${logistic} --ignore site --nu-ratio 0.5 --normalize --json)
expect_numbers(coefficients 1.021651 -1.021651)

put(new.csv a,b 1,0 0,1 0,0)
foreach(flags "" --normalize)
  run(0 ${logistic} --ignore site --nu-ratio 0.5 ${flags} --predict new.csv)
  expect_csv("${out}" prediction 0.625 0.375 0.5)
  expect_match("${err}" "male counts as 1, and female as -1")
endforeach()

# At so large a nu every probability is 1/2, whose loss is log 2.
run(0 ${logistic} --folds site --nus 100,1 --plot cv.svg --json)
expect_number(cv.folds 2)
expect_number(cv.mean_error.0 0.693147)
content_of(cv.svg picture)
expect_match("${picture}" "mean log loss")
expect_match("${picture}" "logistic for male")
expect_refusal("names 2 folds, so leave out --cv 3" ${logistic} --folds site --cv 3)
expect_refusal("--seed has no effect" ${logistic} --folds site --seed 1)
expect_refusal("--family needs --method auto" ${logistic} --method admm)
expect_refusal("--family needs a file" --family poisson)
expect_refusal("gaussian" people.csv --family binomial)

# Held out by site, each is predicted by the other's mean: 2 for 5 and 7, and 6 for 1 and 3.
put(sites.csv y,a,site 1,0,p 3,0,p 5,0,q 7,0,q)
run(0 sites.csv --folds site --intercept --nus 1 --json)
expect_numbers(cv.mean_error 17)
expect_refusal("names 1 fold" sites.csv --folds a --categorical site)

put(separable.csv y,a 0,-2 0,-1 1,1 1,2)
run(1 separable.csv --family logistic --nu 0 --json)
expect_text(status unbounded)
expect_match("${err}" "no finite model is best: the features")
run(0 separable.csv --family logistic --path --min-ratio 1e-9)
expect_match("${out}" "ends early")
run(0 separable.csv --family logistic --path --min-ratio 1e-9 --json)
expect_text(saturated ON)

# The means are (8 - nu) / 2 and (0 + nu) / 2.
put(counts.svm "3 1:1" "5 1:1" "0 2:1" "0 2:1")
put(rows.svm "0 1:1" "0 2:1" "0")
run(0 counts.svm --family poisson --nu 1 --predict rows.svm --json)
expect_numbers(coefficients 1.252763 -0.693147)
expect_numbers(predictions 3.5 0.5 1)
put(labels.svm 0 0)
run(0 counts.svm --family poisson --nu 1 --predict labels.svm --format svmlight --json)
expect_numbers(predictions 1 1)
