# benchmarks/run builds what a benchmark needs, and runs it.

defbal_add_program(qp_times qp_times.cpp)
defbal_add_program(denoising_cost denoising_cost.cpp)
target_include_directories(denoising_cost PRIVATE ${PROJECT_SOURCE_DIR}/examples/short)
defbal_add_program(lasso_cost lasso_cost.cpp)

foreach(bridge peers_bridge peers_bridge_plain)
  add_library(${bridge} SHARED peers/bridge.cpp)
  target_link_libraries(${bridge} PRIVATE defbal::defbal defbal_warnings)
  set_target_properties(${bridge} PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
endforeach()
target_link_libraries(peers_bridge PRIVATE defbal_native)

# These read files as the lasso example does.
if(TARGET lasso_io)
  defbal_add_program(reading reading.cpp)
  target_link_libraries(reading PRIVATE lasso_io)

  find_package(benchmark QUIET)
  if(benchmark_FOUND)
    defbal_add_program(iteration_cost iteration_cost.cpp)
    target_link_libraries(iteration_cost PRIVATE lasso_io benchmark::benchmark)
  else()
    message(STATUS "defbal: iteration_cost is left out, since Google Benchmark was not found")
  endif()
endif()

add_subdirectory(mpi)
