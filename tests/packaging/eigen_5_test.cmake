# Neither the project nor its package refuses Eigen 5, which refuses whoever asks for version 3.
cmake_minimum_required(VERSION 3.21)
include(${CMAKE_CURRENT_LIST_DIR}/consuming.cmake)

include(CMakePackageConfigHelpers)
set(fake ${WORK}/eigen)
file(WRITE ${fake}/Eigen3Config.cmake "add_library(Eigen3::Eigen INTERFACE IMPORTED)\n")
write_basic_package_version_file(${fake}/Eigen3ConfigVersion.cmake VERSION 5.0.0
  COMPATIBILITY SameMajorVersion ARCH_INDEPENDENT)

# After a refusal, CMake would quietly go on to the system's Eigen.
function(require_fake_was_taken build)
  load_cache(${WORK}/${build} READ_WITH_PREFIX taken_ Eigen3_DIR)
  if(NOT taken_Eigen3_DIR STREQUAL fake)
    message(FATAL_ERROR "Eigen 5 was passed over for ${taken_Eigen3_DIR}")
  endif()
endfunction()

configure_library(-DEigen3_DIR=${fake})
require_fake_was_taken(library)
run(${CMAKE_COMMAND} --install library --prefix ${WORK}/installed)
configure_consumer(-DEigen3_DIR=${fake} -DCMAKE_PREFIX_PATH=${WORK}/installed)
require_fake_was_taken(build)
file(REMOVE_RECURSE ${WORK})
