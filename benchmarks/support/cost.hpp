#pragma once

#include <malloc.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <concepts>
#include <ctime>
#include <stdexcept>

#include "defbal/core/status.hpp"

namespace bench {

struct Cost {
  double seconds = 0;    ///< Of processor time.
  double megabytes = 0;  ///< By how much the peak of resident memory rose.
  long iterations = 0;
};

inline double peak_megabytes() {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return static_cast<double>(usage.ru_maxrss) * 1024 / 1e6;
}

/// The cost of a solve, which must converge. It runs in a child process, whose peak of memory
/// starts from what is in use now, and not from what ever was.
template <std::invocable Solve>
Cost cost_of(Solve solve) {
  malloc_trim(0);
  int ends[2];
  if (pipe(ends) != 0) throw std::runtime_error("cannot open a pipe");
  const pid_t child = fork();
  if (child < 0) throw std::runtime_error("cannot start a process");
  if (child == 0) {
    const double before = peak_megabytes();
    const std::clock_t start = std::clock();
    const auto result = solve();
    const Cost cost{static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC,
                    peak_megabytes() - before, result.inner_iterations};
    _exit(result.status != defbal::Status::converged || write(ends[1], &cost, sizeof cost) < 0);
  }
  close(ends[1]);
  Cost cost;
  const bool reported = read(ends[0], &cost, sizeof cost) == sizeof cost;
  close(ends[0]);
  waitpid(child, nullptr, 0);
  if (!reported) throw std::runtime_error("a solve did not converge");
  return cost;
}

}  // namespace bench
