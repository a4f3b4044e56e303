if(NOT CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang" OR MSVC)
  return()
endif()

# One run of the compiler must give all the messages, in this order.
set(messages
  "defbal: f needs prox"
  "defbal: g needs prox"
  "defbal: M must be an Eigen dense, sparse or diagonal matrix, or have rows"
  "defbal: this method needs argmin")
list(JOIN messages ".*" pattern)

set(compile ${CMAKE_CXX_COMPILER} -std=c++20 -I${PROJECT_SOURCE_DIR}/include
  "-I$<JOIN:$<TARGET_PROPERTY:Eigen3::Eigen,INTERFACE_INCLUDE_DIRECTORIES>,$<SEMICOLON>-I>")

add_test(NAME compile_errors COMMAND_EXPAND_LISTS
  COMMAND ${compile} -fsyntax-only ${CMAKE_CURRENT_SOURCE_DIR}/missing_members.cpp)
set_tests_properties(compile_errors PROPERTIES PASS_REGULAR_EXPRESSION "${pattern}")

set(slips ${compile} -fsyntax-only ${CMAKE_CURRENT_SOURCE_DIR}/slips.cpp)
add_test(NAME allows_other_signatures COMMAND_EXPAND_LISTS COMMAND ${slips} -Werror)
add_test(NAME refuses_complex COMMAND_EXPAND_LISTS COMMAND ${slips} -DCOMPLEX)
set_tests_properties(refuses_complex PROPERTIES PASS_REGULAR_EXPRESSION "must be real.*recipes.md")

foreach(flag fast-math finite-math-only)
  add_test(NAME refuses_${flag} COMMAND_EXPAND_LISTS
    COMMAND ${compile} -f${flag} -M ${PROJECT_SOURCE_DIR}/include/defbal/core/types.hpp)
  set_tests_properties(refuses_${flag} PROPERTIES PASS_REGULAR_EXPRESSION "defbal needs.*-f${flag}")
endforeach()
