#include "support/problems.hpp"

namespace defbal::test {

TEST_CASE("the units of the objective do not matter") {
  const double unit = GENERATE(1e-6, 1e6);
  CAPTURE(unit);
  Lasso lasso = basic_lasso();
  lasso.A *= unit;
  lasso.b *= unit;
  lasso.nu *= unit * unit;
  check_lasso(lasso, converges_to(lasso.x));
}

TEST_CASE("the units of x and of the constraints do not matter") {
  const double unit = GENERATE(1e-6, 1e6);
  CAPTURE(unit);
  Random random(3);
  Qp qp = solvable_qp(random);
  qp.P /= unit * unit;
  qp.q /= unit;
  qp.M /= unit;
  check_qp(qp, converges_to(unit * qp.x, 1e-4 * unit), {.max_iterations = 1000});
}

TEST_CASE("a linear program takes its first penalty from its slope and its bounds") {
  Random random(1);
  const Qp qp = solvable_qp(random, {.rank = 0, .active = 7});
  Qp scaled = qp;
  scaled.q *= 1e6;
  scaled.lower *= 1e-3;
  scaled.upper *= 1e-3;
  const Options<> one_step{.max_iterations = 1};
  CHECK(solve(dense_qp(scaled), one_step).penalty ==
        Approx(1e9 * solve(dense_qp(qp), one_step).penalty));
  check_methods(dense_qp(scaled), converges_to(1e-3 * qp.x, 1e-7));
}

TEST_CASE("columns of very different lengths get the answer or an honest status") {
  Lasso lasso{MatrixXd::Zero(2, 2), vector_of({1, 1}), 1e-5};
  lasso.A(0, 0) = 1e4;
  lasso.A(1, 1) = 1e-4;
  const auto is_right = [](const VectorXd& z) {
    return std::abs(z[0] / 1e-4 - 1) < 1e-3 && std::abs(z[1] / 9000 - 1) < 1e-3;
  };
  check_lasso(lasso,
              [&](const Result<>& result) {
                CHECK((is_right(result.z) || result.status != Status::converged));
                CHECK(result.status != Status::unbounded);
              },
              {.max_iterations = 1000});
  CHECK(is_right(solve(ready_made(lasso)).z));
}

TEST_CASE("float converges by default, in any units") {
  const double unit = GENERATE(1.0, 1e-6, 1e6);
  Lasso lasso = GENERATE(basic_lasso(), random_lasso(1, 6, 10));
  lasso.A *= unit;
  lasso.b *= unit;
  lasso.nu *= unit * unit;
  const auto problem = in_float(lasso);
  for (const auto& method : methods_for(problem)) {
    CAPTURE(unit, lasso.A.cols(), method.name);
    const Result<float> result = method.solve(problem);
    CHECK(result.status == Status::converged);
    CHECK(distance(result.z.cast<double>(), lasso.x) < 2e-3);
  }
}

TEST_CASE("a tolerance beyond float ends promptly as stalled, at a good point") {
  const Lasso lasso = GENERATE(basic_lasso(), random_lasso(1, 6, 10));
  const auto problem = in_float(lasso);
  for (const auto& method : methods_for(problem)) {
    CAPTURE(lasso.A.cols(), method.name);
    const Result<float> result = method.solve(problem, {.tolerance = 1e-12});
    CHECK(result.status == Status::stalled);
    CHECK(result.inner_iterations < 3000);
    CHECK(distance(result.z.cast<double>(), lasso.x) < 1e-4);
  }
}

}  // namespace defbal::test
