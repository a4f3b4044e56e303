#include <limits>

#include "models/reference.hpp"

namespace defbal::test {
namespace {

const MatrixXd identity = MatrixXd::Identity(3, 3);
const VectorXd target = Eigen::Vector3d(3, -1, 0.2);

void check_coefficients(const LassoFit<>& fit, const VectorXd& expected) {
  CHECK(fit.status == Status::converged);
  CHECK(difference(fit.coefficients, expected) <= 1e-5);
  CHECK(((fit.coefficients.array() == 0) == (expected.array() == 0)).all());
}

TEST_CASE("lasso soft-thresholds when A is the identity") {
  const auto fit = lasso(identity, target, 0.5);
  check_coefficients(fit, Eigen::Vector3d(2.5, -0.5, 0));
  CHECK(fit.objective == Approx(0.27 + 1.5));
  check_coefficients(lasso(identity, target, 0), target);
  check_coefficients(lasso(identity, target, 3), VectorXd::Zero(3));
  check_coefficients(lasso(identity, VectorXd::Zero(3), 0.5), VectorXd::Zero(3));
  check_coefficients(lasso(identity, target, 0.5, {.penalty_weights = Eigen::Vector3d(1, 1, 0)}),
                     Eigen::Vector3d(2.5, -0.5, 0.2));
  check_coefficients(lasso(identity, target, 0.5, {.positive = true}), Eigen::Vector3d(2.5, 0, 0));
  check_coefficients(lasso(identity, target, 1, {.l1_ratio = 0.5}),
                     Eigen::Vector3d(2.5, -0.5, 0) / 1.5);
  check_coefficients(lasso(identity, target, 1, {.l1_ratio = 0}), target / 2);
}

TEST_CASE("lasso does not depend on units") {
  for (const double unit_size : {1e-6, 1e6}) {
    const MatrixXd A = unit_size * identity;
    check_coefficients(lasso(A, unit_size * target, 0.5 * unit_size * unit_size),
                       Eigen::Vector3d(2.5, -0.5, 0));
  }
  const MatrixXd uneven = Eigen::Vector2d(1e4, 1e-4).asDiagonal();
  const auto fit = lasso(uneven, VectorXd::Ones(2), 1e-5);
  CHECK(fit.status == Status::converged);
  CHECK(fit.coefficients[0] == Approx(1e-4));
  CHECK(fit.coefficients[1] == Approx(9000));
}

TEST_CASE("lasso resolves dependent columns by the penalty") {
  const VectorXd two = VectorXd::Constant(1, 2);
  const auto equal = lasso(MatrixXd(Eigen::RowVector2d(1, 1)), two, 0.5);
  CHECK(equal.coefficients.minCoeff() >= 0);
  CHECK(equal.coefficients.sum() == Approx(1.5));
  check_coefficients(lasso(MatrixXd(Eigen::RowVector2d(1, 2)), two, 1e-8), Eigen::Vector2d(0, 1));
}

TEST_CASE("zero and constant columns get a coefficient of exactly 0") {
  Random random(1);
  for (const Index cols : {4, 90}) {
    auto [A, b] = regression(random, 30, cols);
    A.col(1).setConstant(0.1);
    A.col(2).setZero();
    const Sparse sparse = A.sparseView();
    for (const double nu : {0.0, 0.3}) {
      const LassoOptions<> options{.intercept = true, .standardize = true};
      for (const auto& fit : {lasso(A, b, nu, options), lasso(sparse, b, nu, options)}) {
        CHECK(fit.status == Status::converged);
        CHECK(fit.coefficients.allFinite());
        CHECK(fit.coefficients.segment(1, 2).isZero(0));
      }
    }
  }
  check_coefficients(lasso(MatrixXd::Zero(3, 5).eval(), target, 0.5), VectorXd::Zero(5));
}

TEST_CASE("empty columns do not crowd the others out of the working set") {
  MatrixXd A = MatrixXd::Zero(3, 2000);
  A.leftCols(3) = identity;
  VectorXd expected = VectorXd::Zero(2000);
  expected.head(2) << 2.5, -0.5;
  check_coefficients(lasso(Sparse(A.sparseView()), target, 0.5, {.time_limit = 60}), expected);
}

TEST_CASE("a sample weight of 2 repeats a row, and one of 0 removes it") {
  Random random(2);
  const auto [A, b] = regression(random, 20, 8);
  LassoOptions<> options{.intercept = true, .standardize = true, .tolerance = 1e-10};
  MatrixXd edited_A = A;
  VectorXd edited_b = b;
  edited_A.row(0) = A.row(5);
  edited_b[0] = b[5];
  const auto expected = lasso(edited_A, edited_b, 1, options);

  options.sample_weights = VectorXd::Ones(20);
  options.sample_weights[0] = 0;
  options.sample_weights[5] = 2;
  for (const auto& fit : {lasso(A, b, 1, options), lasso(Sparse(A.sparseView()), b, 1, options)}) {
    check_coefficients(fit, expected.coefficients);
    CHECK(fit.intercept == Approx(expected.intercept));
  }
}

TEST_CASE("every way to store A gives the same fit") {
  Random random(3);
  auto [A, b] = regression(random, 25, 70);
  thin_out(random, A, 0.4);
  const LassoOptions<> options{.intercept = true, .tolerance = 1e-9};
  const VectorXd expected = lasso(A, b, 0.5, options).coefficients;

  MatrixXd larger = random.matrix(30, 80);
  larger.block(2, 3, 25, 70) = A;
  Sparse uncompressed = A.sparseView();
  uncompressed.reserve(Eigen::VectorXi::Constant(70, 2));
  using ByRows = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
  check_coefficients(lasso(ByRows(A), b, 0.5, options), expected);
  check_coefficients(lasso(larger.block(2, 3, 25, 70), b, 0.5, options), expected);
  check_coefficients(lasso(uncompressed, b, 0.5, options), expected);
  check_coefficients(
      lasso(Eigen::SparseMatrix<double, Eigen::RowMajor>(uncompressed), b, 0.5, options), expected);
}

TEST_CASE("a sparse A with an intercept is not made dense") {
  // Dense, it would take 320 GB.
  const Index size = 200'000;
  Sparse A(size, size);
  A.setIdentity();
  VectorXd b = VectorXd::Constant(size, 7);
  b[5] += 3;
  const auto fit = lasso(A, b, 1, {.intercept = true});
  CHECK(fit.status == Status::converged);
  CHECK(fit.coefficients[5] == Approx(2).epsilon(1e-4));
  CHECK(fit.predict(A)[0] == Approx(7));
}

TEST_CASE("with an intercept, huge means change nothing, in a dense or a sparse A") {
  Random random(9);
  const Regression data = regression(random, 40, 5);
  const MatrixXd shifted = data.A.array() + 1.7e9;
  const LassoOptions<> options{.intercept = true, .tolerance = 1e-10};
  const auto plain = lasso(MatrixXd(shifted.array() - 1.7e9), data.b, 0.1, options);
  for (const auto& fit : {lasso(shifted, data.b, 0.1, options),
                          lasso(Sparse(shifted.sparseView()), data.b, 0.1, options)}) {
    CHECK(fit.status == Status::converged);
    CHECK(difference(fit.coefficients, plain.coefficients) < 1e-9);
    CHECK(fit.objective == Approx(plain.objective).epsilon(1e-9));
  }
}

TEST_CASE("without an intercept, huge means give the optimum or no claim to it") {
  Random random(10);
  const MatrixXd noise = random.matrix(40, 5);
  const VectorXd b = noise.col(0) - noise.col(1) + 0.1 * random.vector(40);
  for (const double mean : {1e3, 1e6, 1e7, 1e8}) {
    CAPTURE(mean);
    const MatrixXd A = noise.array() + mean;
    const auto fit = lasso(A, b, 0.1);
    CHECK(fit.objective == Approx(Reference(A, b, fit).objective));
    if (mean == 1e3) CHECK(fit.status == Status::converged);
    const double at_truth = (b - A.col(0) + A.col(1)).squaredNorm() / 2 + 0.2;
    if (fit.status == Status::converged) CHECK(fit.objective <= at_truth);
  }
}

TEST_CASE("lasso works in float, and says when a tolerance is out of reach") {
  Random random(4);
  const auto [A, b] = regression(random, 40, 100);
  const Eigen::MatrixXf single = A.cast<float>();
  const auto fit = lasso(single, b.cast<float>(), 2);
  CHECK(fit.status == Status::converged);
  CHECK(difference(fit.coefficients.cast<double>(), lasso(A, b, 2).coefficients) < 1e-3);
  CHECK(lasso(single, b.cast<float>(), 2, {.tolerance = 1e-12}).status == Status::stalled);
}

TEST_CASE("a fit that is cut short says so, and is measured as it is") {
  Random random(5);
  const auto data = regression(random, 100, 2500);
  const MatrixXd& A = data.A;
  const VectorXd& b = data.b;
  const double nu = 0.02 * max_nu(A, b);
  const double optimum = lasso(A, b, nu, {.tolerance = 1e-10}).objective;
  const auto check_cut = [&](const LassoOptions<>& options, Status status) {
    const auto fit = lasso(A, b, nu, options);
    const Reference reference(A, b, fit);
    CHECK(fit.status == status);
    CHECK(fit.optimality_distance == Approx(reference.distance));
    CHECK(fit.objective == Approx(reference.objective));
    CHECK(fit.objective - fit.duality_gap <= optimum);
  };
  check_cut({.max_iterations = 2}, Status::iteration_limit);
  check_cut({.time_limit = 0}, Status::time_limit);
  check_cut({.callback = [](const LassoProgress&) { return Decision::stop; }}, Status::stopped);
}

TEST_CASE("lasso names bad input") {
  const double nan = std::numeric_limits<double>::quiet_NaN();
  const auto refusal = [](const MatrixXd& A, const VectorXd& b, double nu,
                          const LassoOptions<>& options = {}) {
    return rejection([&] { lasso(A, b, nu, options); });
  };
  MatrixXd spoilt = MatrixXd::Ones(40, 6000);
  spoilt(1, 2) = nan;
  CHECK(mentions(refusal(spoilt, VectorXd::Ones(40), 1),
                 "A has a NaN or an infinity in row 1, column 2"));
  CHECK(mentions(refusal(spoilt.array() - 1, VectorXd::Ones(40), 1), "in row 1, column 2"));
  CHECK(mentions(refusal(spoilt.topLeftCorner(3, 3), target, 1), "A has a NaN"));
  CHECK(mentions(rejection([&] { lasso(Sparse(spoilt.topRows(3).sparseView()), target, 1); }),
                 "A has a NaN"));
  CHECK(mentions(refusal(identity, nan * target, 1), "b has a NaN"));
  CHECK(mentions(refusal(1e200 * identity, target, 1), "overflow"));
  CHECK(mentions(refusal(1e-200 * identity, target, 1), "underflow"));
  CHECK(mentions(refusal(identity, target.head(2), 1), "the size of b is 2"));
  CHECK(mentions(refusal(identity, target, -1), "nu"));
  CHECK(mentions(refusal(identity, target, 1, {.l1_ratio = nan}), "l1_ratio"));
  CHECK(mentions(refusal(identity, target, 1, {.sample_weights = target}), "sample_weights"));
  CHECK(mentions(refusal(identity, target, 1, {.sample_weights = VectorXd::Zero(3)}),
                 "sample weights"));
  CHECK(mentions(refusal(identity, target, 1, {.penalty_weights = VectorXd::Ones(2)}),
                 "penalty_weights"));
  CHECK(mentions(refusal(identity, target, 1, {.tolerance = 0}), "tolerance"));
  CHECK(mentions(rejection([] { lasso(identity, target, 1).predict(MatrixXd(2, 2)); }),
                 "columns of A"));
}

}  // namespace
}  // namespace defbal::test
