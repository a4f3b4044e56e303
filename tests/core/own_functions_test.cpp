#include "defbal/functions/argmin.hpp"
#include "defbal/functions/convex_conjugate.hpp"
#include "defbal/functions/plus_linear.hpp"
#include "defbal/functions/scaled.hpp"
#include "defbal/functions/translated.hpp"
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

TEST_CASE("lambdas serve in the rules") {
  const auto half_square = [](In v, double step, Out out) { out = v / (1 + step); };
  const auto cube = [](In v, double /*step*/, Out out) { out = v.cwiseMax(-1.0).cwiseMin(1.0); };
  // |x - b|^2 - sum x is least at b + 1/2, and the conjugate of the cube is the L1 norm.
  const PlusLinear f{Scaled{Translated{half_square, vector_of({3, -0.7, 4})}, 2}, -1.0};
  const SeparableSum g{Sized{ConvexConjugate{cube}, 2}, Sized{cube, 1}};
  converges_to(vector_of({3, 0, 1}))(solve(Problem{f, g}));
}

TEST_CASE("M may be a diagonal matrix") {
  const VectorXd scales = vector_of({1, 10, 0.5});
  const Problem problem{LeastSquares{Identity{}, vector_of({3, -1, 0.2})}, Box{-1.0, 1.0},
                        scales.asDiagonal()};
  converges_to(vector_of({1, -0.1, 0.2}))(solve(problem));
  CHECK_THROWS_AS((Problem{problem.f, problem.g, (scales / 0.0).asDiagonal()}),
                  std::invalid_argument);
}

TEST_CASE("long double is solved to its own precision") {
  using Long = Vector<long double>;
  const Long b = Long::LinSpaced(3, 1, 3) / 3;
  const auto f = [&](VectorIn<long double> v, long double step, VectorOut<long double> out) {
    out = (v + step * b) / (1 + step);
  };
  const auto result = solve(Problem{f, L1Norm{0.1L}, Identity{3}},
                            {.tolerance = 10 * detail::epsilon<long double>});
  CHECK(result.status == Status::converged);
  for (Index i = 0; i < 3; ++i)
    CHECK(std::abs(result.x[i] - (b[i] - 0.1L)) < 30 * detail::epsilon<long double>);
}

}  // namespace defbal::test
