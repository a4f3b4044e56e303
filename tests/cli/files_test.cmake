include(${CMAKE_CURRENT_LIST_DIR}/checks.cmake)

function(expect_content name expected)
  content_of(${name} text)
  expect_equal("${text}" "${expected}")
endfunction()

run(0 line.csv --intercept --nu 4 --output fit.csv)
expect_match("${out}" converged)
content_of(fit.csv text)
expect_csv("${text}" name,coefficient "(intercept),10" u,1.75 v,0)

run(0 line.csv --ignore v --nu 16 --method all --output -)
expect_csv("${out}" name,admm,alm-fista-cd,alm-ar-fista-cd,alm-adss,alm-ar-adss u,1,1,1,1,1)

run(0 identity.csv --nu 0.5 --output fit.json)
content_of(fit.json out)
expect_numbers(coefficients 2.5 -0.5 0)

# A run that fails, early or late, replaces nothing.
put(old.csv old)
put(old.svg old)
put(spoiled.csv y,a 1,2 3,NA)
set(both --output old.csv --plot old.svg)
expect_refusal("line 3" spoiled.csv ${both})
run(1 identity.csv --method admm --max-iterations 1 ${both})
expect_match("${err}" "old.csv was not written.*old.svg was not replaced")
expect_refusal("--plot" identity.csv --output old.csv --plot missing/new.svg)
if(EXISTS /dev/full)
  execute_process(COMMAND ${PROGRAM} identity.csv ${both} WORKING_DIRECTORY ${FOLDER}
    OUTPUT_FILE /dev/full RESULT_VARIABLE status ERROR_VARIABLE err)
  expect_equal(${status} 2)
  expect_match("${err}" "standard output cannot be written")
endif()
expect_content(old.csv "old\n")
expect_content(old.svg "old\n")

# The output is checked before the input is read.
expect_refusal("--output missing/new.csv cannot be written" spoiled.csv --output missing/new.csv)
expect_refusal("--output . cannot be written" spoiled.csv --output .)

# No input is overwritten, under any name.
content_of(identity.csv original)
file(CREATE_LINK identity.csv ${FOLDER}/soft.svg SYMBOLIC)
file(CREATE_LINK ${FOLDER}/identity.csv ${FOLDER}/hard.csv)
foreach(flag "--output;./identity.csv" "--output;hard.csv" "--plot;soft.svg")
  expect_refusal("would overwrite the input" identity.csv ${flag})
endforeach()
expect_refusal("would overwrite the input" - --output identity.csv STDIN identity.csv)
expect_refusal("input of --predict" hard.csv --predict old.csv --output old.csv)
expect_refusal("file of --output" identity.csv --output new.svg --plot ./new.svg)
expect_content(identity.csv "${original}")

# A link is followed, and stays a link.
file(CREATE_LINK old.csv ${FOLDER}/link.csv SYMBOLIC)
run(0 identity.csv --nu 0.5 --output link.csv)
content_of(old.csv text)
expect_csv("${text}" name,coefficient a,2.5 b,-0.5 c,0)

file(GLOB leftovers ${FOLDER}/.lasso* ${FOLDER}/new.*)
expect_equal("${leftovers}" "")
