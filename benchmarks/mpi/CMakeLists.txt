if(NOT TARGET defbal::mpi OR NOT MPIEXEC_EXECUTABLE)
  return()
endif()
include(${PROJECT_SOURCE_DIR}/tests/mpi/local_ranks.cmake)

defbal_add_program(benchmark_mpi scaling.cpp ${PROJECT_SOURCE_DIR}/tests/mpi/traffic.cpp)
target_include_directories(benchmark_mpi PRIVATE ${PROJECT_SOURCE_DIR}/tests)
target_link_libraries(benchmark_mpi PRIVATE defbal::mpi)

add_custom_target(run_benchmark_mpi
  COMMAND ${local_ranks} 1 $<TARGET_FILE:benchmark_mpi> memory
  COMMAND ${local_ranks} 2 $<TARGET_FILE:benchmark_mpi> memory
  COMMAND ${local_ranks} 4 $<TARGET_FILE:benchmark_mpi> memory
  COMMAND ${local_ranks} 1 $<TARGET_FILE:benchmark_mpi> traffic
  COMMAND ${local_ranks} 2 $<TARGET_FILE:benchmark_mpi> traffic
  COMMAND ${local_ranks} 4 $<TARGET_FILE:benchmark_mpi> traffic
  COMMAND ${local_ranks} 2 $<TARGET_FILE:benchmark_mpi> speed
  VERBATIM USES_TERMINAL)
