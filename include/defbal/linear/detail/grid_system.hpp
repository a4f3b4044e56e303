#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>
#include <type_traits>
#include <utility>

#include "defbal/linear/detail/cosine_transform.hpp"

namespace defbal::detail {

/// Solves (a I + c L) X = B for the Laplacian L of a grid. Cosines along the shorter side leave a
/// tridiagonal system along the other side for each frequency.
template <std::floating_point Scalar>
class GridSystem {
 public:
  void solve(Index height, Index width, Scalar a, Scalar c, VectorIn<Scalar> rhs,
             VectorOut<Scalar> out) {
    const Eigen::Map<const Matrix<Scalar>> image(rhs.data(), height, width);
    Eigen::Map<Matrix<Scalar>> solution(out.data(), height, width);
    if (width <= height) return solve_tall(a, c, image, solution);
    solve_tall(a, c, image.transpose(), solution.transpose());
  }

 private:
  /// Lee's halving would lose too many of a float's digits.
  using Real = std::common_type_t<Scalar, double>;
  using Transform = CosineTransform<Real>;

  template <DenseMatrix In, DenseMatrix Out>
  void solve_tall(Real a, Real c, const In& image, Out solution) {
    const Index length = image.rows();
    const Index n = image.cols();
    if (std::exchange(shift_, a / c) != a / c) factor(n, length);
    for (Index top = 0; top < length; top += Transform::rows) {
      const Index count = (std::min)(Transform::rows, length - top);
      transform_.panel.setZero();
      transform_.panel.topRows(count) = image.middleRows(top, count).template cast<Real>();
      transform_.forward();
      transform_.panel.col(0) /= 2;
      for (Index j = top; j < top + count; ++j) {
        work_.col(j) = transform_.panel.row(j - top).transpose() * (2 / c / static_cast<Real>(n));
        if (j > 0) work_.col(j) += work_.col(j - 1);
        work_.col(j).array() *= inverse_pivots_.col(j).array();
      }
    }
    for (Index end = length; end > 0; end -= Transform::rows) {
      const Index count = (std::min)(Transform::rows, end);
      const Index top = end - count;
      transform_.panel.setZero();
      for (Index j = end; j-- > top;) {
        if (j + 1 < length) work_.col(j) += inverse_pivots_.col(j).cwiseProduct(work_.col(j + 1));
        transform_.panel.row(j - top) = work_.col(j).transpose();
      }
      transform_.transposed();
      solution.middleRows(top, count) = transform_.panel.topRows(count).template cast<Scalar>();
    }
  }

  /// A pivot is 1 plus an excess, which is kept apart since a slight shift would be lost beside 1.
  void factor(Index n, Index length) {
    transform_.prepare(n);
    work_.resize(n, length);
    inverse_pivots_.resize(n, length);
    for (Index k = 0; k < n; ++k) {
      const Real sine =
          std::sin(std::numbers::pi_v<Real> * static_cast<Real>(k) / static_cast<Real>(2 * n));
      const Real diagonal = shift_ + 4 * sine * sine;
      Real excess = diagonal;
      for (Index j = 0; j + 1 < length; ++j) {
        inverse_pivots_(k, j) = 1 / (1 + excess);
        excess = diagonal + excess * inverse_pivots_(k, j);
      }
      inverse_pivots_(k, length - 1) = 1 / excess;
    }
  }

  Real shift_ = -1;
  Transform transform_;
  Matrix<Real> work_, inverse_pivots_;
};

}  // namespace defbal::detail
