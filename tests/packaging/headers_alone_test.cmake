# Each header compiles alone. Parsing Eigen anew for each would take minutes, so a header starts
# from the largest precompiled base that it includes anyway.
cmake_minimum_required(VERSION 3.21)
include(${CMAKE_CURRENT_LIST_DIR}/includes.cmake)
include(${CMAKE_CURRENT_LIST_DIR}/workspace.cmake)

string(REPLACE : ";" HEADERS "${HEADERS}")
string(REPLACE : ";" FOLDERS "${FOLDERS}")
list(TRANSFORM FOLDERS PREPEND -I)
set(compile ${COMPILER} -std=c++20 ${FOLDERS})

set(bases models/detail/model linear/kkt_system linear/detail/entries core/subproblem
          core/deadline core/types)
foreach(base IN LISTS bases)
  file(WRITE ${WORK}/${base}.hpp "#include <defbal/${base}.hpp>\n")
  run(${compile} -x c++-header ${base}.hpp -o ${base}.hpp.gch)
endforeach()

foreach(header IN LISTS HEADERS)
  all_includes(${header} includes)
  set(start "")
  foreach(base IN LISTS bases)
    if(NOT start AND defbal/${base}.hpp IN_LIST includes)
      set(start -include ${base}.hpp)
    endif()
  endforeach()
  file(WRITE ${WORK}/alone.cpp "#include <${header}>\n")
  execute_process(COMMAND ${compile} ${start} -fsyntax-only alone.cpp WORKING_DIRECTORY ${WORK}
    RESULT_VARIABLE failed)
  if(failed)
    message(SEND_ERROR "${header} does not compile alone")
  endif()
endforeach()
file(REMOVE_RECURSE ${WORK})
