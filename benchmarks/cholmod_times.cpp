// cholmod_times DATA_DIR: some large quadratic programs with Eigen's factorisation and CHOLMOD's.
#include <Eigen/CholmodSupport>
#include <cstdio>
#include <defbal/functions/box.hpp>
#include <defbal/functions/quadratic.hpp>
#include <defbal/solve.hpp>

#include "support/qp_problem.hpp"

int main(int argc, char** argv) try {
  if (argc != 2) throw std::invalid_argument("usage: cholmod_times DATA_DIR");
  using Cholmod = Eigen::CholmodSimplicialLDLT<Eigen::SparseMatrix<double>>;
  const defbal::InteriorPoint policies[] = {
      {}, {.factorization = defbal::SparseFactorization<>::by<Cholmod>()}};

  std::puts("| problem | Eigen, ms | steps | CHOLMOD, ms | steps |\n|---|--:|--:|--:|--:|");
  for (const qp::Problem& program :
       qp::read_problems(argv[1], "qp-more", {"AUG2DCQP", "CONT-050", "CVXQP1_M", "Q25FV47"})) {
    const defbal::Problem problem{defbal::Quadratic{program.P, program.q, program.r},
                                  defbal::Box{program.lower, program.upper}, program.M};
    std::printf("| %s |", program.name.c_str());
    for (const defbal::InteriorPoint& policy : policies) {
      const auto result = defbal::Solver{problem, defbal::AdaptiveRelaxation{}, policy}.solve();
      if (!(program.relative_error(result.x) <= 1e-6 && program.violation(result.x) <= 1e-6)) {
        throw std::runtime_error("a wrong answer for " + program.name);
      }
      std::printf(" %.0f | %ld |", 1e3 * result.seconds, result.inner_iterations);
    }
    std::puts("");
  }
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
