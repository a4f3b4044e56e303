#include "defbal/functions/group_l2_norm.hpp"
#include "support/status_problems.hpp"

namespace defbal::test {
namespace {

template <detail::AnyProblem P>
void check_newton(const P& problem, const VectorXd& x, long most_steps) {
  for (const Method<P>& method : newton_methods<P>()) {
    CAPTURE(method.name);
    const Result<> result = method.solve(problem, {.tolerance = 1e-9});
    converges_to(x, 1e-7)(result);
    CHECK(result.method == method.name);
    CHECK(result.inner_iterations <= most_steps);
  }
}

}  // namespace

TEST_CASE("Newton's method takes few steps with dense, sparse and matrix-free systems") {
  Random random(GENERATE(1, 2, 3));
  const Qp qp = solvable_qp(random, {.variables = 20, .constraints = 30, .rank = 20, .active = 10});
  check_newton(dense_qp(qp), qp.x, 30);
  check_newton(sparse_qp(qp), qp.x, 30);
  check_newton(matrix_free_qp(qp), qp.x, 60);
}

TEST_CASE("Newton's method takes few steps on a tall and on a wide LASSO") {
  const Lasso lasso = random_lasso(11, GENERATE(8, 60), 30);
  check_newton(ready_made(lasso), lasso.x, 30);
  check_newton(with_own_g(lasso), lasso.x, 60);
}

TEST_CASE("Newton's method takes a g that is not separable") {
  // With A = 2I each group of b / 2 is shortened by nu / 4.
  const Lasso data{2 * MatrixXd::Identity(6, 6), vector_of({6, 8, 0.3, -0.4, 0, -4})};
  check_newton(Problem{squares(data), erased(GroupL2Norm{4.0, 2})},
               vector_of({2.4, 3.2, 0, 0, 0, -1}), 30);
}

TEST_CASE("Newton's method factors the systems of cones, and takes few steps") {
  const KnownProgram program =
      known_program(GENERATE(1, 2, 3), 0, Set::second_order, Truth::solvable, {});
  const Result<> result =
      Solver{cone_problem(program), AdaptiveRelaxation{}, SemismoothNewton{}}.solve();
  CHECK(judge(program, result, 1e-5) == "right");
  CHECK(result.inner_iterations <= 50);
}

}  // namespace defbal::test
