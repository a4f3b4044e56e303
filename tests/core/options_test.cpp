#include <algorithm>

#include "defbal/models/optimality_distance.hpp"
#include "support/problems.hpp"

namespace defbal::test {

TEST_CASE("limits end a solve") {
  const auto problem = ready_made(random_lasso(3, 6, 10));
  check_methods(problem,
                [](const Result<>& result) {
                  CHECK(result.status == Status::iteration_limit);
                  CHECK(result.inner_iterations == 3);
                },
                {.max_iterations = 3});
  check_methods(problem,
                [](const Result<>& result) {
                  CHECK(result.status == Status::time_limit);
                  CHECK(result.inner_iterations == 1);
                },
                {.time_limit = 0});
}

TEST_CASE("a callback can stop a solve") {
  check_methods(ready_made(random_lasso(3, 6, 10)),
                [](const Result<>& result) {
                  CHECK(result.status == Status::stopped);
                  CHECK(result.inner_iterations == 2);
                  CHECK(result.log.empty());
                },
                {.callback = [](const Iterate<>& at) {
                  return at.inner_iterations == 2 ? Decision::stop : Decision::proceed;
                }});
}

TEST_CASE("the log has a line for each step, and the result the residuals of its point") {
  Random random(4);
  const Qp qp = solvable_qp(random);
  check_qp(qp,
           [&](const Result<>& result) {
             REQUIRE(std::ssize(result.log) == result.inner_iterations);
             const auto updates = std::count_if(result.log.begin(), result.log.end(),
                                                [](const Record& line) { return line.rho; });
             CHECK(updates == result.outer_iterations);
             CHECK(result.log.back().penalty == result.penalty);
             CHECK(result.log.back().dual_residual == result.dual_residual);

             const VectorXd s = qp.P * result.x + qp.q + qp.M.transpose() * result.p;
             const VectorXd violation = qp.M * result.x - result.z;
             // With a long step, s has a block for z as well.
             CHECK(result.dual_residual >= s.norm() - 1e-9);
             CHECK(result.dual_residual <= 2 * s.norm() + 1e-9);
             CHECK(result.primal_residual == Approx(violation.norm()).margin(1e-12));
           },
           {.log = true});
}

TEST_CASE("a user's stopping test replaces the default one") {
  const Lasso lasso = random_lasso(4, GENERATE(6, 20), 10);
  const double limit = GENERATE(1e-2, 1e-11);
  check_lasso(lasso,
              [&](const Result<>& result) {
                CHECK(result.status == Status::converged);
                CHECK(lasso.violation(result.z) <= limit + 1e-14);
              },
              {.tolerance = 0.1,
               .stopping_test = OptimalityDistance{lasso.A, lasso.b, lasso.nu}.at_most(limit)});
}

TEST_CASE("the optimality distance ends a solve whose multiplier is optimal from the start") {
  const Lasso lasso = basic_lasso();
  check_methods(ready_made(lasso), converges_to(lasso.x),
                {.stopping_test = OptimalityDistance{lasso.A, lasso.b, lasso.nu}.at_most(1e-8)},
                {.p = -lasso.gradient(lasso.x)});
}

TEST_CASE("a constraint tolerance holds in every row") {
  Random random(5);
  Qp qp = solvable_qp(random);
  qp.M.row(0) *= 100;
  qp.upper[0] *= 100;
  check_qp(qp,
           [&](const Result<>& result) {
             CHECK(result.status == Status::converged);
             CHECK(qp.violation(result.x) <= 1e-7);
           },
           {.tolerance = 0.1, .constraint_tolerance = 1e-7});
}

TEST_CASE("a solve that goes wrong returns its best point, not its last") {
  const Lasso lasso = random_lasso(5, 20, 10);
  bool spoiled = false;
  auto problem = with_own_g(lasso);
  problem.g.prox = [&, prox = problem.g.prox](In v, double step, Out out) {
    prox(v, step, out);
    if (spoiled) out.array() += 5;
  };
  const Options<> options{.tolerance = 1e-12, .callback = [&](const Iterate<>& at) {
                            if (spoiled) return Decision::stop;
                            spoiled = at.primal_residual + at.dual_residual < 1e-5;
                            return Decision::proceed;
                          }};
  for (const auto& method : methods_for(problem)) {
    CAPTURE(method.name);
    spoiled = false;
    const Result<> result = method.solve(problem, options);
    CHECK(result.status == Status::stopped);
    CHECK(distance(result.z, lasso.x) < 1e-4);
  }
}

}  // namespace defbal::test
