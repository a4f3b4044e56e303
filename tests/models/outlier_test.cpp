#include "models/known_losses.hpp"

namespace defbal::test {
namespace {

TEST_CASE("a far row on its own side of the boundary changes no logistic fit") {
  const VectorXd labels = (VectorXd(7) << 1, -1, 1, -1, 1, -1, 1).finished();
  const double far = GENERATE(1e6, 1e9, 1e12, 1e15), nu = GENERATE(0.0, 0.01);
  const MatrixXd A = (VectorXd(7) << 1, 1, 1, -1, -1, -1, far).finished();
  const LassoOptions<> options{.intercept = GENERATE(false, true)};
  CAPTURE(far, nu, options.intercept);
  for (const auto& fit : {lasso(A, Logistic{labels}, nu, options),
                          lasso(Sparse(A.sparseView()), Logistic{labels}, nu, options)}) {
    CHECK(fit.status == Status::converged);
    // Four of the other rows agree with the sign of their entry, and two do not.
    CHECK(fit.coefficients[0] == Approx(std::log((4 - nu) / (2 + nu))).epsilon(1e-5));
    CHECK(fit.intercept == Approx(0).margin(1e-5));
  }
}

TEST_CASE("a far row hides no separation") {
  Random random(60);
  MatrixXd A = random.matrix(40, 3);
  VectorXd labels = loss_following(Family::logistic, random.vector(40)).y;
  for (Index i = 0; i < 40; ++i) A(i, 2) = i < 8 && labels[i] > 0 ? 1 : 0;
  A(39, GENERATE(0, 2)) = 1e9;
  labels[39] = 1;
  CHECK(lasso(A, Logistic{labels}, 0, {.intercept = GENERATE(false, true)}).status ==
        Status::unbounded);
}

TEST_CASE("an outlier of least squares leaves the other rows their accuracy, or the fit says so") {
  Random random(61);
  auto [A, b] = regression(random, 30, 5);
  A.col(4).setZero();
  A.row(0).setZero();
  const double nu = GENERATE(0.0, 0.01);
  const LassoOptions<> options{.intercept = GENERATE(false, true)};
  CAPTURE(nu, options.intercept);

  // The last column takes up the outlier.
  const auto without = lasso(A.bottomRows(29), b.tail(29), nu, options);
  A(0, 4) = 1;
  const auto with = lasso(A, b + 1e11 * VectorXd::Unit(30, 0), nu, options);
  CHECK(with.status == Status::converged);
  CHECK(difference(with.coefficients.head(4), without.coefficients.head(4)) < 5e-3);

  // This row forces x_0 = -x_1.
  MatrixXd merged = A.bottomRightCorner(29, 4);
  merged.col(0) -= A.col(0).tail(29);
  A.row(0) << 1e12, 1e12, 0, 0, 0;
  const auto forced = lasso(A, b, nu, options);
  const double least = lasso(merged, b.tail(29), 2 * nu, options).objective;
  CHECK((forced.status == Status::stalled || forced.objective <= 1.001 * least));
}

TEST_CASE("a grid of the user's own is fitted beyond a fit that is all but perfect") {
  Random random(62);
  const MatrixXd A = random.matrix(20, 3);
  const auto path = lasso_path(A, Logistic{A.col(0).cwiseSign()}, {.nus = {1, 1e-6, 1e-7}});
  CHECK(path.status == Status::converged);
  CHECK(path.steps.size() == 3);
  CHECK(!path.saturated);
}

}  // namespace
}  // namespace defbal::test
