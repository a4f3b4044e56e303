# Turns the ```cpp blocks of Markdown pages into one program, so that they share instantiations.
# C++ is full of semicolons, so the text is always quoted and never held in a list.

# Appends the blocks of a page to `includes` and `definitions`, and if `run` is true to `calls`.
function(defbal_append_snippets page run)
  file(READ ${page} rest)
  set(rest "\n${rest}")
  get_filename_component(name ${page} NAME)
  string(MAKE_C_IDENTIFIER ${name} prefix)
  set(line 0)
  # A Problem in the last cell of a table row is built at the end of the page's first block.
  string(REGEX MATCHALL "`Problem{[^`]*` \\|\n" recipes "${rest}")
  string(REGEX REPLACE "`([^`]*)` \\|\n;?" "(void)\\1;\n" recipes "${recipes}")

  while(rest MATCHES "\n *```cpp *\n")
    string(FIND "${rest}" "${CMAKE_MATCH_0}" start)
    string(LENGTH "${CMAKE_MATCH_0}" fence_length)
    math(EXPR start "${start} + ${fence_length}")
    string(SUBSTRING "${rest}" 0 ${start} passed)
    string(SUBSTRING "${rest}" ${start} -1 rest)
    string(REGEX REPLACE "[^\n]" "" line_ends "${passed}")
    string(LENGTH "${line_ends}" lines_passed)
    math(EXPR line "${line} + ${lines_passed}")

    string(FIND "${rest}" "```" length)
    if(length EQUAL -1)
      message(FATAL_ERROR "${page}:${line}: the block is never closed")
    endif()
    string(SUBSTRING "${rest}" 0 ${length} code)

    # Includes cannot stand in a namespace or a function.
    set(include_pattern "#include *[<\"][^>\"\n]+[>\"]")
    string(REGEX MATCHALL "${include_pattern}" own_includes "${code}")
    list(APPEND includes ${own_includes})
    string(REGEX REPLACE "${include_pattern}" "" code "${code}")

    # Only the real main may leave out its return statement, so here one is added.
    set(origin "#line ${line} \"${page}\"\n")
    set(arguments "")
    if(code MATCHES "int main *\\(([^)]*)\\)")
      if(NOT "${CMAKE_MATCH_1}" STREQUAL "")
        set(arguments "argc, argv")
      endif()
      string(REGEX REPLACE "}[^}]*$" "return 0; }\n" code "${origin}${code}")
    else()
      set(code "int main() {\n${origin}${code}${recipes}return 0; }\n")
    endif()
    set(recipes "")
    string(APPEND definitions "namespace ${prefix}_${line} {\n${code}}\n")
    if(run)
      string(APPEND calls "  std::cout << \"${name}:${line}\" << std::endl;\n"
                          "  if (${prefix}_${line}::main(${arguments}) != 0) return 1;\n")
    endif()
  endwhile()

  set(includes "${includes}" PARENT_SCOPE)
  set(definitions "${definitions}" PARENT_SCOPE)
  set(calls "${calls}" PARENT_SCOPE)
endfunction()

# defbal_write_snippets(<file> RUN <page>... [COMPILE <page>...])
# A block with `int main`, which must come last in it, is a program. Any other is a function's body.
function(defbal_write_snippets file)
  cmake_parse_arguments(PARSE_ARGV 1 pages "" "" "RUN;COMPILE")
  set(includes "#include <defbal/defbal.hpp>" "#include <iostream>")
  set(definitions "")
  set(calls "")
  foreach(page IN LISTS pages_RUN)
    defbal_append_snippets(${page} TRUE)
  endforeach()
  foreach(page IN LISTS pages_COMPILE)
    defbal_append_snippets(${page} FALSE)
  endforeach()
  if(calls STREQUAL "")
    message(FATAL_ERROR "No C++ block was found in ${pages_RUN}")
  endif()

  list(REMOVE_DUPLICATES includes)
  list(JOIN includes "\n" includes)
  file(CONFIGURE OUTPUT ${file} @ONLY CONTENT [=[
@includes@

@definitions@
int main([[maybe_unused]] int argc, [[maybe_unused]] char** argv) {
@calls@}
]=])
endfunction()
