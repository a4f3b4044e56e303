#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include "defbal/cones/detail/separable/barrier.hpp"
#include "defbal/functions/detail/entrywise.hpp"
#include "defbal/functions/detail/parameter.hpp"

namespace defbal {

/// sum_i w_i |x_i|^p, for an exponent p > 1 and weights w_i >= 0. It offers no gradient, since its
/// curvature at 0 is infinite or zero, which suits a barrier better than the steps of a smooth f.
///
///     AbsolutePower trading_cost{1.5, weights};
template <std::floating_point Scalar = double>
class AbsolutePower : public detail::Entrywise<AbsolutePower<Scalar>, Scalar> {
 public:
  explicit AbsolutePower(double p, detail::Parameter<Scalar> w = 1) : p_(p) {
    detail::require(p > 1 && std::isfinite(p), "the exponent p of AbsolutePower",
                    "finite and above 1", p);
    set_weight(std::move(w));
  }

  void set_weight(detail::Parameter<Scalar> w) {
    w_ = std::move(w).checked("the weight w of AbsolutePower", detail::require_non_negative);
  }
  Index size() const { return w_.size(); }

  Scalar entry_value(Index i, Scalar x) const {
    return w_[i] == 0 ? 0 * x : static_cast<Scalar>(w_[i] * std::pow(Exact{std::abs(x)}, p_));
  }

  Scalar entry_prox(Index i, Scalar v, Scalar step) const {
    return std::copysign(static_cast<Scalar>(root(std::abs(v), p_ * step * w_[i])), v);
  }

  Scalar entry_prox_derivative(Index i, Scalar v, Scalar step) const {
    const Exact c = p_ * step * w_[i];
    if (c == 0) return 1;
    return static_cast<Scalar>(1 / (1 + (p_ - 1) * c * std::pow(root(std::abs(v), c), p_ - 2)));
  }

  // What InteriorPoint needs; see detail::Conic.
  Shape<Scalar> entry_shape(Index i, Scalar x) const {
    const Exact curvature = w_[i] == 0 ? 0 : p_ * (p_ - 1) * w_[i] * std::pow(std::abs(x), p_ - 2);
    return {0, 0, 0, 0, 0, static_cast<Scalar>(curvature)};
  }
  template <std::floating_point Wide>
  void list_cones(Index start, Index size, detail::ConeList<Wide>& list) const {
    using Barrier = detail::SeparableBarrier<Wide, detail::Curve::power>;
    for (Index i = 0; i < size; ++i) {
      if (list.factor * w_[i] > 0) list.template add_term<Barrier>(start + i, w_[i], p_);
    }
  }

 private:
  using Exact = detail::Wide<Scalar>;

  /// The x >= 0 with x + c x^(p - 1) = v. The logarithm of the left side is convex in that of x, so
  /// Newton's method falls to it from where one term alone is v.
  Exact root(Exact v, Exact c) const {
    if (c == 0) return v;
    const Exact q = p_ - 1;
    Exact x = (std::min)(v, std::exp((std::log(v) - std::log(c)) / q));
    constexpr int most_steps = 50;
    for (int k = 0; k < most_steps && x > 0; ++k) {
      const Exact linear = x / v;
      const Exact power = c * std::pow(x, q) / v;
      const Exact fall = std::log(linear + power) * (linear + power) / (linear + q * power);
      if (!std::isfinite(fall)) break;
      x *= std::exp(-fall);
      if (p_ * fall * fall < detail::epsilon<Exact>) break;
    }
    return x;
  }

  Exact p_;
  detail::Parameter<Scalar> w_ = 1;
};

template <detail::Number Exponent>
AbsolutePower(Exponent) -> AbsolutePower<detail::RealOf<Exponent>>;
template <detail::Number Exponent, class Weight>
AbsolutePower(Exponent, Weight) -> AbsolutePower<detail::RealOf<detail::ScalarOf<Weight>>>;

}  // namespace defbal
