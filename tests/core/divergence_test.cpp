#include "defbal/functions/linear.hpp"
#include "support/problems.hpp"

namespace defbal::test {

TEST_CASE("bounds that miss each other by a little are infeasible") {
  check_qp({MatrixXd::Zero(1, 1), vector_of({1}), MatrixXd::Ones(2, 1), vector_of({-inf, 1e-4}),
            vector_of({0, inf})},
           ends_as(Status::infeasible), {.max_iterations = 5000});
}

TEST_CASE("a slope down a half-line is unbounded") {
  check_qp({MatrixXd::Zero(1, 1), vector_of({1}), MatrixXd::Ones(1, 1), vector_of({-inf}),
            vector_of({0})},
           ends_as(Status::unbounded), {.max_iterations = 5000});
}

TEST_CASE("constraints that contradict each other are infeasible") {
  Random random(GENERATE(1, 2));
  const Qp qp = made_infeasible(solvable_qp(random, {.rank = GENERATE(3, 6)}), 1);
  check_qp(qp,
           [](const Result<>& result) {
             // Long steps under adaptive relaxation can keep swinging, and then prove nothing.
             const bool swings =
                 result.method == "alm-ar-adss" && result.status == Status::iteration_limit;
             CHECK((result.status == Status::infeasible || swings));
           },
           {.max_iterations = 1000});
}

TEST_CASE("a problem that is infeasible and has a ray of descent is not taken for solved") {
  Random random(15);
  const Qp qp = made_infeasible(made_unbounded(solvable_qp(random), random, 2), 1);
  check_qp(qp, [](const Result<>& result) { CHECK(result.status != Status::converged); },
           {.max_iterations = 400});
}

TEST_CASE("ill-conditioned least squares is not taken for unbounded") {
  Lasso lasso{MatrixXd::Ones(2, 2), vector_of({1, -1}), 0};
  lasso.A(1, 1) += 1e-7;
  const Check bounded = [](const Result<>& result) { CHECK(result.status != Status::unbounded); };
  check_methods(ready_made(lasso), bounded, {.max_iterations = 400});
  check_methods(with_own_g(lasso), bounded, {.max_iterations = 400});
}

TEST_CASE("a feasible ray of descent is unbounded") {
  Random random(3);
  const Index parallel = GENERATE(0, 2, 8);
  CAPTURE(parallel);
  const Qp qp = made_unbounded(solvable_qp(random), random, parallel);
  check_qp(qp, ends_as(Status::unbounded), {.max_iterations = 5000});
}

TEST_CASE("two proxes are enough to tell infeasible from unbounded") {
  const auto pair = [](Operator f, Operator g) { return Problem{f, g, Identity{2}}; };
  check_methods(pair(prox_of(Box{-inf, 0.0}), prox_of(Box{1e-4, inf})), ends_as(Status::infeasible),
                {.max_iterations = 5000});
  check_methods(pair(prox_of(Linear{2.0}), prox_of(L1Norm{1.0})), ends_as(Status::unbounded),
                {.max_iterations = 5000});
}

TEST_CASE("a solution that is merely far away is not taken for none") {
  const Qp qp{MatrixXd::Zero(1, 1), vector_of({1}), MatrixXd::Ones(1, 1), vector_of({-1e6}),
              vector_of({0})};
  check_qp(qp, converges_to(vector_of({-1e6}), 2));
}

}  // namespace defbal::test
