#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include "defbal/functions/detail/entrywise.hpp"
#include "defbal/functions/detail/parameter.hpp"

namespace defbal {

/// sum_i nu_i |x_i|, with one weight for all entries or a weight each.
///
///     L1Norm g{0.5};
///     L1Norm weighted{Eigen::Vector3d(1, 1, 0)};
template <std::floating_point Scalar = double>
class L1Norm : public detail::Entrywise<L1Norm<Scalar>, Scalar> {
 public:
  explicit L1Norm(detail::Parameter<Scalar> nu = 1) { set_weight(std::move(nu)); }

  void set_weight(detail::Parameter<Scalar> nu) {
    nu_ = std::move(nu).checked("the weight nu of L1Norm", detail::require_non_negative);
  }
  Scalar weight(Index i) const { return nu_[i]; }
  Index size() const { return nu_.size(); }

  Scalar entry_value(Index i, Scalar x) const { return nu_[i] * std::abs(x); }

  Scalar entry_prox(Index i, Scalar v, Scalar step) const {
    const Scalar threshold = step * nu_[i];
    return v - (std::min)((std::max)(v, -threshold), threshold);
  }

  Scalar entry_prox_derivative(Index i, Scalar v, Scalar step) const {
    return std::abs(v) >= step * nu_[i] ? 1 : 0;
  }

  Shape<Scalar> entry_shape(Index i, Scalar /*x*/) const { return {0, 0, nu_[i], nu_[i]}; }

 private:
  detail::Parameter<Scalar> nu_ = 1;
};

template <class Weight>
L1Norm(Weight) -> L1Norm<detail::ScalarOf<Weight>>;

}  // namespace defbal
