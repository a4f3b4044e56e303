cmake_minimum_required(VERSION 3.21)
project(defbal VERSION 1.0.0 LANGUAGES CXX
        DESCRIPTION "Inexact augmented Lagrangian methods for min f(x) + g(Mx)")

option(DEFBAL_BUILD_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(DEFBAL_BUILD_EXAMPLES "Build the examples" ${PROJECT_IS_TOP_LEVEL})
option(DEFBAL_BUILD_BENCHMARKS "Build the benchmarks" OFF)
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

if(DEFBAL_INSTALL)
  include(cmake/Install.cmake)
endif()

if(DEFBAL_BUILD_TESTS OR DEFBAL_BUILD_EXAMPLES OR DEFBAL_BUILD_BENCHMARKS)
  include(cmake/Development.cmake)
endif()
if(DEFBAL_BUILD_EXAMPLES)
  add_subdirectory(examples)
endif()
if(DEFBAL_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
if(DEFBAL_BUILD_BENCHMARKS)
  add_subdirectory(benchmarks)
endif()
