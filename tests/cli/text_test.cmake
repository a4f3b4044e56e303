# The summary, the help and the pictures, and that names stay text in every form.
include(${CMAKE_CURRENT_LIST_DIR}/checks.cmake)

run(0 identity.csv --nu 0.5)
expect_match("${out}" "^identity.csv: 3 rows, 3 features, target y\nmethod auto: converged")
expect_match("${out}" "2 of 3\n\nname +coefficient\na +2.5\nb +-0.5\n$")
put(plain.csv 3,1,0 -1,0,1)
run(0 plain.csv --nu 2)
expect_match("${out}" "\ncolumn 2 +1\n$")
run(0 --method auto --nu-ratio 0.001)
expect_match("${out}" "the 50 largest")

run(0 --help)
expect_match("${out}" "Examples:\n  lasso ")

# picture(<argument>...): sets `svg`.
macro(picture)
  run(0 ${ARGN} --plot picture.svg)
  content_of(picture.svg svg)
  expect_match("${svg}" "^<svg .*<polyline points=\"[0-9].*</svg>\n$")
  expect_no_match("${svg}" "[\" ,-](nan|inf)")
endmacro()

function(expect_curves expected)
  string(REGEX MATCHALL "<polyline" curves "${svg}")
  list(LENGTH curves count)
  expect_equal(${count} ${expected})
endfunction()

picture()
expect_match("${out}" "\nadmm +converged .*\nalm-ar-adss +converged ")
expect_match("${svg}" ">optimality distance<.*>admm<.*>alm-ar-adss<")
expect_curves(5)
picture(identity.csv --path --min-ratio 0.1)
expect_match("${svg}" "Coefficient path.*>a<.*>b<")
expect_curves(2)
picture(identity.csv --nu 2)
expect_match("${svg}" "Coefficient path towards nu = 2<.*>a<")
expect_curves(1)
picture(line.csv --intercept --cv 4)
expect_match("${out}" "\nmin .*\n1se .*chosen nu")
expect_match("${svg}" "4-fold cross-validation.*>min: 1 feature<.*>1se: ")

# Nothing to see is still a picture.
put(zero.csv 0,1,2 0,3,5)
picture(zero.csv)
picture(zero.csv --method admm)
picture(identity.csv --nu 0)
picture(zero.csv --path)
picture(zero.csv --cv 2)
picture(identity.csv --path --nus 1)
picture(identity.csv --path --nus 1,0)

string(ASCII 27 escape)
put(names.csv "y,=1+1,<b>&amp,\"say \"\"a,b\"\"\",${escape}c\\,@é,\"x;-1\""
    6,1,0,0,0,0,0 5,0,1,0,0,0,0 4,0,0,1,0,0,0 3,0,0,0,1,0,0 2,0,0,0,0,1,0 1,0,0,0,0,0,1)
run(0 names.csv --json)
expect_text(names.0 "=1+1")
expect_text(names.2 "say \"a,b\"")
expect_text(names.3 "c\\")
expect_text(names.4 "@é")
run(0 names.csv --nu 100 --output -)
expect_equal("${out}" [[
name,coefficient
'=1+1,0
<b>&amp,0
"say ""a,b""",0
c\,0
'@é,0
"x;'-1",0
]])
run(0 names.csv --path --output -)
expect_match("${out}" "^nu,'=1\\+1,")
picture(names.csv --path)
expect_match("${svg}" ">&lt;b&gt;&amp;amp<")
expect_no_match("${svg}${out}" "${escape}")
run(2 "--${escape}c")
expect_no_match("${err}" "${escape}")
