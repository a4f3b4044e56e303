#pragma once

#include <cmath>
#include <vector>

#include "defbal/functions/detail/clip.hpp"
#include "defbal/functions/detail/sizes.hpp"
#include "defbal/functions/detail/wide.hpp"

namespace defbal {

/// weight sum_i |x_(i+1) - x_i|. The prox is exact and takes linear time, by dynamic programming.
///
///     TotalVariation1D g{0.5};
///
/// Let h_k be the derivative, in x_k, of the least cost of entries 0 to k. It is increasing and
/// piecewise linear, and with lambda = step * weight, h_k(x) = clip(h_(k-1)(x), -lambda, lambda) +
/// x - v_k. The last entry is the root of its h. Going back, x_k is x_(k+1) clipped to where |h_k|
/// <= lambda.
template <std::floating_point Real = double>
class TotalVariation1D {
 public:
  using Scalar = Real;

  explicit TotalVariation1D(Scalar weight = 1) { set_weight(weight); }

  void set_weight(Scalar weight) {
    detail::require_non_negative("the weight of TotalVariation1D", weight);
    weight_ = weight;
  }

  Scalar value(VectorIn<Scalar> x) const {
    Wide sum = 0;
    for (Index i = 1; i < x.size(); ++i) sum += std::abs(x[i] - x[i - 1]);
    return weight_ * static_cast<Scalar>(sum);
  }

  void prox(VectorIn<Scalar> v, Scalar step, VectorOut<Scalar> out) {
    detail::require_sizes(any_size, v, out);
    const Index n = v.size();
    if (n == 0) return;
    reach_.resize(n);
    knots_.resize(2 * n);
    const Wide lambda = Wide{step} * weight_;
    // The constant case is set apart because a vast lambda would swamp the digits of v.
    out[n - 1] = flattens(v, lambda) ? open_every_reach(v) : sweep_forward(v, lambda);
    for (Index k = n - 2; k >= 0; --k) {
      out[k] = detail::clip(out[k + 1], reach_[k].lower, reach_[k].upper);
    }
  }

  /// Averages the direction over each flat piece of the prox.
  void prox_derivative(VectorIn<Scalar> v, Scalar step, VectorIn<Scalar> direction,
                       VectorOut<Scalar> out) {
    detail::require_sizes(any_size, v, direction, out);
    prox(v, step, out);
    Index first = 0;
    for (Index k = 0; k < v.size(); ++k) {
      if (k + 1 < v.size() && reach_[k].lower < out[k + 1] && out[k + 1] < reach_[k].upper)
        continue;
      const Index length = k + 1 - first;
      out.segment(first, length).setConstant(direction.segment(first, length).mean());
      first = k + 1;
    }
  }

 private:
  using Wide = detail::Wide<Scalar>;

  /// The values of x_(k+1) that x_k follows without a jump.
  struct Reach {
    Scalar lower;
    Scalar upper;
  };

  /// A point where the slope of h grows by `bend`, from left to right.
  struct Knot {
    Wide position;
    Wide bend;
  };

  /// A linear piece of h.
  struct Piece {
    Wide slope;
    Wide offset;

    Wide at(Wide x) const { return slope * x + offset; }
    Wide solve(Wide level) const { return (level - offset) / slope; }
    void bend_at(Wide position, Wide bend) {
      slope += bend;
      offset -= bend * position;
    }
  };

  static Wide mean(const VectorIn<Scalar>& v) { return v.template cast<Wide>().mean(); }

  /// Whether the prox is constant.
  static bool flattens(const VectorIn<Scalar>& v, Wide lambda) {
    const Wide level = mean(v);
    if (!std::isfinite(level)) return true;  // Passes on a NaN, which clipping would hide.
    Wide partial_sum = 0;
    for (Index k = 0; k + 1 < v.size(); ++k) {
      partial_sum += v[k] - level;
      if (std::abs(partial_sum) >= lambda) return false;
    }
    return true;
  }

  Scalar open_every_reach(const VectorIn<Scalar>& v) {
    for (Reach& reach : reach_) reach = {-detail::infinity<Scalar>, detail::infinity<Scalar>};
    return static_cast<Scalar>(mean(v));
  }

  /// Fills reach_ and returns the last entry of the prox. The knots of h are [begin, end). Each
  /// entry adds one knot at either end, and a knot is passed only once, since clipping removes it.
  Scalar sweep_forward(const VectorIn<Scalar>& v, Wide lambda) {
    Knot* begin = knots_.data() + v.size();
    Knot* end = begin;
    for (Index k = 0;; ++k) {
      const bool is_last = k + 1 == v.size();
      const Wide pull = k == 0 ? 0 : lambda;
      const Wide floor = is_last ? 0 : -lambda;

      Piece left{1, -pull - v[k]};
      for (; begin != end && left.at(begin->position) < floor; ++begin) {
        left.bend_at(begin->position, begin->bend);
      }
      if (is_last) return static_cast<Scalar>(left.solve(0));

      Piece right{1, pull - v[k]};
      for (; begin != end && right.at(end[-1].position) > lambda; --end) {
        right.bend_at(end[-1].position, -end[-1].bend);
      }

      *--begin = {left.solve(-lambda), left.slope};
      *end++ = {right.solve(lambda), -right.slope};
      reach_[k] = {static_cast<Scalar>(begin->position), static_cast<Scalar>(end[-1].position)};
    }
  }

  Scalar weight_ = 1;
  std::vector<Reach> reach_;
  std::vector<Knot> knots_;
};

template <detail::Number T>
TotalVariation1D(T) -> TotalVariation1D<detail::RealOf<T>>;

}  // namespace defbal
