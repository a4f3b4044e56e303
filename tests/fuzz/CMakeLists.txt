option(DEFBAL_BUILD_FUZZER "Build the fuzzer of the readers; needs Clang (docs/files.md)" OFF)
if(NOT DEFBAL_BUILD_FUZZER)
  return()
endif()

# The readers are compiled again, so that no other program is instrumented.
get_target_property(reader_folder lasso_io SOURCE_DIR)
get_target_property(reader_sources lasso_io SOURCES)
list(TRANSFORM reader_sources PREPEND ${reader_folder}/)
find_package(Iconv REQUIRED)

defbal_add_program(fuzz_readers readers.cpp ${reader_sources})
set_target_properties(fuzz_readers PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
set(sanitizers -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all)
target_include_directories(fuzz_readers PRIVATE ${reader_folder}/..)
target_compile_options(fuzz_readers PRIVATE ${sanitizers} -O1 -g -UNDEBUG -D_GLIBCXX_ASSERTIONS)
target_link_libraries(fuzz_readers PRIVATE ${sanitizers} Iconv::Iconv)
