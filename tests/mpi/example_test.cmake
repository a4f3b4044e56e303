# Runs lasso_mpi, given as PROGRAM, on files that it writes below the working directory.
include(${CMAKE_CURRENT_LIST_DIR}/local_ranks.cmake)

# expect(<exit status> <regular expression for the output> <ranks> <argument>...)
function(expect status pattern ranks)
  execute_process(COMMAND ${local_ranks} ${ranks} ${PROGRAM} ${ARGN} WORKING_DIRECTORY shards
    TIMEOUT 60 RESULT_VARIABLE result OUTPUT_VARIABLE output ERROR_VARIABLE errors)
  if(NOT result STREQUAL status OR NOT "${output}${errors}" MATCHES "${pattern}")
    message(SEND_ERROR "${ARGN} on ${ranks} ranks: expected status ${status} and \"${pattern}\", "
                       "but got ${result} and\n${output}${errors}")
  endif()
endfunction()

# The columns are orthogonal, of length 2, with A'b = (20, -8, 1); so nu = 2 and x = (4.5, -1.5, 0).
set(header "y,width,height,depth\n")
set(top "3.25,1,1,1\n")
set(bottom "6.75,1,-1,-1\n2.75,1,1,-1\n7.25,1,-1,1\n")
file(WRITE shards/all.csv "${header}${top}${bottom}")
file(WRITE shards/top.csv "${header}${top}")
file(WRITE shards/bottom.csv "${header}${bottom}")
file(WRITE shards/empty.csv "")
file(WRITE shards/bad.csv "${header}${top}1,2,oops,4\n${bottom}")
file(WRITE shards/narrow.csv "1,2,3\n4,5,6\n")
file(WRITE shards/swapped.csv "y,height,width,depth\n${bottom}")

set(width "(4\\.5|4\\.5000[0-9]|4\\.4999[0-9])\n")
set(height "(1\\.5|1\\.5000[0-9]|1\\.4999[0-9])\n")
set(solution "status converged\n.*nu 2\n.*  width ${width}  height -${height}$")
expect(0 "${solution}" 1 all.csv)
expect(0 "${solution}" 2 top.csv bottom.csv)
expect(0 "${solution}" 4 empty.csv bottom.csv top.csv)
# 0.5 * 20 / (2 |b|), with |b|^2 = 116.25
expect(0 "nu 0\\.46373" 2 --normalize --nu-ratio 0.5 top.csv bottom.csv)

expect(2 "rank 2 failed: bad.csv[^\n]*oops" 4 top.csv bottom.csv bad.csv)
expect(2 "rank 1 failed: [^\n]*missing.csv" 2 top.csv missing.csv)
expect(2 "narrow.csv has 2 features, but top.csv has 3" 2 top.csv narrow.csv)
expect(2 "swapped.csv has another header than top.csv" 2 top.csv swapped.csv)
expect(2 "all the files are empty" 2 empty.csv)
expect(2 "2 files need as many ranks, not 1" 1 top.csv bottom.csv)
