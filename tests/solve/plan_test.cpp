#include <sstream>

#include "defbal/diagnostics/progress_table.hpp"
#include "defbal/functions/kullback_leibler.hpp"
#include "defbal/functions/precomposed.hpp"
#include "defbal/functions/scaled.hpp"
#include "defbal/functions/smooth.hpp"
#include "defbal/functions/squared_l2_norm.hpp"
#include "defbal/functions/term.hpp"
#include "defbal/functions/translated.hpp"
#include "defbal/linear/kronecker.hpp"
#include "support/problems.hpp"

// What `solve` does beyond running one policy: roles, counts and changes of method.
namespace defbal::test {
namespace {

/// A box QP whose Hessian has eigenvalues over so many decades. Cheap steps are tried on it.
struct BoxQp {
  MatrixXd P;
  VectorXd q;

  explicit BoxQp(double decades, Index n = 250) {
    Random random(11);
    const VectorXd values = (VectorXd::LinSpaced(n, 0, -decades) * std::log(10)).array().exp();
    const VectorXd u = random.vector(n).normalized();
    MatrixXd root = random.matrix(2 * n, n) / std::sqrt(static_cast<double>(2 * n));
    if (decades > 0) root = values.cwiseSqrt().asDiagonal() * random.matrix(n, n);
    P = root.transpose() * root;
    q = P * (20 * u);
  }

  auto problem() const { return Problem{Quadratic{P, q}, Box{-2.0, 2.0}}; }

  /// How far a step along the gradient, kept within the box, would move x.
  double violation(const VectorXd& x) const {
    return distance((x - P * x - q).cwiseMax(-2).cwiseMin(2), x);
  }
};

/// The largest violation of the optimality conditions of a weighted LASSO.
double lasso_violation(const MatrixXd& A, const VectorXd& b, const VectorXd& weights, double nu,
                       const VectorXd& x) {
  const VectorXd slope = A.transpose() * weights.cwiseProduct(A * x - b);
  double worst = 0;
  for (Index j = 0; j < x.size(); ++j) {
    const double off = x[j] == 0 ? std::abs(slope[j]) - nu : slope[j] + std::copysign(nu, x[j]);
    worst = (std::max)(worst, x[j] == 0 ? off : std::abs(off));
  }
  return worst;
}

}  // namespace

TEST_CASE("solve stays with cheap steps where they finish") {
  const BoxQp qp(0);
  const Result<> result = solve(qp.problem(), {.log = true});
  CHECK(result.status == Status::converged);
  CHECK(result.method == "alm-ar-lbfgs");
  CHECK(qp.violation(result.x) < 1e-5);
  for (const Record& record : result.log) CHECK(record.new_method == nullptr);
}

TEST_CASE("solve changes to a factor where cheap steps do not finish, and says so") {
  const BoxQp qp(8);
  auto solver = make_solver(qp.problem());
  std::ostringstream table;
  const Result<> result = solver.solve({.callback = ProgressTable{table, 1000}, .log = true});
  CHECK(result.status == Status::converged);
  CHECK(result.method == "alm-ar-interior");
  CHECK(qp.violation(result.x) < 1e-5);
  CHECK(mentions(table.str(), "changing to alm-ar-interior"));

  REQUIRE(std::ssize(result.log) == result.inner_iterations);
  long changes = 0;
  long cheap_steps = 0;
  for (long k = 0; k < result.inner_iterations; ++k) {
    CHECK(result.log[k].inner_iterations == k + 1);
    if (result.log[k].new_method == nullptr) continue;
    ++changes;
    cheap_steps = k;
  }
  REQUIRE(changes == 1);

  SECTION("the same solve gives the same bits") {
    CHECK(distance(solve(qp.problem()).x, result.x) == 0);
  }
  SECTION("a later solve, also by a copy, starts with the method that finished") {
    auto copy = solver;
    CHECK(solver.solve().inner_iterations == result.inner_iterations - cheap_steps);
    CHECK(copy.solve({.max_iterations = 1}).method == "alm-ar-interior");
  }
  SECTION("the limit on iterations is for all methods together, and the best point is kept") {
    const Result<> cheap = solve(qp.problem(), {.max_iterations = cheap_steps});
    const Result<> both = solve(qp.problem(), {.max_iterations = cheap_steps + 1});
    CHECK(cheap.status == Status::iteration_limit);
    CHECK(both.status == Status::iteration_limit);
    CHECK(both.inner_iterations == cheap_steps + 1);
    CHECK(both.accuracy <= cheap.accuracy);
  }
  SECTION("a factor that is over the memory limit is not taken") {
    const Result<> within =
        solve(qp.problem(), {.max_iterations = 3 * cheap_steps, .memory_limit = 4e5});
    CHECK(within.method == "alm-ar-lbfgs");
    CHECK(within.inner_iterations == 3 * cheap_steps);
    CHECK(mentions(rejection([&] { solve(qp.problem(), {.memory_limit = 100}); }), "memory_limit"));
  }
}

TEST_CASE("a LASSO takes the same method in every wording, and is answered in its own terms") {
  const int seed = GENERATE(1, 2, 3, 4);
  const bool is_large = seed == 4;
  Random random(seed);
  const MatrixXd A = is_large ? random.matrix(700, 600) : random.matrix(8, 20);
  const VectorXd b = random.vector(A.rows());
  const VectorXd ones = VectorXd::Ones(A.rows());
  const double nu = 0.5 * (A.transpose() * b).cwiseAbs().maxCoeff();
  const auto loss = [&](const VectorXd& weights) { return Translated{SquaredL2Norm{weights}, b}; };

  const Result<> usual = solve(Problem{LeastSquares{A, b}, L1Norm{nu}});
  CHECK(usual.method == (is_large ? "alm-ar-lbfgs" : "alm-ar-newton"));
  const auto check = [&](const Result<>& result, const VectorXd& weights) {
    CHECK(result.status == Status::converged);
    CHECK(result.method == usual.method);
    CHECK(lasso_violation(A, b, weights, nu, result.x) < 1e-5 * nu);
  };
  check(usual, ones);
  check(solve(Problem{L1Norm{nu}, LeastSquares{A, b}}), ones);
  check(solve(Problem{Precomposed{loss(ones), A}, L1Norm{nu}}), ones);
  auto mean = make_solver(Problem{Scaled{LeastSquares{A, b}, 0.75}, L1Norm{nu}});
  check(mean.solve(), 0.75 * ones);
  mean.f().set_factor(1.25);
  check(mean.solve(), 1.25 * ones);

  const VectorXd weights = 0.5 + random.vector(A.rows()).array().abs();
  auto solver = make_solver(Problem{L1Norm{nu}, loss(weights), A});
  const auto is_stated = [&](const auto& at) {
    CHECK(distance(at.z, A * at.x) < 1e-12);
    CHECK(distance(at.p, weights.cwiseProduct(at.z - b)) < 1e-12);
  };
  const Result<> moved = solver.solve({.callback = watching([&](const Iterate<>& at) {
                                         is_stated(at);
                                         CHECK(at.dual_residual == Approx(at.s.norm()));
                                       })});
  check(moved, weights);
  is_stated(moved);
  const double value = weights.dot((moved.z - b).cwiseAbs2()) / 2 + nu * moved.x.lpNorm<1>();
  CHECK(moved.objective.value_or(0) == Approx(value));
  CHECK(solver.solve({.tolerance = 1e-5}, moved).inner_iterations == 0);

  const MatrixXd doubled = 2 * A;
  solver.set_map(doubled);
  const Result<> again = solver.solve({.tolerance = 1e-7}, moved);
  CHECK(lasso_violation(doubled, b, weights, nu, again.x) < 1e-5 * nu);
}

TEST_CASE("a wide least-squares term goes to the rows, and follows a change of f") {
  Random random(3);
  const MatrixXd sum = MatrixXd::Ones(1, 30);
  const auto fit = [&] { return LeastSquares{random.matrix(6, 30), random.vector(6)}; };
  auto solver = make_solver(Problem{fit(), Term{L1Norm{0.3}}, Term{Box{0.0, 0.0}, sum}});
  const auto check = [&] {
    const Result<> result = solver.solve({.tolerance = 1e-9});
    CHECK(result.status == Status::converged);
    CHECK(result.method == "alm-ar-interior");
    VectorXd slope(30);
    solver.f().gradient(result.x, slope);
    const auto [z, p] = result.term(0);
    CHECK((slope + p + sum.transpose() * result.term(1).p).norm() < 1e-7);
    CHECK(p.cwiseAbs().maxCoeff() <= 0.3 + 1e-12);
    CHECK(p.dot(z) == Approx(0.3 * z.lpNorm<1>()));
    CHECK(distance(z, result.x) + std::abs(result.x.sum()) < 1e-7);
  };
  check();
  solver.f().set_b(random.vector(6));
  check();
  solver.f() = fit();
  check();
  solver.f() = LeastSquares{random.matrix(40, 30), random.vector(40)};
  check();

  // The blocks of g no longer end where the parts of M do: the last x is fixed, and not the sum.
  solver.g() = SeparableSum{Sized{L1Norm{0.3}, 29}, Sized{Box{0.0, 0.0}, 2}};
  const Result<> result = solver.solve({.tolerance = 1e-9});
  CHECK(result.status == Status::converged);
  CHECK(std::abs(result.x[29]) + std::abs(result.x.sum()) < 1e-7);
}

TEST_CASE("a smooth term stays among the rows if the start is outside its domain") {
  // x^2 / 2 + KL(-x), where 1 - 2 / z + z = 0 at z = -x = 1.
  const auto value = [](In x) { return x.squaredNorm() / 2; };
  const auto gradient = [](In x, Out out) { out = x; };
  const MatrixXd M = -MatrixXd::Identity(2, 2);
  converges_to(vector_of({-1, -1}))(
      solve(Problem{Smooth{value, gradient}, KullbackLeibler{2.0}, M}));
}

TEST_CASE("solve does not form a Kronecker product that is beyond the memory limit") {
  // An orthogonal M, for which the answer is M' shrink(Mb).
  Random random(8);
  const Index side = 40;
  const VectorXd u = random.vector(side).normalized();
  const MatrixXd B = MatrixXd::Identity(side, side) - 2 * u * u.transpose();
  const MatrixXd V = random.matrix(side, side);
  const MatrixXd image = B * V * B;
  const MatrixXd shrunk = image - image.cwiseMax(-0.3).cwiseMin(0.3);

  const Problem problem{LeastSquares{Identity{}, V.reshaped().eval()}, L1Norm{0.3},
                        Kronecker{B, B}};
  const Result<> result = solve(problem, {.memory_limit = 5e6});
  CHECK(result.method == "alm-ar-lbfgs");
  converges_to((B * shrunk * B).reshaped())(result);
}

TEST_CASE("cheap steps are given up by their rate") {
  const auto steps_until_given_up = [](double rate) {
    detail::Patience patience(600, 1e-6);
    double accuracy = 1;
    long steps = 1;
    while (accuracy > 1e-6 && !patience.is_exhausted(accuracy *= rate)) ++steps;
    return accuracy > 1e-6 ? steps : 0;
  };
  CHECK(steps_until_given_up(1) == 101);
  CHECK(steps_until_given_up(0.999) == 101);
  CHECK(steps_until_given_up(std::pow(1e-6, 1.0 / 700)) == 0);
  const long middling = steps_until_given_up(std::pow(1e-6, 1.0 / 1200));
  CHECK((middling > 101 && middling < 600));
}

}  // namespace defbal::test
