#pragma once

#include <algorithm>

#include "defbal/core/types.hpp"

#if __has_include(<sys/resource.h>) && __has_include(<unistd.h>)
#include <sys/resource.h>
#include <unistd.h>
#endif

namespace defbal::detail {

/// In bytes: the physical memory, or less if the process is held to less. Infinite if unknown.
inline double memory_of_process() {
  double bytes = infinity<double>;
#if defined(RLIMIT_AS) && defined(_SC_PHYS_PAGES)
  if (const long pages = sysconf(_SC_PHYS_PAGES); pages > 0)
    bytes = static_cast<double>(pages) * static_cast<double>(sysconf(_SC_PAGESIZE));
  for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
    if (rlimit limit{}; getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY)
      bytes = (std::min)(bytes, static_cast<double>(limit.rlim_cur));
  }
#endif
  return bytes;
}

/// The default of Options::memory_limit. It leaves room for the user's own data.
inline double default_memory_limit() { return 0.75 * memory_of_process(); }

}  // namespace defbal::detail
