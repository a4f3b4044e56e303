# A package that was made without MPI still gives defbal::mpi to whoever asks for it.
cmake_minimum_required(VERSION 3.21)
include(${CMAKE_CURRENT_LIST_DIR}/consuming.cmake)

install_and_move()
configure_consumer(-DCMAKE_PREFIX_PATH=${WORK}/moved -DWITH_MPI=ON)
run(${CMAKE_COMMAND} --build build --target mpi_consumer)

execute_process(COMMAND ${CMAKE_COMMAND} -DCMAKE_DISABLE_FIND_PACKAGE_MPI=ON ${WORK}/build
  OUTPUT_QUIET ERROR_VARIABLE complaint)
if(NOT complaint MATCHES "The component mpi needs MPI")
  message(FATAL_ERROR "A missing MPI was not explained: ${complaint}")
endif()
file(REMOVE_RECURSE ${WORK})
