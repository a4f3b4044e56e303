#pragma once

#include <utility>

#include "defbal/functions/detail/arguments.hpp"
#include "defbal/functions/detail/rule.hpp"
#include "defbal/linear/detail/parts.hpp"

namespace defbal {

/// f(x) + <q, x>, where q is a vector, or one number for every entry.
///
///     PlusLinear cost{NonNegative{}, q};
template <std::move_constructible F, std::floating_point Scalar = detail::ScalarOfParts<F>>
class PlusLinear : public detail::Rule<F, Scalar> {
 public:
  PlusLinear(F f, const detail::ParameterIn<Scalar>& q) : detail::Rule<F, Scalar>(std::move(f)) {
    set_linear_term(q);
  }

  void set_linear_term(const detail::ParameterIn<Scalar>& q) {
    detail::require_size("the size of q of PlusLinear", q.size(), "that of the function",
                         detail::size_of(f_));
    q_.assign(q.checked("q of PlusLinear", detail::require_finite_number));
  }
  Index size() const {
    return detail::common_size("the size of q of PlusLinear", q_.size(), "that of the function",
                               detail::size_of(f_));
  }

  Scalar value(VectorIn<Scalar> x)
    requires HasValue<F, Scalar>
  {
    detail::require_argument_size(x.size(), size());
    Scalar linear = 0;
    for (Index i = 0; i < x.size(); ++i) linear += q_[i] * x[i];
    return f_.value(x) + linear;
  }

  void gradient(VectorIn<Scalar> x, VectorOut<Scalar> out)
    requires HasGradient<F, Scalar>
  {
    detail::require_argument_size(x.size(), size());
    f_.gradient(x, out);
    for (Index i = 0; i < x.size(); ++i) out[i] += q_[i];
  }

  decltype(auto) hessian(VectorIn<Scalar> x)
    requires HasHessian<F, Scalar>
  {
    return f_.hessian(x);
  }

  void prox(VectorIn<Scalar> v, Scalar step, VectorOut<Scalar> out)
    requires detail::Proximable<F, Scalar>
  {
    detail::prox<Scalar>(f_, descended(v, step), step, out);
  }

  void prox_derivative(VectorIn<Scalar> v, Scalar step, VectorIn<Scalar> direction,
                       VectorOut<Scalar> out)
    requires HasProxDerivative<F, Scalar>
  {
    f_.prox_derivative(descended(v, step), step, direction, out);
  }

  void prox_diagonal(VectorIn<Scalar> v, Scalar step, VectorOut<Scalar> out)
    requires HasProxDiagonal<F, Scalar>
  {
    f_.prox_diagonal(descended(v, step), step, out);
  }

  Scalar entry_value(Index i, Scalar x) const
    requires detail::HasEntryValue<F, Scalar>
  {
    return f_.entry_value(i, x) + q_[i] * x;
  }

  Scalar entry_prox(Index i, Scalar v, Scalar step) const
    requires Separable<F, Scalar>
  {
    return f_.entry_prox(i, v - step * q_[i], step);
  }

  Scalar entry_prox_derivative(Index i, Scalar v, Scalar step) const
    requires Separable<F, Scalar>
  {
    return f_.entry_prox_derivative(i, v - step * q_[i], step);
  }

  Shape<Scalar> entry_shape(Index i, Scalar x) const
    requires detail::ShapedOrConic<F, Scalar>
  {
    Shape<Scalar> shape = f_.entry_shape(i, x);
    shape.slope += q_[i];
    return shape;
  }

  void block_prox(VectorIn<Scalar> v, VectorIn<Scalar> steps, VectorOut<Scalar> out)
    requires detail::Blockwise<F, Scalar>
  {
    f_.block_prox(descended(v, steps), steps, out);
  }

  void block_prox_derivative(VectorIn<Scalar> v, VectorIn<Scalar> steps, VectorIn<Scalar> direction,
                             VectorOut<Scalar> out)
    requires detail::Blockwise<F, Scalar> && HasProxDerivative<F, Scalar>
  {
    f_.block_prox_derivative(descended(v, steps), steps, direction, out);
  }

  void block_prox_diagonal(VectorIn<Scalar> v, VectorIn<Scalar> steps, VectorOut<Scalar> out)
    requires detail::Blockwise<F, Scalar> && HasProxDiagonal<F, Scalar>
  {
    f_.block_prox_diagonal(descended(v, steps), steps, out);
  }

 private:
  using detail::Rule<F, Scalar>::f_;

  const Vector<Scalar>& descended(const VectorIn<Scalar>& v, Scalar step) {
    detail::require_argument_size(v.size(), size());
    descended_.resize(v.size());
    for (Index i = 0; i < v.size(); ++i) descended_[i] = v[i] - step * q_[i];
    return descended_;
  }

  const Vector<Scalar>& descended(const VectorIn<Scalar>& v, const VectorIn<Scalar>& steps) {
    descended_.resize(v.size());
    for (Index i = 0; i < v.size(); ++i) descended_[i] = v[i] - steps[i] * q_[i];
    return descended_;
  }

  detail::Parameter<Scalar> q_ = 0;
  Vector<Scalar> descended_;
};

template <class F, class Q>
PlusLinear(F, Q) -> PlusLinear<F, detail::ScalarOfParts<F, Q>>;

}  // namespace defbal
