# What a user of the headers and of the CMake package meets.

file(GLOB_RECURSE headers CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR}/include
  ${PROJECT_SOURCE_DIR}/include/*.hpp)
list(REMOVE_ITEM headers defbal/separate_compilation.hpp)  # It is for one source file.
set(library defbal::defbal)
if(TARGET defbal::mpi)
  set(library defbal::mpi)
else()
  list(FILTER headers EXCLUDE REGEX "^defbal/mpi")
endif()

# A definition that lacks `inline` stops this program from linking.
list(TRANSFORM headers REPLACE "(.+)" "#include <\\1>\n" OUTPUT_VARIABLE includes)
list(JOIN includes "" includes)
file(CONFIGURE OUTPUT first.cpp CONTENT "${includes}")
file(CONFIGURE OUTPUT second.cpp CONTENT "${includes}int main() {}\n")
add_executable(every_header_twice
  ${CMAKE_CURRENT_BINARY_DIR}/first.cpp ${CMAKE_CURRENT_BINARY_DIR}/second.cpp)
target_link_libraries(every_header_twice PRIVATE ${library} defbal_warnings)

# defbal_add_packaging_test(<name> <definition>...): runs the script <name>_test.cmake.
function(defbal_add_packaging_test name)
  add_test(NAME packaging_${name}
    COMMAND ${CMAKE_COMMAND} -DSOURCE=${PROJECT_SOURCE_DIR} -DCOMPILER=${CMAKE_CXX_COMPILER}
            -DGENERATOR=${CMAKE_GENERATOR} -DEigen3_DIR=${Eigen3_DIR} -DVERSION=${PROJECT_VERSION}
            ${ARGN} -P ${CMAKE_CURRENT_SOURCE_DIR}/${name}_test.cmake)
endfunction()

defbal_add_packaging_test(layers)

if(NOT UNIX OR NOT CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
  return()
endif()

list(JOIN headers : header_list)
defbal_add_packaging_test(headers_alone -DHEADERS=${header_list}
  "-DFOLDERS=$<JOIN:$<TARGET_PROPERTY:every_header_twice,INCLUDE_DIRECTORIES>,:>")
set_tests_properties(packaging_headers_alone PROPERTIES COST 100)  # The slowest starts first.
foreach(name moved_install archive subdirectory compiled mixed_flags)
  defbal_add_packaging_test(${name})
endforeach()
set(DEFBAL_EIGEN5_PREFIX "" CACHE PATH "Where Eigen 5 is installed, to test the package with it")
defbal_add_packaging_test(eigen_5 -DEIGEN5_PREFIX=${DEFBAL_EIGEN5_PREFIX})
set_tests_properties(packaging_eigen_5 PROPERTIES SKIP_REGULAR_EXPRESSION "Skipped:")
set_tests_properties(packaging_mixed_flags PROPERTIES DISABLED $<NOT:$<PLATFORM_ID:Linux>>)
if(TARGET defbal::mpi)
  defbal_add_packaging_test(mpi_component)
endif()
if(TARGET reference)
  defbal_add_packaging_test(reference -DBUILD=${PROJECT_BINARY_DIR})
  set_tests_properties(packaging_reference PROPERTIES RUN_SERIAL ON)  # It runs the build tool.
endif()
find_package(Git QUIET)
if(Git_FOUND)
  defbal_add_packaging_test(fetch_content -DGIT=${GIT_EXECUTABLE})
endif()
