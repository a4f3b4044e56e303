#pragma once

#include <algorithm>
#include <vector>

#include "defbal/core/types.hpp"

namespace defbal::detail {

/// A convolution with mirrored borders, as a sum of shifted images: one for each entry of the
/// kernel that is not zero.
template <std::floating_point Scalar>
class MirroredStencil {
 public:
  MirroredStencil(const Matrix<Scalar>& kernel, Index rows, Index cols) : rows_(rows), cols_(cols) {
    for (Index b = 0; b < kernel.cols(); ++b) {
      for (Index a = 0; a < kernel.rows(); ++a) {
        if (kernel(a, b) != 0)
          taps_.push_back({a - kernel.rows() / 2, b - kernel.cols() / 2, kernel(a, b)});
      }
    }
  }

  /// Each takes one multiplication for each pixel.
  double taps() const { return static_cast<double>(taps_.size()); }

  void multiply(bool adjoint, VectorIn<Scalar> v, VectorOut<Scalar> out) const {
    // The adjoint adds to several columns at a time.
    if (adjoint) out.setZero();
    for (Index j = 0; j < cols_; ++j) {
      if (!adjoint) out.segment(j * rows_, rows_).setZero();
      for (const Tap& tap : taps_) {
        const Index source = mirrored(j - tap.across, cols_) * rows_;
        const Index target = j * rows_;
        const Index first = std::clamp<Index>(tap.down, 0, rows_);
        const Index last = std::clamp<Index>(rows_ + tap.down, 0, rows_);
        if (first < last) {
          const Index from = source + first - tap.down;
          const Index to = target + first;
          out.segment(adjoint ? from : to, last - first) +=
              tap.weight * v.segment(adjoint ? to : from, last - first);
        }
        // The other rows come from beyond the top or the bottom.
        for (Index i = first > 0 ? 0 : last; i < (first > 0 ? first : rows_); ++i) {
          const Index from = source + mirrored(i - tap.down, rows_);
          out[adjoint ? from : target + i] += tap.weight * v[adjoint ? target + i : from];
        }
      }
    }
  }

 private:
  struct Tap {
    Index down, across;
    Scalar weight;
  };

  /// A kernel that is larger than the image sees it mirrored several times.
  static Index mirrored(Index i, Index n) {
    while (i < 0 || i >= n) i = i < 0 ? -1 - i : 2 * n - 1 - i;
    return i;
  }

  Index rows_, cols_;
  std::vector<Tap> taps_;
};

}  // namespace defbal::detail
