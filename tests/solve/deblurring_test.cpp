#include <numbers>

#include "defbal/functions/kullback_leibler.hpp"
#include "defbal/functions/term.hpp"
#include "defbal/functions/translated.hpp"
#include "defbal/linear/convolution_2d.hpp"
#include "defbal/linear/differences_2d.hpp"
#include "support/image_matrices.hpp"
#include "support/problems.hpp"

namespace defbal::test {
namespace {

/// A map of a user's own, with whatever spectrum it is given. It counts its products.
struct CountedMap {
  MatrixXd entries;
  GramSpectrum<> spectrum;
  long* products;

  Index rows() const { return entries.rows(); }
  Index cols() const { return entries.cols(); }
  void apply(VectorIn<double> x, VectorOut<double> out) const {
    ++*products;
    out = entries * x;
  }
  void apply_adjoint(VectorIn<double> y, VectorOut<double> out) const {
    out = entries.transpose() * y;
  }
  GramSpectrum<> gram_spectrum() const { return spectrum; }
};

struct BlurredImage {
  static constexpr Index rows = 7;
  static constexpr Index cols = 6;
  static constexpr double weight = 0.02;

  long products = 0;
  CountedMap A;
  MatrixXd D = differences_2d_matrix(rows, cols);
  VectorXd b;
  GroupL2Norm<> norm{weight, 2};
  Differences2D<> differences{rows, cols};

  explicit BlurredImage(const MatrixXd& kernel = symmetrized(Random(1).matrix(3, 3).cwiseAbs()))
      : A{convolution_matrix(kernel / kernel.sum(), rows, cols),
          Convolution2D{MatrixXd(kernel / kernel.sum()), rows, cols}.gram_spectrum(), &products} {
    MatrixXd image = MatrixXd::Constant(rows, cols, 0.2);
    image.block(1, 2, 4, 3).setOnes();
    b = A.entries * image.reshaped() + 0.02 * Random(2).vector(rows * cols);
  }

  /// Checks that p is a subgradient of the total variation, and that it cancels the other terms'.
  void check_optimal(const Result<>& result, const VectorXd& p, const VectorXd& others) const {
    CHECK(result.status == Status::converged);
    CHECK(result.method == "admm");
    const VectorXd jumps = D * result.x;
    for (Index k = 0; k < rows * cols; ++k) {
      CHECK(p.segment(2 * k, 2).norm() <= weight * (1 + 1e-9));
      CHECK(p.segment(2 * k, 2).dot(jumps.segment(2 * k, 2)) ==
            Approx(weight * jumps.segment(2 * k, 2).norm()).margin(1e-5));
    }
    CHECK((others + D.transpose() * p).norm() <= 1e-3);
  }

  VectorXd gradient(const VectorXd& x) const { return A.entries.transpose() * (A.entries * x - b); }

  /// The products in a sweep, of which a step has ten. Conjugate gradients would add two or more.
  double products_per_sweep(const Result<>& result) const {
    return static_cast<double>(products) / static_cast<double>(10 * result.inner_iterations);
  }
};

}  // namespace

TEST_CASE("least squares in a symmetric convolution has an exact x-update") {
  BlurredImage image;
  const LeastSquares fit{image.A, image.b};
  SECTION("beside total variation, also with new data and warm") {
    auto solver = make_solver(Problem{fit, image.norm, image.differences});
    const Result<> first = solver.solve();
    image.check_optimal(first, first.p, image.gradient(first.x));
    CHECK(image.products_per_sweep(first) < 0.5);

    solver.f().set_b(image.b *= 1.1);
    const Result<> second = solver.solve({}, first);
    image.check_optimal(second, second.p, image.gradient(second.x));
  }
  SECTION("scaled, and with bounds") {
    const Result<> result =
        solve(Problem{Scaled{fit, 3}, Term{image.norm, image.differences}, Term{Box{0.3, 0.9}}});
    image.check_optimal(result, result.term(0).p, 3 * image.gradient(result.x) + result.term(1).p);
    CHECK(result.x.maxCoeff() == Approx(0.9));
    CHECK(image.products_per_sweep(result) < 0.5);
  }
  SECTION("beside bounds alone") {
    const Result<> result = solve(Problem{fit, Box{0.3, 0.9}});
    const VectorXd moved = result.x - image.gradient(result.x);
    CHECK((moved.cwiseMax(0.3).cwiseMin(0.9) - result.x).norm() <= 1e-5);
    CHECK(image.products_per_sweep(result) < 1);
  }
}

TEST_CASE("a convolution among the rows has an exact x-update") {
  BlurredImage image;
  const Term variation{image.norm, image.differences};
  const auto check = [&](const Result<>& result, const VectorXd& slopes) {
    image.check_optimal(result, result.term(1).p, image.A.entries.transpose() * slopes);
    CHECK(image.products_per_sweep(result) < 1.8);
  };
  SECTION("under the L1 norm") {
    const Result<> result =
        solve(Problem{Zero{}, Term{Translated{L1Norm{}, image.b}, image.A}, variation},
              {.tolerance = 1e-4});
    const VectorXd slopes = result.term(0).p;
    const VectorXd misfit = image.A.entries * result.x - image.b;
    CHECK(slopes.cwiseAbs().maxCoeff() <= 1 + 1e-9);
    CHECK(slopes.dot(misfit) == Approx(misfit.lpNorm<1>()).margin(1e-3));
    check(result, slopes);
  }
  SECTION("under Poisson noise, with a bound as f") {
    const Result<> result =
        solve(Problem{Box{0, 10}, Term{KullbackLeibler{image.b}, image.A}, variation});
    check(result, 1 - image.b.array() / (image.A.entries * result.x).array());
  }
}

TEST_CASE("a spectrum that is not exact only preconditions") {
  BlurredImage image(MatrixXd{{3, 1, 0}, {0, 4, 1}, {0, 1, 2}});
  const auto products = [&] {
    image.products = 0;
    const Result<> result =
        solve(Problem{LeastSquares{image.A, image.b}, image.norm, image.differences});
    image.check_optimal(result, result.p, image.gradient(result.x));
    return image.products_per_sweep(result);
  };
  const double preconditioned = products();

  // This spectrum belongs to an image that is stored the other way round.
  image.A.spectrum.filter = Differences2D{image.cols, image.rows}.gram_spectrum().filter;
  CHECK(preconditioned < products());

  image.A.spectrum.eigenvalues[3] = -1;
  CHECK(mentions(rejection(products), "an eigenvalue of gram_spectrum()"));
}

TEST_CASE("maps may share a transform of their own") {
  // Hartley's transform diagonalises the Gram matrix of any circulant matrix.
  const Index n = 12;
  MatrixXd hartley(n, n);
  MatrixXd shift = MatrixXd::Zero(n, n);
  for (Index j = 0; j < n; ++j) {
    shift(j, (j + 1) % n) = 1;
    for (Index k = 0; k < n; ++k) {
      const double angle = 2 * std::numbers::pi * static_cast<double>(j * k) / n;
      hartley(k, j) = (std::cos(angle) + std::sin(angle)) / std::sqrt(n);
    }
  }
  long products = 0;
  long others = 0;
  const auto circulant = [&](double own, double next, long* count) {
    const MatrixXd entries = own * MatrixXd::Identity(n, n) + next * shift;
    const auto filter = [&](VectorIn<double> factors, VectorIn<double> v, VectorOut<double> out) {
      out = hartley * VectorXd(factors.cwiseProduct(hartley * v));
    };
    return CountedMap{
        entries, {MatrixXd(entries * hartley).colwise().squaredNorm(), filter}, count};
  };
  const CountedMap A = circulant(0.7, 0.3, &products);
  const CountedMap D = circulant(-1, 1, &others);
  const VectorXd b = Random(3).vector(n);
  const Result<> result = solve(Problem{LeastSquares{A, b}, L1Norm{0.2}, D});
  converges_to(
      solve(Problem{LeastSquares{MatrixXd(A.entries), b}, L1Norm{0.2}, MatrixXd(D.entries)}).x)(
      result);
  CHECK(products < 10 * result.inner_iterations);
}

TEST_CASE("a sweep of the penalty turns round where rounding holds it back") {
  using P = decltype(ready_made(Lasso{}));
  Subproblem<P> sub(
      Problem{LeastSquares{MatrixXd(MatrixXd::Ones(1, 1)), VectorXd::Ones(1)}, L1Norm{}});
  detail::SweepAdvice<P> advice;
  const auto rises = [&](double c, double imbalance) {
    sub.imbalance = imbalance;
    advice.count_steps(1000);
    return advice.advise({.penalty = c}, sub).value() > c;
  };
  CHECK(rises(1, 0.5));
  CHECK(rises(2, 5));
  CHECK(!rises(2, 5));
  CHECK(rises(2, 5));
}

}  // namespace defbal::test
