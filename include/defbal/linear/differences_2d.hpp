#pragma once

#include <limits>

#include "defbal/core/detail/map_work.hpp"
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
      Scalar from_above = 0;
      for (Index k = first; k <= last; ++k) {
        const Scalar down = k < last ? y[2 * k] : 0;
        const Scalar from_left = j > 0 ? y[2 * (k - height_) + 1] : 0;
        const Scalar right = j + 1 < width_ ? y[2 * k + 1] : 0;
        out[k] = (from_above - down) + (from_left - right);
        from_above = down;
      }
    }
  }

  detail::MapWork work() const {
    return {detail::product_operations(detail::Storage::dense, 2 * static_cast<double>(rows())),
            detail::infinity<double>};
  }

  /// out = (a I + c M'M)^-1 rhs. By cosine transforms, in about the same time for any size.
  void solve_normal(Scalar a, Scalar c, VectorIn<Scalar> rhs, VectorOut<Scalar> out) {
    detail::require_product_sizes(cols(), cols(), rhs.size(), out.size());
    detail::require_positive("a of solve_normal", a);
    detail::require_positive("c of solve_normal", c);
    system_.solve(height_, width_, a, c, rhs, out);
  }

 private:
  Index height_;
  Index width_;
  detail::GridSystem<Scalar> system_;
};

}  // namespace defbal
