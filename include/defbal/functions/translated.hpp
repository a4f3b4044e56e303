#pragma once

#include <utility>

#include "defbal/core/detail/norm.hpp"
#include "defbal/functions/detail/arguments.hpp"
#include "defbal/functions/detail/indicator.hpp"
#include "defbal/functions/detail/rule.hpp"
#include "defbal/linear/detail/parts.hpp"

namespace defbal {

/// f(x - shift), where the shift is a number or a vector.
///
///     Translated loss{Huber{1.0}, b};
template <std::move_constructible F, std::floating_point Scalar = detail::ScalarOfParts<F>>
class Translated : public detail::Rule<F, Scalar> {
 public:
  Translated(F f, detail::Parameter<Scalar> shift) : detail::Rule<F, Scalar>(std::move(f)) {
    set_shift(std::move(shift));
  }

  void set_shift(detail::Parameter<Scalar> shift) {
    detail::require_size("the size of the shift of Translated", shift.size(),
                         "that of the function", detail::size_of(f_));
    shift_ = std::move(shift).checked("the shift of Translated", detail::require_finite_number);
  }
  Index size() const {
    return detail::common_size("the size of the shift of Translated", shift_.size(),
                               "that of the function", detail::size_of(f_));
  }

  Scalar value(VectorIn<Scalar> x)
    requires HasValue<F, Scalar>
  {
    const Scalar result = f_.value(shifted(x));
    if constexpr (detail::Proximable<F, Scalar>) {
      if (result == detail::infinity<Scalar>) return value_within_rounding(x);
    }
    return result;
  }

  void gradient(VectorIn<Scalar> x, VectorOut<Scalar> out)
    requires HasGradient<F, Scalar>
  {
    f_.gradient(shifted(x), out);
  }

  decltype(auto) hessian(VectorIn<Scalar> x)
    requires HasHessian<F, Scalar>
  {
    return f_.hessian(shifted(x));
  }

  void prox(VectorIn<Scalar> v, Scalar step, VectorOut<Scalar> out)
    requires detail::Proximable<F, Scalar>
  {
    detail::prox<Scalar>(f_, shifted(v), step, out);
    for (Index i = 0; i < out.size(); ++i) out[i] = shifted_back(i, v[i], out[i]);
  }

  void prox_derivative(VectorIn<Scalar> v, Scalar step, VectorIn<Scalar> direction,
                       VectorOut<Scalar> out)
    requires HasProxDerivative<F, Scalar>
  {
    f_.prox_derivative(shifted(v), step, direction, out);
  }

  void prox_diagonal(VectorIn<Scalar> v, Scalar step, VectorOut<Scalar> out)
    requires HasProxDiagonal<F, Scalar>
  {
    f_.prox_diagonal(shifted(v), step, out);
  }

  Scalar entry_value(Index i, Scalar x) const
    requires detail::HasEntryValue<F, Scalar>
  {
    return f_.entry_value(i, x - shift_[i]);
  }

  Scalar entry_prox(Index i, Scalar v, Scalar step) const
    requires Separable<F, Scalar>
  {
    return shifted_back(i, v, f_.entry_prox(i, v - shift_[i], step));
  }

  Scalar entry_prox_derivative(Index i, Scalar v, Scalar step) const
    requires Separable<F, Scalar>
  {
    return f_.entry_prox_derivative(i, v - shift_[i], step);
  }

  Shape<Scalar> entry_shape(Index i, Scalar x) const
    requires detail::ShapedOrConic<F, Scalar>
  {
    Shape<Scalar> shape = f_.entry_shape(i, x - shift_[i]);
    shape.lower += shift_[i];
    shape.upper += shift_[i];
    return shape;
  }

  void block_prox(VectorIn<Scalar> v, VectorIn<Scalar> steps, VectorOut<Scalar> out)
    requires detail::Blockwise<F, Scalar>
  {
    f_.block_prox(shifted(v), steps, out);
    for (Index i = 0; i < out.size(); ++i) out[i] = shifted_back(i, v[i], out[i]);
  }

  void block_prox_derivative(VectorIn<Scalar> v, VectorIn<Scalar> steps, VectorIn<Scalar> direction,
                             VectorOut<Scalar> out)
    requires detail::Blockwise<F, Scalar> && HasProxDerivative<F, Scalar>
  {
    f_.block_prox_derivative(shifted(v), steps, direction, out);
  }

  void block_prox_diagonal(VectorIn<Scalar> v, VectorIn<Scalar> steps, VectorOut<Scalar> out)
    requires detail::Blockwise<F, Scalar> && HasProxDiagonal<F, Scalar>
  {
    f_.block_prox_diagonal(shifted(v), steps, out);
  }

 private:
  using detail::Rule<F, Scalar>::f_;

  const Vector<Scalar>& shifted(const VectorIn<Scalar>& x) {
    detail::require_argument_size(x.size(), size());
    shifted_.resize(x.size());
    nearest_.resize(x.size());
    for (Index i = 0; i < x.size(); ++i) shifted_[i] = x[i] - shift_[i];
    return shifted_;
  }

  /// An entry that the prox has left alone loses no digits to a far shift.
  Scalar shifted_back(Index i, Scalar v, Scalar result) const {
    return result == v - shift_[i] ? v : result + shift_[i];
  }

  /// Adding a large shift and taking it off again can push a point out of the domain of f, by more
  /// than f would forgive. The prox with a vanishing step finds the nearest point of that domain.
  Scalar value_within_rounding(const VectorIn<Scalar>& x) {
    VectorOut<Scalar> nearest = nearest_;
    detail::prox<Scalar>(f_, shifted_, detail::epsilon<Scalar> * detail::epsilon<Scalar>, nearest);
    shifted_ -= nearest_;
    return detail::indicator(detail::safe_norm(shifted_), detail::safe_norm(x), 0) +
           f_.value(nearest_);
  }

  detail::Parameter<Scalar> shift_ = 0;
  Vector<Scalar> shifted_;
  Vector<Scalar> nearest_;
};

template <class F, class Shift>
Translated(F, Shift) -> Translated<F, detail::ScalarOfParts<F, Shift>>;

}  // namespace defbal
