#include "support/problems.hpp"

namespace defbal::test {
namespace {

template <detail::AnyProblem P>
void check_restart(const P& problem) {
  for (const Method<P>& method : methods_for(problem)) {
    CAPTURE(method.name);
    const Result<> first = method.solve(problem);
    // A long step leaves a part of s in z, which a restart adds to that in x.
    const double tolerance = method.name == "long-step-adss" ? 1e-5 : 1e-6;
    const Result<> again = method.solve(problem, {.tolerance = tolerance}, start_at(first));
    CHECK(again.status == Status::converged);
    CHECK(again.inner_iterations <= 1);
    CHECK(distance(again.x, first.x) < 1e-5);
  }
}

}  // namespace

TEST_CASE("a warm start from a converged result ends at the first check") {
  Lasso lasso = GENERATE(basic_lasso(), random_lasso(6, 6, 10));
  lasso.nu *= GENERATE(1, 0, 100);
  CAPTURE(lasso.A.cols(), lasso.nu);
  check_restart(ready_made(lasso));
  check_restart(with_own_g(lasso));
  check_restart(from_proxes(lasso));
}

TEST_CASE("a warm start is taken in the user's units") {
  Random random(6);
  Qp qp = solvable_qp(random);
  qp.M.row(0) *= 10;
  qp.upper[0] *= 10;
  check_restart(dense_qp(qp));
  check_restart(matrix_free_qp(qp));
}

TEST_CASE("a warm start that is not a solution is not taken for one") {
  const Lasso lasso = random_lasso(7, 6, 10);
  // Stationary for f, but p is no subgradient of g; and the reverse.
  const VectorXd x = VectorXd::Ones(10);
  const WarmStart<> start =
      GENERATE_REF(WarmStart<>{.x = x, .p = -lasso.gradient(x)},
                   WarmStart<>{.x = x, .p = lasso.nu * x}, WarmStart<>{.z = x});
  check_methods(ready_made(lasso), converges_to(lasso.x), {}, start);
  check_methods(from_proxes(lasso), converges_to(lasso.x), {}, start);
}

TEST_CASE("a result starts the next solve of a nearby problem") {
  Lasso lasso = random_lasso(8, 20, 10);
  Solver solver{ready_made(lasso), Admm{}};
  const Result<> cold = solver.solve();
  lasso.nu *= 1.001;
  solver.g().set_weight(lasso.nu);
  const Result<> warm = solver.solve({}, cold);
  CHECK(lasso.violation(warm.z) < 1e-4);
  CHECK(warm.inner_iterations < cold.inner_iterations);
}

}  // namespace defbal::test
