#include "defbal/functions/smooth.hpp"
#include "support/problems.hpp"

namespace defbal::test {
namespace {

using Value = std::function<double(In)>;
using Gradient = std::function<void(In, Out)>;

auto beside(const Value& value, const Gradient& gradient, const Operator& g, const MatrixXd& M) {
  return Problem{Smooth{value, gradient}, g, MatrixFree(M)};
}

/// sum_i x_i - y_i log(x_i - edge), whose gradient is finite outside its domain too.
auto logarithms(const VectorXd& y, double edge, const Operator& g, const MatrixXd& M) {
  return beside([=](In x) { return x.sum() - y.dot((x.array() - edge).log().matrix()); },
                [=](In x, Out out) { out = 1 - y.array() / (x.array() - edge); }, g, M);
}

}  // namespace

TEST_CASE("solve takes L-BFGS for a gradient, and it learns the scales of raw columns") {
  Random random(GENERATE(1, 2, 3));
  const double spread = GENERATE(0.0, 3.0);
  MatrixXd A = random.matrix(60, 10);
  VectorXd y(60);
  for (double& count : y) count = random.integer(0, 6);
  for (auto column : A.colwise())
    column = (column.array() + 1) * std::pow(10, random.uniform(0, spread));
  const Value value = [&](In x) { return (A * x).array().exp().sum() - y.dot(A * x); };
  const Gradient gradient = [&](In x, Out out) {
    out = A.transpose() * ((A * x).array().exp().matrix() - y);
  };

  const Result<> result =
      solve(beside(value, gradient, prox_of(L1Norm{20.0}), MatrixXd::Identity(10, 10)));
  CHECK(result.method == "alm-ar-lbfgs");
  CHECK(result.status == Status::converged);
  CHECK(result.inner_iterations < 500);
  VectorXd slope(10);
  gradient(result.x, slope);
  for (Index j = 0; j < 10; ++j) {
    const double excess = result.z[j] == 0 ? std::abs(slope[j]) - 20
                                           : std::abs(slope[j] + std::copysign(20, result.z[j]));
    CHECK(excess < 1e-3);
  }
  CHECK(distance(result.x, result.z) < 1e-6);
}

TEST_CASE("L-BFGS keeps within the domain of f") {
  // With a fixed total, x - edge is in proportion to y.
  const VectorXd y = vector_of({1e-3, 2, 5});
  const double total = GENERATE(0.01, 700.0);
  const double edge = GENERATE(0.0, -1.0);
  const Operator g = prox_of(Box{total + 3 * edge, total + 3 * edge});
  const VectorXd x = total / y.sum() * y + VectorXd::Constant(3, edge);
  converges_to(x, 1e-4 * (1 + total))(solve(logarithms(y, edge, g, MatrixXd::Ones(1, 3))));
}

TEST_CASE("L-BFGS asks for a start in the domain of f where it finds none") {
  auto solver =
      make_solver(logarithms(vector_of({1, 2}), 5, prox_of(Zero{}), MatrixXd::Ones(1, 2)));
  CHECK(mentions(rejection([&] { solver.solve(); }), "warm start"));
  converges_to(vector_of({6, 7}))(solver.solve({}, {.x = vector_of({100, 100})}));
}

TEST_CASE("constraints that the domain of f cannot meet never converge") {
  const Result<> result =
      solve(logarithms(vector_of({1, 2}), -1, prox_of(Box{-9.0, -3.0}), MatrixXd::Ones(1, 2)),
            {.max_iterations = 2000});
  CHECK(result.status != Status::converged);
  CHECK(result.status != Status::unbounded);
}

}  // namespace defbal::test
