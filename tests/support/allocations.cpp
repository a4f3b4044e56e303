#include "support/allocations.hpp"

#include <cstddef>

namespace {
thread_local long count = 0;
}

long defbal::test::allocations() { return count; }

// Eigen and operator new both end in malloc, so that is where they are counted.
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
#define DEFBAL_SANITIZER_OWNS_MALLOC
#elif defined(__has_feature)
#if __has_feature(address_sanitizer) || __has_feature(thread_sanitizer)
#define DEFBAL_SANITIZER_OWNS_MALLOC
#endif
#endif

extern "C" {
#ifdef DEFBAL_SANITIZER_OWNS_MALLOC
void __sanitizer_malloc_hook(const volatile void* /*pointer*/, std::size_t /*size*/) { ++count; }
#else
void* __libc_malloc(std::size_t size);
void* __libc_calloc(std::size_t items, std::size_t size);
void* __libc_realloc(void* pointer, std::size_t size);

void* malloc(std::size_t size) {
  ++count;
  return __libc_malloc(size);
}
void* calloc(std::size_t items, std::size_t size) {
  ++count;
  return __libc_calloc(items, size);
}
void* realloc(void* pointer, std::size_t size) {
  ++count;
  return __libc_realloc(pointer, size);
}
#endif
}
