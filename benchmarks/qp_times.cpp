// qp_times DATA_DIR: solves each quadratic program, and prints a line of JSON for
// scripts/beside_osqp.py, which checks the answer.
#include <algorithm>
#include <chrono>
#include <cstdio>
#include <defbal/functions/box.hpp>
#include <defbal/functions/quadratic.hpp>
#include <defbal/solve.hpp>
#include <limits>

#include "support/qp_problem.hpp"

namespace {

/// The least time, set-up included, of five runs or of as many as start within a second.
void time_and_print(const qp::Problem& program) {
  using Clock = std::chrono::steady_clock;
  defbal::Result<> result;
  double least = std::numeric_limits<double>::infinity();
  double total = 0;
  for (int run = 0; run < 5 && total < 1; ++run) {
    const Clock::time_point start = Clock::now();
    result = defbal::solve(defbal::Problem{defbal::Quadratic{program.P, program.q, program.r},
                                           defbal::Box{program.lower, program.upper}, program.M},
                           {.tolerance = 1e-6, .constraint_tolerance = 1e-6});
    const double seconds = std::chrono::duration<double>(Clock::now() - start).count();
    least = std::min(least, seconds);
    total += seconds;
  }
  std::printf(R"({"name": "%s", "status": "%s", "seconds": %g, "x": [)", program.name.c_str(),
              to_string(result.status), least);
  for (Eigen::Index j = 0; j < result.x.size(); ++j) {
    std::printf("%s%.17g", j == 0 ? "" : ", ", result.x[j]);
  }
  std::puts("]}");
}

}  // namespace

int main(int argc, char** argv) try {
  if (argc != 2) throw std::invalid_argument("usage: qp_times DATA_DIR");
  for (const qp::Problem& program : qp::read_problems(argv[1])) time_and_print(program);
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
