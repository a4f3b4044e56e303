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

  static constexpr Index rows = Transform::rows;
  /// So many systems are solved side by side. Their numbers are stored in the order of their use.
  static constexpr Index band = 8;
  using Bands = Eigen::Array<Real, band, Eigen::Dynamic, Eigen::ColMajor>;
  using Band = Eigen::Array<Real, band, 1>;

  template <DenseMatrix In, DenseMatrix Out>
  void solve_tall(Real a, Real c, const In& image, Out solution) {
    const Index length = image.rows();
    const Index n = image.cols();
    if (std::exchange(shift_, a / c) != a / c) factor(n, length);
    auto& panel = transform_.panel;
    carried_.setZero();
    for (Index top = 0; top < length; top += rows) {
      const Index count = (std::min)(rows, length - top);
      if (count < rows) panel.setZero();
      panel.topLeftCorner(count, n) = image.middleRows(top, count).template cast<Real>();
      transform_.forward();
      panel.col(0) /= 2;
      eliminate(top, count, 2 / c / static_cast<Real>(n));
    }
    carried_.setZero();
    for (Index top = (length - 1) / rows * rows; top >= 0; top -= rows) {
      const Index count = (std::min)(rows, length - top);
      substitute(top, count);
      transform_.transposed();
      solution.middleRows(top, count) = panel.topLeftCorner(count, n).template cast<Scalar>();
    }
  }

  /// Down the `count` rows from `top`, whose right sides are in the panel.
  void eliminate(Index top, Index count, Real scale) {
    for (Index b = 0, at = top * carried_.cols(); b < carried_.cols(); ++b) {
      Band last = carried_.col(b);
      for (Index j = 0; j < count; ++j, ++at) {
        last = (last + scale * Band(in_panel(j, b))) * inverse_pivots_.col(at);
        work_.col(at) = last;
      }
      carried_.col(b) = last;
    }
  }

  /// Back up those rows, into the panel.
  void substitute(Index top, Index count) {
    for (Index b = carried_.cols() - 1, at = (top + count) * carried_.cols() - 1; b >= 0; --b) {
      Band last = carried_.col(b);
      for (Index j = count - 1; j >= 0; --j, --at) {
        last = work_.col(at) + last * inverse_pivots_.col(at);
        in_panel(j, b) = last;
      }
      carried_.col(b) = last;
    }
  }

  auto in_panel(Index j, Index b) { return transform_.panel.template block<1, band>(j, b * band); }

  /// A pivot is 1 plus an excess, which is kept apart since a slight shift would be lost beside 1.
  void factor(Index n, Index length) {
    Bands diagonal = Bands::Ones(band, (n + band - 1) / band);
    transform_.prepare(n, diagonal.size());
    for (Index k = 0; k < n; ++k) {
      const Real sine =
          std::sin(std::numbers::pi_v<Real> * static_cast<Real>(k) / static_cast<Real>(2 * n));
      diagonal(k) = shift_ + 4 * sine * sine;
    }
    work_.resize(band, diagonal.cols() * length);
    inverse_pivots_.resizeLike(work_);
    carried_.resizeLike(diagonal);
    Bands excess = diagonal;
    for (Index top = 0, at = 0; top < length; top += rows) {
      for (Index b = 0; b < diagonal.cols(); ++b) {
        for (Index j = top; j < (std::min)(top + rows, length); ++j, ++at) {
          inverse_pivots_.col(at) = (excess.col(b) + (j + 1 < length ? 1 : 0)).inverse();
          excess.col(b) = diagonal.col(b) + excess.col(b) * inverse_pivots_.col(at);
        }
      }
    }
  }

  Real shift_ = -1;
  Transform transform_;
  Bands work_, inverse_pivots_;
  Bands carried_;  // From one panel to the next.
};

}  // namespace defbal::detail
