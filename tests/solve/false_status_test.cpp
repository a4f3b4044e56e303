#include "defbal/functions/l2_norm.hpp"
#include "defbal/functions/linear.hpp"
#include "defbal/functions/non_negative.hpp"
#include "defbal/functions/precomposed.hpp"
#include "defbal/functions/squared_l2_norm.hpp"
#include "support/status_problems.hpp"

// Small problems on which a test by norms, or one that trusts the steps, gives a false status.
namespace defbal::test {
namespace {

/// The rows x_1 and x_(k+1) - 10 x_k, with a cost on the last unknown.
Qp chain(Index n, double cost) {
  Qp qp{MatrixXd::Zero(n, n), cost * VectorXd::Unit(n, n - 1), MatrixXd::Identity(n, n),
        VectorXd::Constant(n, -inf), VectorXd::Constant(n, inf)};
  for (Index k = 1; k < n; ++k) qp.M(k, k - 1) = -10;
  (cost < 0 ? qp.upper : qp.lower) = VectorXd::Unit(n, 0);
  return qp;
}

void check_optimum(const Result<>& result, double optimum) {
  CAPTURE(result.method, result.inner_iterations, result.accuracy);
  CHECK(result.status == Status::converged);
  CHECK(*result.objective == Approx(optimum).epsilon(1e-5));
}

}  // namespace

TEST_CASE("a threshold that a huge penalty would round away still counts") {
  const MatrixXd A{{0, -2e6}, {3, -3e6}, {1, -1e6}};
  check_optimum(solve(Problem{L1Norm{0.25}, Translated{L2Norm{}, vector_of({-4, -4, -3})}, A}),
                1.68875);
}

TEST_CASE("a short column of a map inside f counts") {
  const Eigen::DiagonalMatrix<double, Eigen::Dynamic> A(vector_of({1, 1, 1e-6}));
  const Translated loss{SquaredL2Norm{1.0}, vector_of({-1, 1, 1})};
  const Result<> result = solve(Problem{Precomposed{loss, A}, NonNegative{}});
  check_optimum(result, 0.5);
  CHECK(result.x[2] == Approx(1e6).epsilon(1e-3));
}

TEST_CASE("a gap of exactly 0 does not hide a rise of g") {
  const Problem problem{LeastSquares{MatrixXd(MatrixXd::Identity(2, 2)), vector_of({1e-7, 1})},
                        L1Norm{vector_of({1e9, 0})}};
  check_methods(problem,
                [](const Result<>& result) {
                  if (result.method == "alm-ar-lbfgs") CHECK(result.status == Status::converged);
                  if (result.status == Status::converged) CHECK(std::abs(result.x[0]) < 1e-14);
                },
                {.max_iterations = 500},
                {vector_of({1e-7, 1}), vector_of({0, 1}), vector_of({0, 0})});
}

TEST_CASE("a solution that grows along a chain of rows is a solution") {
  const auto [n, cost] = GENERATE(table<Index, double>({{9, -1}, {11, 1}}));
  const Qp qp = chain(n, cost);
  const double optimum = cost * std::pow(10.0, n - 1);
  check_optimum(solve(dense_qp(qp)), optimum);
  check_optimum(solve(sparse_qp(qp)), optimum);
  check_qp(qp,
           [&](const Result<>& result) {
             CHECK(result.status != Status::infeasible);
             CHECK(result.status != Status::unbounded);
             if (result.status == Status::converged) check_optimum(result, optimum);
           },
           {.max_iterations = 300});
}

TEST_CASE("a far constant in a cone is harmless") {
  const double far = GENERATE(1e6, 1e10, 1e16);
  CAPTURE(far);
  const MatrixXd M{{1, 0}, {0, 1}, {0, 0}, {0, 0}, {1, 0}, {0, 1}};
  const ConicQp program{MatrixXd::Zero(2, 2),
                        vector_of({2, -1}),
                        M,
                        vector_of({0, 0, -far, -0.5, 0, 0}),
                        {{Set::ball, 2, 1}, {Set::rotated, 4}}};
  check_optimum(solve(conic_qp(program)), -std::sqrt(5.0));
}

TEST_CASE("a far constant in a cone is harmless in float") {
  const float far = GENERATE(1e10F, 1e16F);
  const Eigen::MatrixXf M{{1, 0}, {0, 1}, {0, 0}, {0, 0}, {1, 0}, {0, 1}};
  const SeparableSum cones{Sized{L2Ball{1.0F}, 2}, Sized{RotatedSecondOrderCone<float>{}, 4}};
  const Problem problem{Linear{Eigen::VectorXf{{2, -1}}},
                        Translated{cones, Eigen::VectorXf{{0, 0, -far, -0.5, 0, 0}}},
                        Eigen::SparseMatrix<float>(M.sparseView())};
  const Result<float> result = Solver{problem, AdaptiveRelaxation{}, InteriorPoint{}}.solve();
  CHECK(result.status == Status::converged);
  CHECK(*result.objective == Approx(-std::sqrt(5.0)).epsilon(1e-3));
}

TEST_CASE("a far shift is harmless") {
  const ConicQp program{MatrixXd::Zero(1, 1),
                        vector_of({1}),
                        MatrixXd{{1}, {-1}},
                        vector_of({0.3, -1e10}),
                        {{Set::non_negative, 2}}};
  check_optimum(solve(conic_qp(program)), 0.3);
}

}  // namespace defbal::test
