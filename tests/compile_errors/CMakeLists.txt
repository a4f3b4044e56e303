if(NOT CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang" OR MSVC)
  return()
endif()

# One run of the compiler must give all the messages, in this order.
set(messages
  "defbal: f needs prox"
  "defbal: g needs prox"
  "defbal: M must be an Eigen dense or sparse matrix, or have rows"
  "defbal: this method needs argmin")
list(JOIN messages ".*" pattern)

add_test(NAME compile_errors COMMAND_EXPAND_LISTS
  COMMAND ${CMAKE_CXX_COMPILER} -std=c++20 -fsyntax-only -I${PROJECT_SOURCE_DIR}/include
    "-I$<JOIN:$<TARGET_PROPERTY:Eigen3::Eigen,INTERFACE_INCLUDE_DIRECTORIES>,;-I>"
    ${CMAKE_CURRENT_SOURCE_DIR}/missing_members.cpp)
set_tests_properties(compile_errors PROPERTIES PASS_REGULAR_EXPRESSION "${pattern}")
