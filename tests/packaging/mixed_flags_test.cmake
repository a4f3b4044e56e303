# A library and a program that both have defbal::compiled work if their flags match, and otherwise
# never reach main. The package is in an absolute folder, where its sources must be found too.
cmake_minimum_required(VERSION 3.21)
include(${CMAKE_CURRENT_LIST_DIR}/consuming.cmake)

configure_library(-DCMAKE_INSTALL_PREFIX=${WORK}/installed -DCMAKE_INSTALL_DATADIR=${WORK}/data)
run(${CMAKE_COMMAND} --install library)

# The heavy parts are slow to compile, and the test `compiled` has them.
file(GLOB sources ${WORK}/data/cmake/defbal/*.cpp)
foreach(source IN LISTS sources)
  file(WRITE ${source} "")
endforeach()
file(WRITE ${WORK}/data/cmake/defbal/defbal.cpp "#include <defbal/core/types.hpp>\n")

configure_consumer(-Ddefbal_DIR=${WORK}/data/cmake/defbal -DWITH_LIBRARY=ON)
run(${CMAKE_COMMAND} --build build --target matching)
run(${WORK}/build/matching)

foreach(program mixed mixed_with_shared)
  execute_process(COMMAND ${CMAKE_COMMAND} --build ${WORK}/build --target ${program}
    RESULT_VARIABLE failed OUTPUT_VARIABLE said ERROR_VARIABLE said)
  if(NOT failed)
    execute_process(COMMAND ${WORK}/build/${program} RESULT_VARIABLE failed ERROR_VARIABLE said)
  endif()
  if(NOT failed OR NOT said MATCHES "defbal.needs.the.same.flags")
    message(FATAL_ERROR "${program} was not refused for its flags: ${said}")
  endif()
endforeach()
file(REMOVE_RECURSE ${WORK})
