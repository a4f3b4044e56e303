#include <algorithm>

#include "defbal/penalty/fixed_penalty.hpp"
#include "support/problems.hpp"

namespace defbal::test {

TEST_CASE("ADMM follows the recursion of Eckstein and Bertsekas") {
  const double alpha = GENERATE(1.0, 1.6);
  const long sweeps = GENERATE(1, 2, 5);
  const double c = 2;
  const Lasso lasso = basic_lasso();
  VectorXd z = VectorXd::Zero(3);
  VectorXd p = z;
  const auto follow = watching([&](const Iterate<>& at) {
    for (long sweep = 0; sweep < sweeps; ++sweep) {
      for (Index i = 0; i < 3; ++i) {
        const double x = (lasso.b[i] - p[i] + c * z[i]) / (1 + c);
        const double v = alpha * x + (1 - alpha) * z[i] + p[i] / c;
        p[i] = std::clamp(c * v, -lasso.nu, lasso.nu);
        z[i] = v - p[i] / c;
      }
    }
    CHECK(distance(at.z, z) + distance(at.p, p) < 1e-13);
  });
  const Result<> result =
      Solver{ready_made(lasso), Admm{alpha, sweeps}, FixedPenalty{c}}.solve({.callback = follow});
  converges_to(lasso.x)(result);
  CHECK(result.outer_iterations == result.inner_iterations);
}

TEST_CASE("Anderson acceleration saves steps, and works with any memory") {
  const Lasso lasso = random_lasso(12, 10, 40);
  const auto problem = ready_made(lasso);
  const Options<> options{.tolerance = 1e-9};
  CHECK(Solver{problem, Anderson{}}.solve(options).inner_iterations <
        Solver{problem, Admm{1.6}}.solve(options).inner_iterations);
  for (const Index memory : {1, 3, 50}) {
    converges_to(lasso.x, 1e-7)(Solver{problem, Anderson{.memory = memory}}.solve(options));
  }
}

}  // namespace defbal::test
