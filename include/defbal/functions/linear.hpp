#pragma once

#include "defbal/functions/detail/parameter.hpp"
#include "defbal/functions/detail/smooth_entrywise.hpp"
#include "defbal/linear/detail/quadratic_update.hpp"

namespace defbal {

/// <q, x>, where q is a vector, or one number for every entry.
///
///     Problem linear_program{Linear{q}, Box{lower, upper}, M};
template <std::floating_point Scalar = double>
class Linear : public detail::SmoothEntrywise<Linear<Scalar>, Scalar> {
 public:
  template <class P>
  using XUpdate = detail::QuadraticUpdate<P>;

  explicit Linear(const detail::ParameterIn<Scalar>& q) { set_linear_term(q); }

  void set_linear_term(const detail::ParameterIn<Scalar>& q) {
    q_.assign(q.checked("q of Linear", detail::require_finite_number));
  }
  Index size() const { return q_.size(); }

  Scalar entry_value(Index i, Scalar x) const { return q_[i] * x; }
  Scalar entry_slope(Index i, Scalar /*x*/) const { return q_[i]; }
  Scalar entry_curvature(Index /*i*/, Scalar /*x*/) const { return 0; }
  Scalar entry_prox(Index i, Scalar v, Scalar step) const { return v - step * q_[i]; }
  Scalar entry_prox_derivative(Index /*i*/, Scalar /*v*/, Scalar /*step*/) const { return 1; }

 private:
  detail::Parameter<Scalar> q_ = 0;
};

template <class Q>
Linear(Q) -> Linear<detail::ScalarOf<Q>>;

}  // namespace defbal
