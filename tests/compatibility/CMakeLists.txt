# What a release promised. The programs use a built-in of GCC and Clang.
if(NOT CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang" OR MSVC)
  return()
endif()

add_executable(test_released_names released_names.cpp)
add_executable(test_released_additions released_additions.cpp)
add_executable(test_released_cones released_cones.cpp)
# Only .ci/run builds this one, as it is slow to compile and needs libstdc++.
add_executable(test_unusual_settings EXCLUDE_FROM_ALL unusual_settings.cpp)
foreach(program test_released_names test_released_additions test_released_cones
                test_unusual_settings)
  target_link_libraries(${program} PRIVATE defbal::defbal defbal_warnings)
  target_compile_options(${program} PRIVATE -O0 -UNDEBUG)
endforeach()
# The other two, one of which holds all of released_names.cpp, are built from the headers alone.
target_link_libraries(test_released_names PRIVATE test_parts)
target_link_libraries(test_released_cones PRIVATE test_parts)

set(launcher)
if(TARGET defbal::mpi AND MPIEXEC_EXECUTABLE)
  include(../mpi/local_ranks.cmake)
  set(launcher ${local_ranks} 1)
  target_link_libraries(test_released_names PRIVATE defbal::mpi)
  target_compile_definitions(test_released_names PRIVATE WITH_MPI)
endif()
add_test(NAME released_names COMMAND ${launcher} $<TARGET_FILE:test_released_names>)
add_test(NAME released_additions COMMAND test_released_additions)
add_test(NAME released_cones COMMAND test_released_cones)

if(TARGET lasso)
  foreach(script released_flags released_added_flags)
    add_test(NAME ${script}
      COMMAND ${CMAKE_COMMAND} -DPROGRAM=$<TARGET_FILE:lasso>
              -DFOLDER=${CMAKE_CURRENT_BINARY_DIR}/${script}
              -P ${CMAKE_CURRENT_SOURCE_DIR}/${script}.cmake)
  endforeach()
endif()
