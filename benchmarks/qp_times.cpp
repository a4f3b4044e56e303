// qp_times DATA_DIR SET NAME: solves a quadratic program for scripts/beside_qp_solvers.py.
#include <defbal/functions/box.hpp>
#include <defbal/functions/quadratic.hpp>
#include <defbal/solve.hpp>

#include "support/answer.hpp"
#include "support/qp_problem.hpp"

int main(int argc, char** argv) try {
  if (argc != 4) throw std::invalid_argument("usage: qp_times DATA_DIR SET NAME");
  for (const qp::Problem& program : qp::read_problems(argv[1], argv[2], {argv[3]})) {
    bench::time_and_print(program.name, [&] {
      return defbal::solve(defbal::Problem{defbal::Quadratic{program.P, program.q, program.r},
                                           defbal::Box{program.lower, program.upper}, program.M},
                           {.time_limit = 5});
    });
  }
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
