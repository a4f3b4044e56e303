#pragma once

#include <Eigen/Core>
#include <cstdio>
#include <cstdlib>

// Eigen allocates in a way that depends on flags such as -march and -fsanitize. The linker keeps
// one copy of each inline function and template, so objects that differ in that way would free each
// other's memory wrongly.
#ifdef __ELF__
namespace defbal::detail {

// Each of these is thread-local under one setting and not under the other, and GNU's linkers refuse
// to merge the two kinds.
extern "C" {
#if EIGEN_DEFAULT_ALIGN_BYTES > 0 && !EIGEN_MALLOC_ALREADY_ALIGNED
[[gnu::weak]] thread_local char defbal_needs_the_same_flags_everywhere_for_eigen_malloc;
#else
[[gnu::weak]] char defbal_needs_the_same_flags_everywhere_for_eigen_malloc;
#endif

#if EIGEN_DEFAULT_ALIGN_BYTES >= 32
[[gnu::weak]] thread_local char defbal_needs_the_same_flags_everywhere_for_eigen_alignment_32;
#else
[[gnu::weak]] char defbal_needs_the_same_flags_everywhere_for_eigen_alignment_32;
#endif

#if EIGEN_DEFAULT_ALIGN_BYTES >= 64
[[gnu::weak]] thread_local char defbal_needs_the_same_flags_everywhere_for_eigen_alignment_64;
#else
[[gnu::weak]] char defbal_needs_the_same_flags_everywhere_for_eigen_alignment_64;
#endif
}

// LLVM's linker and shared libraries let that pass. Such a program stops before it allocates.
constexpr int own_alignment = EIGEN_MALLOC_ALREADY_ALIGNED ? 0 : EIGEN_DEFAULT_ALIGN_BYTES;
[[gnu::weak]] volatile int linked_alignment = own_alignment;

[[gnu::constructor(101)]] static void require_one_alignment() {
  if (linked_alignment == own_alignment) return;
  std::fputs("defbal needs the same flags everywhere: Eigen's alignment differs\n", stderr);
  std::abort();
}

}  // namespace defbal::detail
#endif
