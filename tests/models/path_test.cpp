#include <Eigen/QR>

#include "models/reference.hpp"

namespace defbal::test {
namespace {

TEST_CASE("an automatic path starts where the first penalised coefficient is about to enter") {
  Random random(11);
  const auto [A, b] = regression(random, 30, 80);
  CHECK(max_nu(A, b) == Approx((A.transpose() * b).lpNorm<Eigen::Infinity>()));

  LassoOptions<> options{.intercept = true, .l1_ratio = 0.5, .penalty_weights = VectorXd::Ones(80)};
  options.penalty_weights.head(2).setZero();
  const auto path = lasso_path(A, b, {.count = 5, .min_ratio = 1e-2}, options);
  const double top = path.steps[0].nu;
  CHECK(path.steps[4].nu == Approx(1e-2 * top));
  CHECK(path.fit(0).coefficients.tail(78).isZero(0));
  CHECK(!lasso(A, b, 0.999 * top, options).coefficients.tail(78).isZero(0));
}

LassoOptions<> with_unpenalised(Index count, Index cols) {
  LassoOptions<> options{.penalty_weights = VectorXd::Ones(cols)};
  options.penalty_weights.head(count).setZero();
  return options;
}

/// Returns max_nu, after checking that it leaves only the first `count` coefficients.
double checked_max_nu(const auto& A, const VectorXd& b, Index count) {
  const LassoOptions<> options = with_unpenalised(count, A.cols());
  const double nu = max_nu(A, b, options);
  for (const auto& fit :
       {lasso(A, b, nu, options), lasso_path(A, b, {.count = 1}, options).fit(0)}) {
    CHECK(fit.status == Status::converged);
    CHECK(fit.coefficients.tail(A.cols() - count).isZero(0));
  }
  return nu;
}

TEST_CASE("max_nu agrees with a QR factorisation of nearly collinear unpenalised columns") {
  for (int seed = 0; seed < 20; ++seed) {
    CAPTURE(seed);
    Random random(seed);
    auto [A, b] = regression(random, 30, seed % 2 == 0 ? 10 : 80);
    A.col(1) = A.col(0) + std::pow(10, random.uniform(-5, -3)) * A.col(1);
    const MatrixXd unpenalised = A.leftCols(3);
    const VectorXd residual = b - unpenalised * unpenalised.householderQr().solve(b);
    const Approx expected = Approx((A.transpose() * residual).cwiseAbs().maxCoeff()).epsilon(1e-4);
    CHECK(checked_max_nu(A, b, 3) == expected);
    CHECK(checked_max_nu(Sparse(A.sparseView()), b, 3) == expected);
  }
}

TEST_CASE("max_nu is 0 where the unpenalised columns fit b exactly, whatever its units") {
  for (int seed = 0; seed < 20; ++seed) {
    CAPTURE(seed);
    Random random(seed);
    const MatrixXd A = random.matrix(seed % 2 == 0 ? 3 : 40, 20);
    const VectorXd b = std::pow(10, seed - 5) * A.leftCols(5) * random.vector(5);
    CHECK(checked_max_nu(A, b, 5) == 0);
    CHECK(checked_max_nu(Sparse(A.sparseView()), b, 5) == 0);
  }
}

TEST_CASE("with a ridge term, the automatic grid reaches a good fit whatever the units of b") {
  Random random(18);
  const auto [A, b] = regression(random, 200, 5);
  const VectorXd large_b = 1e6 * b;
  const double least_squares = lasso(A, large_b, 0).objective;
  for (const double l1_ratio : {0.0, 0.5}) {
    const auto path = lasso_path(A, large_b, {.count = 5}, {.l1_ratio = l1_ratio});
    CHECK((path.fit(4).predict(A) - large_b).squaredNorm() / 2 < 1.02 * least_squares);
  }
}

TEST_CASE("the first step of a path is exactly zero, and so is all of it when b is") {
  Random random(12);
  for (const Index cols : {6, 70, 200}) {
    const auto [A, b] = regression(random, 90, cols);
    CHECK(lasso_path(A, b, {.count = 2}).fit(0).coefficients.isZero(0));
    CHECK(lasso(A, b, (A.transpose() * b).lpNorm<Eigen::Infinity>()).coefficients.isZero(0));

    const auto path = lasso_path(A, VectorXd::Zero(90));
    CHECK(path.status == Status::converged);
    CHECK(path.coefficients.nonZeros() == 0);
    CHECK(path.steps.size() == 100);
    for (const LassoSummary& step : path.steps) CHECK(step.nu > 0);
  }
}

TEST_CASE("a given grid is fitted in its own order, as single fits would be") {
  Random random(13);
  const auto [A, b] = regression(random, 30, 80);
  const Grid grid{.nus = {2, 10, 10, 0.5, 1e9, 3}};
  const auto path = lasso_path(A, b, grid, {.tolerance = 1e-9});
  for (Index k = 0; k < 6; ++k) {
    const auto single = lasso(A, b, grid.nus[k], {.tolerance = 1e-9});
    CHECK(difference(path.fit(k).coefficients, single.coefficients) < 1e-7);
  }
}

TEST_CASE("a path ends at a stop or a time limit") {
  Random random(14);
  const auto [A, b] = regression(random, 30, 8);
  const auto past_half = [](const LassoProgress& at) {
    return at.fraction >= 0.5 ? Decision::stop : Decision::proceed;
  };
  const auto stopped = lasso_path(A, b, {}, {.callback = past_half});
  CHECK(stopped.status == Status::stopped);
  CHECK(stopped.steps.size() == 51);
  CHECK(stopped.coefficients.cols() == 51);
  CHECK(lasso_path(A, b, {}, {.time_limit = 0}).status == Status::time_limit);
  CHECK(lasso_cv(A, b, {}, {}, {.callback = past_half}).status == Status::stopped);
}

TEST_CASE("cross-validation equals fitting each fold by hand") {
  Random random(15);
  const auto [A, b] = regression(random, 40, 12);
  const LassoOptions<> options{.intercept = true, .standardize = true, .tolerance = 1e-9};
  const auto cv = lasso_cv(A, b, {.count = 4, .seed = 3}, {.count = 12}, options);
  REQUIRE(cv.status == Status::converged);

  MatrixXd errors(12, 4);
  for (Index fold = 0; fold < 4; ++fold) {
    std::vector<Index> held;
    std::vector<Index> kept;
    for (Index i = 0; i < 40; ++i) (cv.fold_of_row[i] == fold ? held : kept).push_back(i);
    REQUIRE(held.size() == 10);
    const auto all = Eigen::seqN(0, 12);
    for (Index k = 0; k < 12; ++k) {
      const auto fit = lasso(MatrixXd(A(kept, all)), b(kept), 0.75 * cv.path.steps[k].nu, options);
      errors(k, fold) = (fit.predict(MatrixXd(A(held, all))) - b(held)).squaredNorm() / 10;
    }
  }
  const VectorXd mean = errors.rowwise().mean();
  const VectorXd spread = (errors.colwise() - mean).rowwise().norm() / std::sqrt(3.0 * 4);
  CHECK(difference(VectorXd::Map(cv.mean_error.data(), 12), mean) < 1e-6);
  CHECK(difference(VectorXd::Map(cv.standard_error.data(), 12), spread) < 1e-6);
  CHECK(mean[cv.minimum] == mean.minCoeff());
  const double bar = mean[cv.minimum] + spread[cv.minimum];
  CHECK(mean[cv.one_standard_error] <= bar);
  CHECK((mean.head(cv.one_standard_error).array() > bar).all());
}

TEST_CASE("a fold with more unpenalised columns than rows is fitted exactly, as a refit is") {
  Random random(17);
  const auto [A, b] = regression(random, 12, 30);
  LassoOptions<> options = with_unpenalised(10, 30);
  const double nu = 0.1 * max_nu(A, b, options);
  const auto refit = lasso(MatrixXd(A.topRows(8)), b.head(8), nu, options);
  options.sample_weights.setOnes(12);
  options.sample_weights.tail(4).setZero();
  for (const auto& fit : {refit, lasso_path(A, b, {.nus = {10 * nu, nu}}, options).fit(1)}) {
    CHECK(fit.coefficients.tail(20).isZero(0));
    CHECK(Reference(A, b, fit, options).objective <= 1e-18 * b.squaredNorm());
  }
}

TEST_CASE("cross-validation depends on its seed and not on its threads") {
  Random random(16);
  const auto [A, b] = regression(random, 30, 50);
  const Grid grid{.count = 10};
  const auto serial = lasso_cv(A, b, {.count = 5}, grid);
  CHECK(lasso_cv(A, b, {.count = 5, .threads = 3}, grid).mean_error == serial.mean_error);
  CHECK(lasso_cv(A, b, {.count = 5, .seed = 1}, grid).fold_of_row != serial.fold_of_row);
}

TEST_CASE("bad grids and folds are named") {
  const MatrixXd A = MatrixXd::Identity(3, 3);
  const VectorXd b = VectorXd::Ones(3);
  CHECK(mentions(rejection([&] { lasso_path(A, b, {.nus = {1, -1}}); }), "nu of the grid"));
  CHECK(mentions(rejection([&] { lasso_path(A, b, {.count = 0}); }), "count"));
  CHECK(mentions(rejection([&] { lasso_path(A, b, {.min_ratio = 0}); }), "min_ratio"));
  CHECK(mentions(rejection([&] { lasso_path(A, b).fit(100); }), "step"));
  CHECK(mentions(rejection([&] { lasso_cv(A, b, {.count = 4}); }), "folds"));
  CHECK(mentions(rejection([&] { lasso_cv(A, b, {.count = 2, .threads = 0}); }), "threads"));
}

}  // namespace
}  // namespace defbal::test
