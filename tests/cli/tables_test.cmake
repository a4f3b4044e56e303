# Categories and gaps, from the flags to each output.
include(${CMAKE_CURRENT_LIST_DIR}/checks.cmake)

# Without the rows with gaps the indicators are A = I, so the solution is b shrunk by nu.
put(regions.csv y,region 0.2,west NA,east 3,north "(1),south" 5,)
set(fit --drop-incomplete --nu 0.5)
expect_refusal("--categorical 2.*--ignore 2" regions.csv)
expect_refusal("line 3, column 1.*--drop-incomplete" regions.csv --categorical)

foreach(input "regions.csv;--categorical" "--categorical;regions.csv" "regions.csv;--categorical=2"
        "--categorical;region;regions.csv" "regions.csv;--categorical;--categorical;region")
  run(0 ${input} ${fit} --json)
  expect_numbers(coefficients 2.5 -0.5 0)
  expect_text(names.0 region=north)
  expect_match("${err}" "left out 2 rows")
endforeach()

run(0 regions.csv ${fit} --penalty-weight region=west=0 --output - --categorical)
expect_csv("${out}" name,coefficient region=north,2.5 region=south,-0.5 region=west,0.2)
expect_match("${err}" "region=north +2.5")

put(new.csv region south north)
run(0 regions.csv --categorical ${fit} --predict new.csv)
expect_csv("${out}" prediction -0.5 2.5)
put(east.csv region north east)
expect_refusal("line 3, column 1.*\"east\"" regions.csv --categorical ${fit} --predict east.csv)

# A column keeps its number in the file, however many indicators come before it.
put(bare.csv 3,p,0 -1,q,0 0.2,q,1)
run(0 bare.csv --categorical --nu 1000 --penalty-weight 3=0 --output -)
expect_csv("${out}" name,coefficient "column 2=p,0" "column 2=q,0" "column 3,0.2")
