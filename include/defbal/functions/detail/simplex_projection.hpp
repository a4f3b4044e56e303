#pragma once

#include <algorithm>
#include <cmath>

#include "defbal/core/types.hpp"
#include "defbal/functions/detail/clip.hpp"
#include "defbal/functions/detail/wide.hpp"

namespace defbal::detail {

/// The projection of u onto {x >= 0, sum x = total}: max(u_i - threshold, 0). The threshold is held
/// as a depth below the largest entry, so that a small total is not lost beside large entries.
template <std::floating_point Scalar>
class SimplexProjection {
 public:
  /// Newton's method on the sum, which is convex and piecewise linear in the depth (Michelot's
  /// algorithm). Each pass drops entries; the first that drops none only removes rounding error.
  template <DenseMatrix Entries>
  SimplexProjection(const Entries& u, Scalar total)
      : top_(u.template maxCoeff<Eigen::PropagateNaN>()), depth_(total) {
    for (Index before = u.size() + 1;;) {
      Index count = 0;
      Wide<Scalar> sum = 0;
      for (Index i = 0; i < u.size(); ++i) {
        const Wide<Scalar> above = height(u[i]);
        count += above >= 0 ? 1 : 0;
        sum += positive_part(above);
      }
      const auto slope = static_cast<Wide<Scalar>>(count);
      depth_ = (std::max)(depth_ - (sum - total) / slope, total / slope);
      if (count >= before) break;
      before = count;
    }
  }

  Scalar threshold() const { return static_cast<Scalar>(top_ - depth_); }
  Scalar project(Scalar entry) const { return static_cast<Scalar>(positive_part(height(entry))); }

  /// Applies the Jacobian at u in place: centres the entries that stay positive, zeroes the rest.
  template <DenseMatrix Entries>
  void differentiate(const Entries& u, VectorOut<Scalar> direction) const {
    Wide<Scalar> count = 0;
    Wide<Scalar> sum = 0;
    for (Index i = 0; i < u.size(); ++i) {
      if (height(u[i]) > 0) {
        ++count;
        sum += direction[i];
      }
    }
    const auto mean = static_cast<Scalar>(count > 0 ? sum / count : 0);
    for (Index i = 0; i < u.size(); ++i) direction[i] = height(u[i]) > 0 ? direction[i] - mean : 0;
  }

  /// 1 for the entries that stay positive, and 0 for the rest.
  template <DenseMatrix Entries>
  void mark_support(const Entries& u, VectorOut<Scalar> out) const {
    for (Index i = 0; i < u.size(); ++i) out[i] = height(u[i]) > 0 ? 1 : 0;
  }

 private:
  Wide<Scalar> height(Scalar entry) const { return depth_ - (top_ - entry); }

  Wide<Scalar> top_;
  Wide<Scalar> depth_;
};

template <DenseMatrix Entries>
Wide<typename Entries::Scalar> l1_length(const Entries& v) {
  return v.template cast<Wide<typename Entries::Scalar>>().cwiseAbs().sum();
}

/// Outside the L1 ball, its projection is that of the magnitudes onto a simplex.
template <std::floating_point Scalar>
void l1_projection_derivative(VectorIn<Scalar> v, Scalar radius, VectorIn<Scalar> direction,
                              VectorOut<Scalar> out) {
  if (l1_length(v) < radius || v.size() == 0) {
    out = direction;
    return;
  }
  out = direction.cwiseProduct(v.cwiseSign());
  SimplexProjection<Scalar>(v.cwiseAbs(), radius).differentiate(v.cwiseAbs(), out);
  out = out.cwiseProduct(v.cwiseSign());
}

template <std::floating_point Scalar>
void l1_projection_diagonal(VectorIn<Scalar> v, Scalar radius, VectorOut<Scalar> out) {
  out.setOnes();
  if (l1_length(v) < radius || v.size() == 0) return;
  SimplexProjection<Scalar>(v.cwiseAbs(), radius).mark_support(v.cwiseAbs(), out);
}

}  // namespace defbal::detail
