cmake_minimum_required(VERSION 3.21)
project(defbal VERSION 1.0.0 LANGUAGES CXX
        DESCRIPTION "Inexact augmented Lagrangian methods for min f(x) + g(Mx)")

option(DEFBAL_BUILD_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(DEFBAL_BUILD_EXAMPLES "Build the examples" ${PROJECT_IS_TOP_LEVEL})
option(DEFBAL_BUILD_BENCHMARKS "Build the benchmarks" OFF)
option(DEFBAL_WITH_MPI "Look for MPI, and offer defbal::mpi if it is found" ${PROJECT_IS_TOP_LEVEL})
option(DEFBAL_INSTALL "Generate install rules" ${PROJECT_IS_TOP_LEVEL})

# No version here: asking for 3.4 would refuse Eigen 5. core/types.hpp checks the minimum.
if(NOT TARGET Eigen3::Eigen)
  find_package(Eigen3 REQUIRED NO_MODULE)
endif()
find_package(Threads REQUIRED)

include(GNUInstallDirs)
add_library(defbal INTERFACE)
add_library(defbal::defbal ALIAS defbal)
target_include_directories(defbal INTERFACE
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_compile_features(defbal INTERFACE cxx_std_20)
target_link_libraries(defbal INTERFACE Eigen3::Eigen Threads::Threads)

# The same, with the heavy parts in further source files of each target that links to it. Being
# sources of that target, they get exactly its flags, on which Eigen's alignment depends.
set(defbal_compiled_sources cmake/defbal.cpp)
set(defbal_package_folder ${CMAKE_INSTALL_DATADIR}/cmake/defbal)
add_library(defbal_compiled INTERFACE)
add_library(defbal::compiled ALIAS defbal_compiled)
set_target_properties(defbal_compiled PROPERTIES EXPORT_NAME compiled)
target_link_libraries(defbal_compiled INTERFACE defbal)
target_compile_definitions(defbal_compiled INTERFACE DEFBAL_SEPARATE_COMPILATION)
foreach(source IN LISTS defbal_compiled_sources)
  cmake_path(GET source FILENAME name)
  set(installed ${defbal_package_folder}/${name})
  if(NOT IS_ABSOLUTE ${installed})
    set(installed $<INSTALL_PREFIX>/${installed})
  endif()
  target_sources(defbal_compiled INTERFACE
    $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/${source}> $<INSTALL_INTERFACE:${installed}>)
endforeach()

if(DEFBAL_WITH_MPI)
  # The C++ bindings have left the standard, and their headers cause warnings.
  set(MPI_CXX_SKIP_MPICXX ON CACHE BOOL "Leave out MPI's C++ bindings")
  find_package(MPI QUIET COMPONENTS CXX)
  if(MPI_CXX_FOUND)
    add_library(defbal_mpi INTERFACE)
    add_library(defbal::mpi ALIAS defbal_mpi)
    target_link_libraries(defbal_mpi INTERFACE defbal::defbal MPI::MPI_CXX)
  else()
    message(STATUS "defbal: MPI was not found, so defbal::mpi is left out")
  endif()
endif()

if(DEFBAL_INSTALL)
  include(cmake/Install.cmake)
endif()

if(PROJECT_IS_TOP_LEVEL)
  include(cmake/Reference.cmake)
endif()

if(DEFBAL_BUILD_TESTS OR DEFBAL_BUILD_EXAMPLES OR DEFBAL_BUILD_BENCHMARKS)
  include(cmake/Development.cmake)
endif()
if(DEFBAL_BUILD_TESTS)
  enable_testing()
endif()
if(DEFBAL_BUILD_EXAMPLES)
  add_subdirectory(examples)
endif()
if(DEFBAL_BUILD_BENCHMARKS)
  add_subdirectory(benchmarks)
endif()
if(DEFBAL_BUILD_TESTS)
  # Last, since this reaches every folder that is added after it.
  add_compile_options(${defbal_test_optimization})
  add_subdirectory(tests)
  add_subdirectory(tests/packaging)
endif()
