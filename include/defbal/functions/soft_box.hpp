#pragma once

#include <cmath>
#include <utility>

#include "defbal/functions/box.hpp"

namespace defbal {

/// sum_i weight_i times the distance from x_i to [lower_i, upper_i]. Each argument is a number or a
/// vector. In place of a Box that cannot be met, it gives the answer that misses it by the least.
///
///     Problem nearest{Zero{}, SoftBox{lower, upper, 1.0}, M};
template <std::floating_point Scalar = double>
class SoftBox : public detail::Entrywise<SoftBox<Scalar>, Scalar> {
 public:
  static constexpr bool bounds_only = true;

  SoftBox(const detail::ParameterIn<Scalar>& lower, const detail::ParameterIn<Scalar>& upper,
          const detail::ParameterIn<Scalar>& weight = 1)
      : box_(lower, upper) {
    set_weight(weight);
  }

  void set_bounds(const detail::ParameterIn<Scalar>& lower,
                  const detail::ParameterIn<Scalar>& upper) {
    for (const Index size : {lower.size(), upper.size()}) common_size(size, weight_.size());
    box_.set_bounds(lower, upper);
  }
  void set_weight(const detail::ParameterIn<Scalar>& weight) {
    common_size(box_.size(), weight.size());
    weight_.assign(weight.checked("the weight of SoftBox", detail::require_non_negative));
  }
  Index size() const { return common_size(box_.size(), weight_.size()); }

  Scalar entry_value(Index i, Scalar x) const { return weight_[i] * std::abs(x - nearest(i, x)); }

  Scalar entry_prox(Index i, Scalar v, Scalar step) const {
    return detail::clip(nearest(i, v), v - step * weight_[i], v + step * weight_[i]);
  }

  Scalar entry_prox_derivative(Index i, Scalar v, Scalar step) const {
    if (std::abs(v - nearest(i, v)) >= step * weight_[i]) return 1;
    return box_.entry_prox_derivative(i, v, step);
  }

  Shape<Scalar> entry_shape(Index i, Scalar /*x*/) const {
    return {box_.lower(i), box_.upper(i), weight_[i], weight_[i]};
  }

 private:
  static Index common_size(Index of_bounds, Index of_weight) {
    return detail::common_size("the size of the weight of SoftBox", of_weight, "that of its bounds",
                               of_bounds);
  }

  Scalar nearest(Index i, Scalar x) const { return box_.entry_prox(i, x, 1); }

  Box<Scalar> box_;
  detail::Parameter<Scalar> weight_ = 1;
};

template <class Lower, class Upper, class... Weight>
SoftBox(Lower lower, Upper upper, Weight...)
    -> SoftBox<typename decltype(Box{lower, upper})::Scalar>;

}  // namespace defbal
