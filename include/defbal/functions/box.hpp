#pragma once

#include <cmath>
#include <string>

#include "defbal/functions/detail/arguments.hpp"
#include "defbal/functions/detail/clip.hpp"
#include "defbal/functions/detail/entrywise.hpp"
#include "defbal/functions/detail/indicator.hpp"

namespace defbal {

/// The indicator of lower <= x <= upper. Each bound is a number or a vector, and may be infinite.
///
///     Box g{-1.0, 1.0};
///     Box equality{b, b};
template <std::floating_point Scalar = double>
class Box : public detail::Entrywise<Box<Scalar>, Scalar> {
 public:
  static constexpr bool bounds_only = true;

  Box(const detail::ParameterIn<Scalar>& lower, const detail::ParameterIn<Scalar>& upper) {
    set_bounds(lower, upper);
  }

  void set_bounds(const detail::ParameterIn<Scalar>& lower,
                  const detail::ParameterIn<Scalar>& upper) {
    const Index size = detail::common_size("the size of the lower bound of Box", lower.size(),
                                           "that of the upper bound", upper.size());
    for (Index i = 0; i < (size == any_size ? 1 : size); ++i) check_bounds(i, lower[i], upper[i]);
    lower_.assign(lower);
    upper_.assign(upper);
    size_ = size;
  }
  Scalar lower(Index i) const { return lower_[i]; }
  Scalar upper(Index i) const { return upper_[i]; }
  Index size() const { return size_; }

  Scalar entry_value(Index i, Scalar x) const {
    const Scalar nearest = entry_prox(i, x, 1);
    return x == nearest ? 0 : detail::indicator(std::abs(x - nearest), std::abs(nearest), 0);
  }

  Scalar entry_prox(Index i, Scalar v, Scalar /*step*/) const {
    return detail::clip(v, lower_[i], upper_[i]);
  }

  Scalar entry_prox_derivative(Index i, Scalar v, Scalar /*step*/) const {
    return lower_[i] < v && v < upper_[i] ? 1 : 0;
  }

  Shape<Scalar> entry_shape(Index i, Scalar /*x*/) const { return {lower_[i], upper_[i]}; }

 private:
  static void check_bounds(Index i, Scalar lower, Scalar upper) {
    constexpr Scalar infinity = detail::infinity<Scalar>;
    if (!(lower <= upper && lower < infinity && upper > -infinity)) reject_bounds(i, lower, upper);
  }

  static void reject_bounds(Index i, Scalar lower, Scalar upper) {
    constexpr Scalar infinity = detail::infinity<Scalar>;
    const std::string entry = " bound of Box in entry " + std::to_string(i);
    detail::require(upper > -infinity, ("the upper" + entry).c_str(), "above -inf", upper);
    detail::require(lower < infinity, ("the lower" + entry).c_str(), "below inf", lower);
    detail::require(false, ("the upper minus the lower" + entry).c_str(), "non-negative",
                    upper - lower);
  }

  detail::Parameter<Scalar> lower_ = 0;
  detail::Parameter<Scalar> upper_ = 0;
  Index size_ = any_size;
};

template <class Lower, class Upper>
Box(Lower, Upper) -> Box<detail::ScalarOfPair<Lower, Upper>>;
// INFINITY is a float, so it takes two floats to ask for that type.
template <detail::Number Lower, detail::Number Upper>
  requires(!std::same_as<Lower, Upper>)
Box(Lower, Upper) -> Box<double>;

}  // namespace defbal
