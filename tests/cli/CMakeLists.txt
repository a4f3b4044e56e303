# The built programs, end to end. These tests are CMake scripts, so they cost no compile time.

# defbal_add_program_test(<program> <name>): runs <name>_test.cmake in a folder of its own.
function(defbal_add_program_test program name)
  if(TARGET ${program})
    add_test(NAME cli_${name}
      COMMAND ${CMAKE_COMMAND} -DPROGRAM=$<TARGET_FILE:${program}>
              -DFOLDER=${CMAKE_CURRENT_BINARY_DIR}/${name}
              -P ${CMAKE_CURRENT_SOURCE_DIR}/${name}_test.cmake)
  endif()
endfunction()

foreach(name methods models families offsets penalties paths reading tables prediction refusals
             files text)
  defbal_add_program_test(lasso ${name})
endforeach()
defbal_add_program_test(paper_tables paper_tables)
