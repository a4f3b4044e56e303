#include "defbal/functions/argmin.hpp"
#include "support/problems.hpp"

namespace defbal::test {
namespace {

/// 1/2 |x - target|^2 beside M = diag(scales).
struct DistanceBesideDiagonal {
  VectorXd target, scales;

  void argmin(In v, double c, Out out) const {
    for (Index i = 0; i < v.size(); ++i) {
      out[i] = (target[i] + c * scales[i] * v[i]) / (1 + c * scales[i] * scales[i]);
    }
  }
};

}  // namespace

TEST_CASE("lambdas serve as f and g") {
  const VectorXd b = vector_of({3, -1, 0.2});
  const auto f = [&](In v, double step, Out out) { out = (v + step * b) / (1 + step); };
  const auto g = [](In v, double /*step*/, Out out) { out = v.cwiseMax(0.0); };
  const Result<> result =
      Solver{Problem{f, g, Identity{3}}, AdaptiveRelaxation{}, FistaCd{}}.solve();
  converges_to(vector_of({3, 0, 0.2}))(result);
  CHECK(result.method == "alm-ar-fista-cd");
  CHECK(!result.objective);
}

TEST_CASE("an argmin serves beside a matrix, whose rows are then left as they are") {
  const DistanceBesideDiagonal f{vector_of({3, -1, 0.2}), vector_of({1, 10, 0.5})};
  MatrixXd M = MatrixXd::Zero(3, 3);
  M.diagonal() = f.scales;
  const VectorXd x = vector_of({1, -0.1, 0.2});
  converges_to(x)(solve(Problem{f, Box{-1.0, 1.0}, M}));

  const Operator lambda = [&](In v, double c, Out out) { f.argmin(v, c, out); };
  converges_to(x)(solve(Problem{Argmin{lambda}, Box{-1.0, 1.0}, M}));
}

TEST_CASE("a bare lambda is a prox beside a matrix too") {
  const VectorXd b = vector_of({3, -1, 0.2});
  const auto f = [&](In v, double step, Out out) { out = (v + step * b) / (1 + step); };
  const MatrixXd M = 2 * MatrixXd::Identity(3, 3);
  converges_to(vector_of({0.5, 0, 0.2}))(solve(Problem{f, Box{0, 1}, M}));
}

}  // namespace defbal::test
