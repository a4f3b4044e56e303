# benchmarks/run builds what a benchmark needs, and runs it.

foreach(name qp_times fit_times cone_times control_times scale_cost neighbours grid_cost regret
    limits)
  defbal_add_program(${name} ${name}.cpp)
endforeach()

find_path(CHOLMOD_INCLUDE_DIR cholmod.h PATH_SUFFIXES suitesparse)
find_library(CHOLMOD_LIBRARY cholmod)
if(CHOLMOD_INCLUDE_DIR AND CHOLMOD_LIBRARY)
  defbal_add_program(cholmod_times cholmod_times.cpp)
  target_include_directories(cholmod_times SYSTEM PRIVATE ${CHOLMOD_INCLUDE_DIR})
  target_link_libraries(cholmod_times PRIVATE ${CHOLMOD_LIBRARY})
else()
  message(STATUS "defbal: cholmod_times is left out, since CHOLMOD was not found")
endif()

set(DEFBAL_DAQP_DIR "" CACHE PATH "DAQP's C sources, for beside_daqp; benchmarks/run fetches them")
if(DEFBAL_DAQP_DIR)
  enable_language(C)
  file(GLOB daqp_sources ${DEFBAL_DAQP_DIR}/src/*.c)
  add_library(daqp STATIC ${daqp_sources} support/daqp_bridge.c)
  target_include_directories(daqp PRIVATE ${DEFBAL_DAQP_DIR}/include)
  # These are the flags of its own build, without its timers.
  target_compile_options(daqp PRIVATE -O3 -fassociative-math -fno-signed-zeros -fno-trapping-math
    $<$<BOOL:${DEFBAL_NATIVE}>:-march=native>)
  defbal_add_program(beside_daqp beside_daqp.cpp)
  target_link_libraries(beside_daqp PRIVATE daqp)
endif()

defbal_add_program(denoising_cost denoising_cost.cpp)
target_include_directories(denoising_cost PRIVATE ${PROJECT_SOURCE_DIR}/examples/short)
defbal_add_program(lasso_cost lasso_cost.cpp)

add_library(deblurring_bridge SHARED deblurring_bridge.cpp)
target_link_libraries(deblurring_bridge PRIVATE defbal::defbal defbal_native defbal_warnings)
set_target_properties(deblurring_bridge PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

add_library(smooth_bridge SHARED smooth_bridge.cpp)
target_link_libraries(smooth_bridge PRIVATE defbal::defbal defbal_warnings)
set_target_properties(smooth_bridge PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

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
