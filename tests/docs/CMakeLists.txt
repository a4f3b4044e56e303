# Every C++ block of the documentation is compiled, and run unless it needs MPI.
include(snippets.cmake)

file(GLOB pages CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/README.md ${PROJECT_SOURCE_DIR}/docs/*.md)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${pages})
set(mpi_page ${PROJECT_SOURCE_DIR}/docs/mpi.md)
list(REMOVE_ITEM pages ${mpi_page})

add_executable(test_docs ${CMAKE_CURRENT_BINARY_DIR}/snippets.cpp)
target_link_libraries(test_docs PRIVATE test_parts defbal_warnings)
if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
  # A snippet may end by showing a result. Its problems are tiny, and need no optimiser.
  target_compile_options(test_docs PRIVATE -O0 -UNDEBUG)
  set_source_files_properties(${CMAKE_CURRENT_BINARY_DIR}/snippets.cpp PROPERTIES
    COMPILE_OPTIONS "-Wno-unused;-Wno-unused-parameter")
endif()

if(TARGET defbal::mpi)
  target_link_libraries(test_docs PRIVATE defbal::mpi)
  defbal_write_snippets(snippets.cpp RUN ${pages} COMPILE ${mpi_page})
else()
  defbal_write_snippets(snippets.cpp RUN ${pages})
endif()
add_test(NAME docs COMMAND test_docs)
