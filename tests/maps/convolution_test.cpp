#include <numbers>

#include "defbal/linear/convolution_2d.hpp"
#include "defbal/linear/differences_2d.hpp"
#include "defbal/linear/stack.hpp"
#include "maps/map_checks.hpp"

namespace defbal::test {
namespace {

/// The matrix that a spectrum stands for.
Eigen::MatrixXd matrix_of(const GramSpectrum<>& spectrum, Index size) {
  Eigen::MatrixXd result(size, size);
  Eigen::VectorXd column(size);
  for (Index j = 0; j < size; ++j) {
    spectrum.filter(spectrum.eigenvalues, Eigen::VectorXd(Eigen::VectorXd::Unit(size, j)), column);
    result.col(j) = column;
  }
  return result;
}

}  // namespace

TEST_CASE("The cosine transform follows its definition at any length", "[maps]") {
  Random random(2);
  for (const Index n : {1, 2, 3, 4, 7, 8, 15, 16, 18, 35, 49, 61, 74, 131}) {
    CAPTURE(n);
    const Eigen::VectorXd x = random.vector(n);
    Eigen::VectorXd expected = Eigen::VectorXd::Zero(n);
    for (Index k = 0; k < n; ++k) {
      for (Index i = 0; i < n; ++i)
        expected[k] += x[i] * std::cos(std::numbers::pi * double(k * (2 * i + 1)) / double(2 * n));
      expected[k] *= std::sqrt((k == 0 ? 1 : 2) / double(n));
    }
    for (const Index rows : {n, Index{1}}) {
      detail::CosineTransform2D<double> transform(rows, n / rows);
      Eigen::VectorXd y(n);
      transform.forward(x.data(), y.data());
      CHECK((y - expected).norm() <= 1e-13 * x.norm());
      transform.inverse(y.data(), y.data());
      CHECK((y - x).norm() <= 1e-14 * x.norm());
    }
  }
}

TEMPLATE_TEST_CASE("Convolution2D equals its matrix by each kind of product", "[maps]", float,
                   double) {
  Random random(3);
  const auto check = [](const Eigen::MatrixXd& kernel, double most_taps) {
    for (const auto& [rows, cols] : {std::pair{10, 9}, {1, 4}, {3, 2}}) {
      CAPTURE(kernel.rows(), kernel.cols(), rows, cols);
      const Convolution2D map{detail::Matrix<TestType>(kernel.cast<TestType>()), rows, cols};
      check_map(map, convolution_matrix(kernel, rows, cols));
      CHECK(map.work().product <=
            detail::product_operations(detail::Storage::dense, most_taps * rows * cols));
    }
  };
  SECTION("direct") {
    check(random.matrix(3, 3), 9);
    check(Eigen::MatrixXd::Identity(7, 7), 7);
    check(Eigen::MatrixXd::Zero(1, 3), 0);
  }
  SECTION("separable") { check(random.vector(7) * random.vector(5).transpose(), 7 + 5); }
  SECTION("by transforms") {
    check(symmetrized(random.matrix(9, 7)), 40);
    check(random.matrix(11, 13), 100);
  }
}

TEST_CASE("Spectra give the Gram matrices", "[maps]") {
  const Index rows = 5;
  const Index cols = 6;
  const Eigen::MatrixXd skew = Random(4).matrix(3, 5);
  const Eigen::MatrixXd A = convolution_matrix(symmetrized(skew), rows, cols);
  const Eigen::MatrixXd D = differences_2d_matrix(rows, cols);
  Stack stack{Convolution2D{symmetrized(skew), rows, cols}, Identity{}, Differences2D{rows, cols}};
  const Eigen::MatrixXd gram =
      A.transpose() * A + D.transpose() * D + Eigen::MatrixXd::Identity(rows * cols, rows * cols);
  CHECK(matrix_of(stack.gram_spectrum(), rows * cols).isApprox(gram, 1e-13));

  // Away from the borders, any kernel gives the mean of its Gram matrix and its mirror image's.
  const Eigen::MatrixXd square = skew.leftCols(3);
  const Eigen::MatrixXd B = convolution_matrix(square, rows, cols);
  const Eigen::MatrixXd C = convolution_matrix(square.rowwise().reverse(), rows, cols);
  const Eigen::MatrixXd mean = (B.transpose() * B + C.transpose() * C) / 2;
  const GramSpectrum<> spectrum = Convolution2D{square, rows, cols}.gram_spectrum();
  const Index middle = 2 + 2 * rows;
  CHECK(matrix_of(spectrum, rows * cols).col(middle).isApprox(mean.col(middle), 1e-13));
}

TEST_CASE("Convolution2D rejects bad arguments", "[maps]") {
  const auto refusal = [](const Eigen::MatrixXd& kernel, Index rows, Index cols) {
    return rejection([&] { Convolution2D{kernel, rows, cols}; });
  };
  const Eigen::MatrixXd ones = Eigen::MatrixXd::Ones(3, 3);
  CHECK(mentions(refusal(ones, 0, 3), "rows of Convolution2D"));
  CHECK(mentions(refusal(ones, 3, -1), "cols of Convolution2D"));
  CHECK(mentions(refusal(ones, Index{1} << 32, Index{1} << 32), "rows * cols"));
  CHECK(mentions(refusal(ones.leftCols(2), 4, 4),
                 "odd sizes, so that it has a centre, but is 3 x 2"));
  CHECK(mentions(refusal({}, 4, 4), "is 0 x 0"));
  CHECK(mentions(refusal(NAN * ones, 4, 4), "NaN"));
}

}  // namespace defbal::test
