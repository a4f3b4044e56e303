#pragma once

#include <cmath>
#include <limits>
#include <numbers>
#include <utility>

#include "defbal/core/detail/map_work.hpp"
#include "defbal/core/gram_spectrum.hpp"
#include "defbal/linear/detail/cosine_transform_2d.hpp"
#include "defbal/linear/detail/grid_system.hpp"
#include "defbal/linear/detail/product_sizes.hpp"

namespace defbal {

/// The forward differences of a rows x cols image X, which is stored column by column. Pixel
/// k = i + rows j has two neighbouring outputs:
///
///     out[2k]     = X(i + 1, j) - X(i, j), or 0 in the last row;
///     out[2k + 1] = X(i, j + 1) - X(i, j), or 0 in the last column.
///
/// So L1Norm of the output is the anisotropic total variation, and groups of two give the
/// isotropic:
///
///     Problem denoising{f, GroupL2Norm{weight, 2}, Differences2D{rows, cols}};
template <std::floating_point Real = double>
class Differences2D {
 public:
  using Scalar = Real;

  Differences2D(Index rows, Index cols) : height_(rows), width_(cols) {
    detail::require_positive("rows of Differences2D", static_cast<double>(rows));
    detail::require_positive("cols of Differences2D", static_cast<double>(cols));
    detail::require(rows <= (std::numeric_limits<Index>::max)() / 2 / cols,
                    "rows * cols of Differences2D", "at most half the largest Index",
                    static_cast<double>(rows) * static_cast<double>(cols));
  }

  Index rows() const { return 2 * cols(); }
  Index cols() const { return height_ * width_; }

  void apply(VectorIn<Scalar> x, VectorOut<Scalar> out) const {
    detail::require_product_sizes(rows(), cols(), x.size(), out.size());
    for (Index j = 0; j < width_; ++j) {
      const Index first = j * height_;
      const Index last = first + height_ - 1;
      // The last column is its own neighbour, which keeps branches out of the loop.
      const Index across = j + 1 < width_ ? height_ : 0;
      for (Index k = first; k < last; ++k) {
        out[2 * k] = x[k + 1] - x[k];
        out[2 * k + 1] = x[k + across] - x[k];
      }
      out[2 * last] = 0;
      out[2 * last + 1] = x[last + across] - x[last];
    }
  }

  void apply_adjoint(VectorIn<Scalar> y, VectorOut<Scalar> out) const {
    detail::require_product_sizes(rows(), cols(), out.size(), y.size());
    for (Index j = 0; j < width_; ++j) {
      const Index first = j * height_;
      const Index last = first + height_ - 1;
      const auto at_border = [&](Index k) {
        out[k] = ((k > first ? y[2 * k - 2] : 0) - (k < last ? y[2 * k] : 0)) +
                 ((j > 0 ? y[2 * (k - height_) + 1] : 0) - (j + 1 < width_ ? y[2 * k + 1] : 0));
      };
      if (j == 0 || j + 1 == width_) {
        for (Index k = first; k <= last; ++k) at_border(k);
        continue;
      }
      // This loop has no branches, so that a compiler vectorises it.
      for (Index k = first + 1; k < last; ++k)
        out[k] = (y[2 * k - 2] - y[2 * k]) + (y[2 * (k - height_) + 1] - y[2 * k + 1]);
      at_border(first);
      at_border(last);
    }
  }

  detail::MapWork work() const {
    return {detail::product_operations(detail::Storage::dense, 2 * static_cast<double>(rows())),
            detail::infinity<double>};
  }

  /// out = (a I + c M'M)^-1 rhs. It transforms along one side only, which may be widened. So it
  /// takes about the same time for any size, where the spectrum takes twice that for a prime.
  void solve_normal(Scalar a, Scalar c, VectorIn<Scalar> rhs, VectorOut<Scalar> out) {
    detail::require_product_sizes(cols(), cols(), rhs.size(), out.size());
    detail::require_positive("a of solve_normal", a);
    detail::require_positive("c of solve_normal", c);
    system_.solve(height_, width_, a, c, rhs, out);
  }

  /// By the cosine transform, in which it is exact.
  GramSpectrum<Scalar> gram_spectrum() const {
    const auto of_path = [](Index k, Index n) {
      const Scalar angle = std::numbers::pi_v<Scalar> * static_cast<Scalar>(k);
      const Scalar sine = std::sin(angle / static_cast<Scalar>(2 * n));
      return 4 * sine * sine;
    };
    Vector<Scalar> eigenvalues(cols());
    for (Index i = 0; i < height_; ++i) eigenvalues[i] = of_path(i, height_);
    for (Index j = 1; j < width_; ++j) {
      const Scalar across = of_path(j, width_);
      for (Index i = 0; i < height_; ++i) eigenvalues[i + height_ * j] = eigenvalues[i] + across;
    }
    return {std::move(eigenvalues), detail::CosineTransform2D<Scalar>(height_, width_)};
  }

 private:
  Index height_;
  Index width_;
  detail::GridSystem<Scalar> system_;
};

}  // namespace defbal
