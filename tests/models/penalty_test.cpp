#include "models/known_losses.hpp"

namespace defbal::test {
namespace {

constexpr double no_limit = detail::infinity<double>;

/// Scattered groups if `grouped`, and limits of every kind on the columns that stand alone.
LassoOptions<> random_penalty(Random& random, const MatrixXd& A, bool grouped) {
  LassoOptions<> options = random_options(random, A.rows(), A.cols());
  options.positive = options.positive && !grouped;
  options.lower_limits.setConstant(A.cols(), -no_limit);
  options.upper_limits.setConstant(A.cols(), no_limit);
  const int labels = 1 + static_cast<int>(A.cols()) / random.integer(3, 20);
  for (Index j = 0; j < A.cols(); ++j) {
    const bool alone = !grouped || random.integer(0, 7) == 0;
    if (grouped) options.groups.push_back(alone ? -1 - j : 1000 * random.integer(1, labels));
    if (!alone) continue;
    const double limits[] = {0, random.uniform(0, 1) / (A.col(j).norm() + 1e-9), no_limit};
    options.lower_limits[j] = -limits[random.integer(0, 2)];
    options.upper_limits[j] = limits[random.integer(0, 2)];
  }
  return options;
}

TEST_CASE("on the identity a group shrinks by its length, and a limit clips") {
  const MatrixXd A = MatrixXd::Identity(3, 3);
  const Eigen::Vector3d b(3, -2, 4);
  LassoOptions<> options{.groups = {7, -1, 7}};
  const auto is = [&](double length, double second) {
    const auto fit = lasso(A, b, 1, options);
    return difference(fit.coefficients, Eigen::Vector3d(0.6 * length, second, 0.8 * length)) < 1e-5;
  };
  CHECK(max_nu(A, b, options) == Approx(5 / std::sqrt(2)));
  CHECK(is(5 - std::sqrt(2), -1));
  options.lower_limits = Eigen::Vector3d(-no_limit, -0.25, -no_limit);
  options.penalty_weights = Eigen::Vector3d(2, 1, 2);
  CHECK(is(5 - 2 * std::sqrt(2), -0.25));
  options.l1_ratio = 0.5;
  CHECK(is((5 - std::sqrt(2)) / 2, -0.25));
}

TEST_CASE("groups and limits converge on awkward problems, and survive an independent check") {
  for (int seed = 0; seed < 40; ++seed) {
    CAPTURE(seed);
    Random random(2000 + seed);
    const Regression data = awkward_regression(random);
    const LassoOptions<> options = random_penalty(random, data.A, seed % 4 != 0);
    const double nu = max_nu(data.A, data.b, options) * std::pow(10, random.uniform(-4, 0.1));
    const auto dense = lasso(data.A, data.b, nu, options);
    const auto sparse = lasso(Sparse(data.A.sparseView()), data.b, nu, options);
    LassoOptions<> hurried = options;
    hurried.max_iterations = 2;
    for (const auto& fit : {dense, sparse}) {
      CHECK(fit.status == Status::converged);
      check_survives(data, fit, options);
    }
    if (options.penalty_weights.size() > 0) continue;  // The gap is then partly an estimate.
    for (const auto& fit : {sparse, lasso(data.A, data.b, nu, hurried)}) {
      CHECK(fit.objective - fit.duality_gap <= dense.objective + 1e-12 * data.b.squaredNorm());
    }
  }
}

TEST_CASE("paths with groups and limits start empty and are optimal, for every loss and shape") {
  for (int seed = 0; seed < 8; ++seed) {
    CAPTURE(seed);
    Random random(3000 + seed);
    Regression data = seed % 2 == 0 ? regression(random, 20, 90) : regression(random, 120, 25);
    if (seed % 5 == 0) thin_out(random, data.A, 0.1);
    LassoOptions<> options = random_penalty(random, data.A, seed % 3 != 0);
    options.penalty_weights.resize(0);
    const Grid grid{.count = 8};
    const auto path = lasso_path(data.A, data.b, grid, options);
    const KnownLoss loss = loss_following(Family(seed % 4), data.b);
    const auto other = loss.with([&](auto f) { return lasso_path(data.A, f, grid, options); });
    CHECK(path.status == Status::converged);
    CHECK(other.status == Status::converged);
    for (Index k = 0; k < 8; ++k) check_survives(data, path.fit(k), options);
    for (Index k = 0; k < std::ssize(other.steps); ++k) {
      const LossReference reference(data.A, loss, other.fit(k), options);
      CHECK(reference.relative <= 3 * options.tolerance);
      CHECK(other.steps[k].objective == Approx(reference.objective).epsilon(1e-7));
    }
    if (options.l1_ratio == 0) continue;
    CHECK(path.coefficients.col(0).nonZeros() + other.coefficients.col(0).nonZeros() == 0);
    CHECK(!lasso(data.A, data.b, 0.999 * path.steps[0].nu, options).coefficients.isZero(0));
  }
}

TEST_CASE("groups too large for a Gram matrix are solved by sweeps or conjugate gradients") {
  Random random(70);
  constexpr int rows = 4000, levels = 1100;
  Sparse A(rows, 2 * levels);
  A.reserve(Eigen::VectorXi::Constant(2 * levels, 20));
  for (int i = 0; i < rows; ++i) {
    A.insert(i, i % levels) = 1;
    A.insert(i, levels + random.integer(0, levels - 1)) = 1;
  }
  const VectorXd b = A * random.vector(2 * levels) + random.vector(rows);
  // So low a limit leaves no room for sweeps.
  LassoOptions<> options{.intercept = true, .max_iterations = GENERATE(25, 1000)};
  for (int j = 0; j < 2 * levels; ++j) options.groups.push_back(j / levels);
  const auto fit = lasso(A, b, 0.3 * max_nu(A, b, options), options);
  CHECK(fit.status == Status::converged);
  const VectorXd gradient = A.transpose() * (fit.predict(A) - b);
  for (const int first : {0, levels}) {
    const VectorXd unit = fit.coefficients.segment(first, levels).normalized();
    CHECK((gradient.segment(first, levels) / (fit.nu * std::sqrt(levels)) + unit).norm() < 1e-6);
  }
}

TEST_CASE("cross-validation with groups scores the refits of its folds") {
  Random random(71);
  const Regression data = regression(random, 20, 6);
  const LassoOptions<> options{
      .intercept = true, .standardize = true, .groups = {0, 1, 0, 1, 2, 2}};
  Folds folds;
  for (Index i = 0; i < 20; ++i) folds.fold_of_row.push_back(i / 10);
  double error = 0;
  for (const Index first : {0, 10}) {
    const auto fit = lasso(data.A.middleRows(first, 10), data.b.segment(first, 10), 1, options);
    error += (fit.predict(data.A) - data.b).segment(10 - first, 10).squaredNorm() / 20;
  }
  CHECK(lasso_cv(data.A, data.b, folds, {.nus = {2}}, options).mean_error[0] == Approx(error));
}

TEST_CASE("a limit bounds a coefficient that would separate the classes") {
  const MatrixXd A = Eigen::Vector2d(1, -1);
  const auto fit = lasso(A, Logistic{A.col(0)}, 0, {.upper_limits = VectorXd::Constant(1, 3)});
  CHECK(fit.status == Status::converged);
  CHECK(fit.coefficients[0] == 3);
}

TEST_CASE("bad groups and limits are named") {
  const MatrixXd A = MatrixXd::Identity(2, 2);
  const VectorXd ones = VectorXd::Ones(2);
  const auto refusal = [&](const LassoOptions<>& options) {
    return rejection([&] { lasso(A, ones, 1, options); });
  };
  CHECK(mentions(refusal({.groups = {1}}), "the size of groups"));
  CHECK(mentions(refusal({.lower_limits = ones}), "lower_limits"));
  CHECK(mentions(refusal({.upper_limits = ones * std::nan("")}), "upper_limits"));
  CHECK(mentions(refusal({.upper_limits = ones.head(1)}), "the size of upper_limits"));
  CHECK(mentions(refusal({.groups = {1, 1}, .upper_limits = ones}), "shares a label"));
  CHECK(mentions(refusal({.positive = true, .groups = {1, 1}}), "shares a label"));
}

}  // namespace
}  // namespace defbal::test
