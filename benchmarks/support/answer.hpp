#pragma once

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <defbal/core/result.hpp>
#include <limits>
#include <string>

namespace bench {

inline void print_field(const char* name, const Eigen::VectorXd& values) {
  std::printf(R"(, "%s": [)", name);
  for (Eigen::Index j = 0; j < values.size(); ++j) {
    if (j > 0) std::printf(", ");
    if (std::isfinite(values[j])) {
      std::printf("%.17g", values[j]);
    } else {
      std::printf("NaN");  // As Python spells it.
    }
  }
  std::printf("]");
}

/// Prints a line of JSON for a script to check, with the least time of as many runs as start
/// within a second, up to twenty.
template <std::invocable Solve>
defbal::Status time_and_print(const std::string& name, Solve solve) {
  using Clock = std::chrono::steady_clock;
  defbal::Result<> result;
  double least = std::numeric_limits<double>::infinity();
  double total = 0;
  for (int run = 0; run < 20 && total < 1; ++run) {
    const Clock::time_point start = Clock::now();
    result = solve();
    const double seconds = std::chrono::duration<double>(Clock::now() - start).count();
    least = std::min(least, seconds);
    total += seconds;
  }
  std::printf(R"({"name": "%s", "status": "%s", "method": "%s", "steps": %ld, "seconds": %g)",
              name.c_str(), to_string(result.status), result.method.c_str(),
              result.inner_iterations, least);
  print_field("x", result.x);
  print_field("certificate", result.certificate);
  std::puts("}");
  return result.status;
}

}  // namespace bench
