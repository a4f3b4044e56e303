include(${CMAKE_CURRENT_LIST_DIR}/checks.cmake)

foreach(flag --nu --nu-ratio --tol --abs-tol --l1-ratio --min-ratio --nus --time-limit
        --max-iterations --cv --grid-size --threads --seed)
  foreach(value nan inf -1 1e999 1x 0x10)
    expect_refusal("${flag} takes .*, not \"${value}\"" identity.csv ${flag} ${value})
  endforeach()
endforeach()

foreach(flag "--tol;0" "--tol;1" "--abs-tol;0" "--l1-ratio;1.5" "--min-ratio;0" "--cv;1" "--cv;2.5"
        "--max-iterations;0" "--threads;0" "--nus;1,,2" "--method;fast" "--preset;audio"
        "--header;maybe" "--decimal;dot" "--separator;ab" "--separator;7" "--choose;best"
        "--penalty-weight;a" "--penalty-weight;a=-1" "--plot;picture.png")
  list(GET flag 0 name)
  expect_refusal("${name} takes" identity.csv ${flag})
endforeach()

expect_refusal("--unknown" identity.csv --unknown)
expect_refusal("line.csv" identity.csv line.csv)
expect_refusal("--nu" identity.csv --nu)
expect_refusal("--output needs a value" identity.csv --output --json)
expect_refusal("--nu" identity.csv --nu 1 --nu 2)

# No flag is passed over in silence.
foreach(flag --intercept --standardize --positive "--l1-ratio;1" "--weights;c"
        "--penalty-weight;a=1" --path "--cv;2")
  list(GET flag 0 name)
  expect_refusal("${name} needs --method auto" identity.csv ${flag} --method admm)
  expect_refusal("--preset .* ${name}" identity.csv ${flag} --preset gene)
endforeach()
foreach(method auto anderson newton)
  expect_refusal("none for --method ${method}" identity.csv --preset gene --method ${method})
endforeach()
foreach(flag "--target;1" "--ignore;1" "--weights;1" "--header;yes" "--separator;tab"
        --categorical --drop-incomplete "--decimal;point" "--encoding;UTF-8" "--predict;identity.csv")
  list(GET flag 0 name)
  expect_refusal("${name} needs a file" ${flag})
endforeach()
foreach(flag "--grid-size;5" "--min-ratio;0.1" "--nus;1")
  expect_refusal("needs --path or --cv" identity.csv ${flag})
endforeach()
foreach(flag "--choose;min" "--threads;2" "--seed;1")
  expect_refusal("needs --cv" identity.csv --path ${flag})
endforeach()
expect_refusal("--restart-momentum needs" identity.csv --restart-momentum --method admm)
expect_refusal("give one" identity.csv --nu 1 --nu-ratio 0.5)
expect_refusal("give one" identity.csv --tol 0.1 --abs-tol 0.1)
expect_refusal("--nu is for a single fit" identity.csv --path --nu 1)
expect_refusal("--nu-ratio is for a single fit" identity.csv --cv 2 --nu-ratio 0.5)
expect_refusal("cannot be combined with --nus" identity.csv --path --nus 1 --grid-size 5)
expect_refusal("needs one model" identity.csv --path --predict identity.csv)
expect_refusal("needs one model" identity.csv --method all --predict identity.csv)
expect_refusal("both want standard output" identity.csv --json --output -)
expect_refusal("standard input cannot be both" - --predict -)

# These depend on the data.
expect_refusal("only 3 rows" identity.csv --cv 4)
expect_refusal("\"y\" is not a feature" identity.csv --penalty-weight y=0)
expect_refusal("given twice" identity.csv --penalty-weight a=0 --penalty-weight 2=1)
expect_refusal("no finite nu" identity.csv --nu-ratio 1e308)
