#include "models/reference.hpp"

namespace defbal::test {
namespace {

TEST_CASE("awkward problems converge, and survive an independent check") {
  for (int seed = 0; seed < 200; ++seed) {
    CAPTURE(seed);
    Random random(seed);
    const Regression data = awkward_regression(random);
    const LassoOptions<> options = random_options(random, data.A.rows(), data.A.cols());
    const double nu = max_nu(data.A, data.b, options) * std::pow(10, random.uniform(-4, 0.1));
    const auto dense = lasso(data.A, data.b, nu, options);
    const auto sparse = lasso(Sparse(data.A.sparseView()), data.b, nu, options);
    for (const auto& fit : {dense, sparse}) {
      CHECK(fit.status == Status::converged);
      check_survives(data, fit, options);
      // Each gap brackets the optimum, so it also reaches down to the other fit.
      const double lower = std::min(dense.objective, sparse.objective);
      CHECK(fit.objective - fit.duality_gap <= lower + 1e-12 * data.b.squaredNorm());
    }
  }
}

TEST_CASE("every step of a path survives an independent check") {
  for (int seed = 0; seed < 15; ++seed) {
    CAPTURE(seed);
    Random random(1000 + seed);
    const Regression data = awkward_regression(random);
    const LassoOptions<> options = random_options(random, data.A.rows(), data.A.cols());
    const Grid grid{.count = 30};
    for (const auto& path : {lasso_path(data.A, data.b, grid, options),
                             lasso_path(Sparse(data.A.sparseView()), data.b, grid, options)}) {
      REQUIRE(path.steps.size() == 30);
      CHECK(path.status == Status::converged);
      for (Index k = 0; k < 30; ++k) check_survives(data, path.fit(k), options);
    }
  }
}

TEST_CASE("wide problems are solved, also where they are too large for a Gram matrix") {
  Random random(7);
  Regression data = regression(random, 41, 5003);
  data.A.col(9) *= 1e4;
  for (const LassoOptions<>& options :
       {LassoOptions<>{}, LassoOptions<>{.intercept = true, .standardize = true, .positive = true},
        LassoOptions<>{.standardize = true, .l1_ratio = 0, .max_iterations = 60}}) {
    const auto fit = lasso(data.A, data.b, 1, options);
    CHECK(fit.status == Status::converged);
    check_survives(data, fit, options);
  }
}

TEST_CASE("columns that are nearly orthogonal are solved by sweeps alone") {
  Random random(21);
  Regression data = regression(random, 300, 500, 0);
  thin_out(random, data.A, 0.03);
  data.A.col(0).array() += 100;  // Its mean dwarfs its spread, yet one entry is not stored.
  data.A(7, 0) = 0;
  const LassoOptions<> weighted{
      .intercept = true, .standardize = true, .sample_weights = random.vector(300).cwiseAbs()};
  for (const LassoOptions<>& options : {LassoOptions<>{.intercept = true}, weighted}) {
    const double nu = 0.2 * max_nu(data.A, data.b, options);
    for (const auto& fit : {lasso(data.A, data.b, nu, options),
                            lasso(Sparse(data.A.sparseView()), data.b, nu, options)}) {
      CHECK(fit.status == Status::converged);
      CHECK(fit.outer_iterations == 0);
      check_survives(data, fit, options);
    }
  }
}

TEST_CASE("Newton steps take over where sweeps are slow") {
  Random random(22);
  const Regression data = regression(random, 40, 200, 0.9999);
  const auto fit = lasso(data.A, data.b, 1e-4 * max_nu(data.A, data.b));
  CHECK(fit.status == Status::converged);
  CHECK(fit.outer_iterations > 0);
  CHECK(fit.inner_iterations < 1000);
  check_survives(data, fit, {});
}

TEST_CASE("tall paths are checked on the columns whose products were never formed") {
  Random random(23);
  Regression one_hot{MatrixXd::Zero(300, 40), random.vector(300)};
  for (Index i = 0; i < 300; ++i) {
    for (Index first = 0; first < 40; first += 10) one_hot.A(i, first + random.integer(0, 9)) = 1;
  }
  for (const Regression& data : {regression(random, 400, 70), one_hot}) {
    for (const LassoOptions<>& options : {LassoOptions<>{}, LassoOptions<>{.intercept = true}}) {
      const auto path = lasso_path(data.A, data.b, {.count = 8}, options);
      CHECK(path.status == Status::converged);
      for (Index k = 0; k < 8; ++k) check_survives(data, path.fit(k), options);
    }
  }
}

TEST_CASE("long sparse columns give the same fit with their entries in either order") {
  Random random(24);
  Regression data = regression(random, 4000, 12);
  thin_out(random, data.A, 0.1);
  data.A.middleRows(1000, 1500).setZero();
  const LassoOptions<> options{.intercept = GENERATE(false, true)};
  const auto fit = lasso(data.A, data.b, 0.5, options);
  CHECK(fit.status == Status::converged);
  check_survives(data, fit, options);

  Sparse reversed = data.A.sparseView();
  for (Index j = 0; j < reversed.cols(); ++j) {
    const int start = reversed.outerIndexPtr()[j], end = reversed.outerIndexPtr()[j + 1];
    std::reverse(reversed.innerIndexPtr() + start, reversed.innerIndexPtr() + end);
    std::reverse(reversed.valuePtr() + start, reversed.valuePtr() + end);
  }
  CHECK(difference(lasso(reversed, data.b, 0.5, options).coefficients, fit.coefficients) < 1e-5);
}

}  // namespace
}  // namespace defbal::test
