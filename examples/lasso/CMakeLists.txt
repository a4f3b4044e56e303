add_subdirectory(io)

# At -O3, GCC 12 imagines overlapping copies in "text" + std::string (GCC bug 105329).
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
  add_compile_options(-Wno-restrict)
endif()

# The solvers are slow to compile, so each kind of matrix instantiates them once, here. Eigen's
# alignment depends on -march, which all who pass it matrices must therefore share. They
# use headers alone, since the compiled part has many methods that a LASSO never runs.
add_library(lasso_methods STATIC methods.cpp methods_sparse.cpp scaling.cpp)
target_include_directories(lasso_methods PUBLIC .)
target_link_libraries(lasso_methods PUBLIC defbal::defbal defbal_native PRIVATE defbal_warnings)

add_executable(paper_tables paper/main.cpp paper/instance.cpp output/console.cpp)
target_link_libraries(paper_tables PRIVATE lasso_io lasso_methods defbal_warnings)
set_target_properties(paper_tables PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)

find_package(CLI11 2 QUIET)
find_package(nlohmann_json 3.9 QUIET)
if(NOT CLI11_FOUND OR NOT nlohmann_json_FOUND)
  message(STATUS "defbal: the lasso program is left out, since CLI11 or nlohmann-json was not found"
                 " (Debian: libcli11-dev nlohmann-json3-dev)")
  return()
endif()

# Each of these includes one heavy library. The other files are light, and are built as one unit.
set(text_sources flags/command_line.cpp output/json.cpp)
set(heavy_sources ${text_sources} work/models.cpp)

add_executable(lasso main.cpp ${heavy_sources}
  flags/combinations.cpp flags/values.cpp
  output/console.cpp output/csv.cpp output/destinations.cpp output/output_file.cpp
  output/pictures.cpp output/summary.cpp
  plot/chart.cpp plot/scale.cpp
  work/findings.cpp work/input.cpp work/labels.cpp work/penalty.cpp work/run.cpp
  work/seeded_problem.cpp)
target_link_libraries(lasso PRIVATE
  lasso_io lasso_methods defbal_warnings CLI11::CLI11 nlohmann_json::nlohmann_json)
target_compile_definitions(lasso PRIVATE DEFBAL_PROJECT_VERSION="${PROJECT_VERSION}")
set_target_properties(lasso PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
set_source_files_properties(${heavy_sources} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
# Optimising these any further would take long and gain nothing.
set_source_files_properties(${text_sources} PROPERTIES COMPILE_OPTIONS
  $<$<AND:$<CONFIG:Release>,$<CXX_COMPILER_ID:GNU,Clang>>:-O1>)
