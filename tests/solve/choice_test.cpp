#include "defbal/functions/blocks.hpp"
#include "defbal/functions/group_l2_norm.hpp"
#include "defbal/functions/hinge.hpp"
#include "defbal/functions/l2_norm.hpp"
#include "defbal/functions/logistic.hpp"
#include "defbal/functions/squared_l2_norm.hpp"
#include "defbal/functions/translated.hpp"
#include "support/problems.hpp"

namespace defbal::test {
namespace {

template <detail::AnyProblem P>
void check_choice(const P& problem, const std::string& name, const VectorXd& x) {
  const Result<> result = solve(problem);
  CHECK(result.method == name);
  converges_to(x)(result);
}

/// min nu |x|_1 subject to Mx = Mx*, where f has nothing but a prox.
auto basis_pursuit(const MatrixXd& M, const VectorXd& b) {
  return Problem{L1Norm{1.0}, Box{b, b}, MatrixXd(M)};
}

/// The method that is sure to end for f + g(M.) with a dense M, without compiling a solver.
template <std::move_constructible F, std::move_constructible G>
detail::Method choice() {
  constexpr auto dense = detail::StackOffers::of({.storage = detail::Storage::dense});
  const std::array terms{detail::term_offers<double, F>(detail::offers_of_identity),
                         detail::term_offers<double, G>(dense)};
  return detail::candidates_for(terms).surest();
}

/// A user's function with every member that Newton's method can use.
struct OwnGroups : GroupL2Norm<> {};

struct OwnFewGroups : GroupL2Norm<> {
  static constexpr bool diagonal_plus_low_rank = true;
};

}  // namespace

TEST_CASE("solve takes a second-order method for a small problem whose systems can be factored") {
  const Lasso lasso = random_lasso(2, 6, 10);
  check_choice(ready_made(lasso), "alm-ar-newton", lasso.x);
  Random random(4);
  const Qp qp = solvable_qp(random);
  check_choice(dense_qp(qp), "active-set", qp.x);
  check_choice(sparse_qp(qp), "active-set", qp.x);

  // The nearest x to a ramp, in steps of at most half its slope, is the ramp at that slope.
  const Index n = 200;
  const VectorXd ramp = VectorXd::LinSpaced(n, -1, 1);
  Qp chain{MatrixXd::Identity(n, n), -ramp, -MatrixXd::Identity(n - 1, n),
           VectorXd::Constant(n - 1, -inf), VectorXd::Constant(n - 1, (ramp[1] - ramp[0]) / 2)};
  chain.M.diagonal(1).setOnes();
  check_choice(sparse_qp(chain), "alm-ar-interior", ramp / 2);
}

TEST_CASE("solve prefers Newton's method only where its factor leaves out a low rank") {
  using Ridge = SquaredL2Norm<>;
  CHECK(choice<Ridge, Hinge<>>() == detail::Method::interior);
  CHECK(choice<Ridge, OwnFewGroups>() == detail::Method::newton);
  CHECK(choice<Ridge, SeparableSum<Box<>, Translated<L2Norm<>>>>() == detail::Method::newton);
  CHECK(choice<L2Norm<>, Box<>>() == detail::Method::newton);

  CHECK(choice<Ridge, OwnGroups>() == detail::Method::factor_splitting);
  CHECK(choice<Ridge, SeparableSum<Box<>, Translated<OwnGroups>>>() ==
        detail::Method::factor_splitting);
  CHECK(choice<Ridge, Blocks<L2Norm<>, Box<>>>() == detail::Method::factor_splitting);
  CHECK(choice<OwnGroups, Box<>>() == detail::Method::factor_splitting);
}

TEST_CASE("solve takes Anderson for proxes, and does without the entries of a map") {
  const Lasso lasso = random_lasso(2, 6, 10);
  check_choice(with_own_g(lasso), "anderson", lasso.x);
  check_choice(from_proxes(lasso), "anderson", lasso.x);
  Random random(4);
  const Qp qp = solvable_qp(random);
  converges_to(qp.x)(solve(matrix_free_qp(qp)));
}

TEST_CASE("solve takes Newton's method with conjugate gradients where f has no x-update") {
  Random random(5);
  const MatrixXd M = random.matrix(6, 4);
  const VectorXd labels = vector_of({1, -1, 1, 1});
  const Result<> result = solve(Problem{Logistic{labels}, erased(L1Norm{0.2}), MatrixFree(M)});
  CHECK(result.method == "alm-ar-newton");
  CHECK(result.status == Status::converged);

  VectorXd slope = M.transpose() * result.p;
  for (Index j = 0; j < 4; ++j) slope[j] -= labels[j] / (1 + std::exp(labels[j] * result.x[j]));
  CHECK(slope.norm() < 1e-5);
  CHECK(result.p.cwiseAbs().maxCoeff() <= 0.2 + 1e-9);
  CHECK(result.p.dot(M * result.x) == Approx(0.2 * (M * result.x).cwiseAbs().sum()).margin(1e-5));
}

TEST_CASE("solve takes an f with only a prox beside a matrix") {
  Random random(6);
  const MatrixXd M = GENERATE(1.0, 1e-4, 1e4) * random.matrix(8, 12);
  VectorXd x = VectorXd::Zero(12);
  x[3] = 2;
  x[7] = -1;
  const VectorXd b = M * x;
  long calls = 0;
  const Result<> result = solve(
      basis_pursuit(M, b), {.callback = watching([&](const auto& at) {
                              calls += at.x.size() == 12 && at.z.size() == 8 && at.p.size() == 8;
                            })});
  converges_to(x)(result);
  CHECK(calls == result.inner_iterations);
  CHECK(result.x[0] == 0);
  CHECK(distance(result.z, b) == 0);
  CHECK(result.objective.value_or(0) == Approx(3).epsilon(1e-5));
  // -M'p is a subgradient of the norm.
  const VectorXd slope = -M.transpose() * result.p;
  CHECK(slope[3] == Approx(1).epsilon(1e-4));
  CHECK(slope.cwiseAbs().maxCoeff() < 1 + 1e-4);
}

TEST_CASE("every policy takes an f with only a prox beside a matrix, from a warm start too") {
  Random random(6);
  const MatrixXd M = random.matrix(8, 12);
  VectorXd x = VectorXd::Zero(12);
  x[3] = 2;
  const VectorXd b = M * x;
  const auto check = [&](auto solver) {
    const Result<> first = solver.solve();
    converges_to(x)(first);
    CHECK(solver.solve({.tolerance = 1e-4}, first).inner_iterations == 0);
    solver.g().set_bounds(2 * b, 2 * b);
    solver.f().set_weight(3);
    const Result<> second = solver.solve({}, first);
    converges_to(2 * x)(second);
    CHECK(second.objective.value_or(0) == Approx(12).epsilon(1e-4));
    CHECK_THROWS_AS(solver.solve({}, {.p = x}), std::invalid_argument);
  };
  check(make_solver(basis_pursuit(M, b)));
  check(Solver{basis_pursuit(M, b), AdaptiveRelaxation{}, FistaCd{}});
  check(Solver{basis_pursuit(M, b), Admm{}});
}

TEST_CASE("beside a matrix, the constraint tolerance holds at the x that the prox of f gives") {
  Random random(7);
  const MatrixXd M = 1e4 * random.matrix(4, 12);
  const VectorXd b = 1e4 * random.vector(4);
  for (double limit = 1; limit > 1e-7; limit /= 10) {
    const Result<> result =
        solve(basis_pursuit(M, b), {.tolerance = 0.1, .constraint_tolerance = limit});
    CAPTURE(limit);
    CHECK(result.status == Status::converged);
    CHECK(distance(M * result.x, b) <= limit);
  }
}

}  // namespace defbal::test
