#pragma once

#include <utility>

#include "defbal/core/detail/checks.hpp"
#include "defbal/core/detail/composite.hpp"
#include "defbal/functions/detail/hessians.hpp"
#include "defbal/functions/detail/rule.hpp"
#include "defbal/functions/detail/scaled_terms.hpp"

namespace defbal {

/// factor f(x), for a positive factor.
///
///     Scaled mean_loss{Logistic{labels}, 1.0 / samples};
template <std::move_constructible F, std::floating_point Scalar = detail::ScalarOfParts<F>>
class Scaled : public detail::Rule<F, Scalar> {
 public:
  template <detail::Number Factor>
  Scaled(F f, Factor factor) : detail::Rule<F, Scalar>(std::move(f)) {
    set_factor(static_cast<Scalar>(factor));
  }

  void set_factor(Scalar factor) {
    detail::require_positive("the factor of Scaled", factor);
    factor_ = factor;
  }

  Scalar value(VectorIn<Scalar> x)
    requires HasValue<F, Scalar>
  {
    return factor_ * f_.value(x);
  }

  void gradient(VectorIn<Scalar> x, VectorOut<Scalar> out)
    requires HasGradient<F, Scalar>
  {
    f_.gradient(x, out);
    out *= factor_;
  }

  auto hessian(VectorIn<Scalar> x)
    requires HasHessian<F, Scalar>
  {
    return detail::scaled_hessian(factor_, f_.hessian(x));
  }

  void prox(VectorIn<Scalar> v, Scalar step, VectorOut<Scalar> out)
    requires detail::Proximable<F, Scalar>
  {
    detail::prox<Scalar>(f_, v, factor_ * step, out);
  }

  void prox_derivative(VectorIn<Scalar> v, Scalar step, VectorIn<Scalar> direction,
                       VectorOut<Scalar> out)
    requires HasProxDerivative<F, Scalar>
  {
    f_.prox_derivative(v, factor_ * step, direction, out);
  }

  void prox_diagonal(VectorIn<Scalar> v, Scalar step, VectorOut<Scalar> out)
    requires HasProxDiagonal<F, Scalar>
  {
    f_.prox_diagonal(v, factor_ * step, out);
  }

  Scalar entry_value(Index i, Scalar x) const
    requires detail::HasEntryValue<F, Scalar>
  {
    return factor_ * f_.entry_value(i, x);
  }

  Scalar entry_prox(Index i, Scalar v, Scalar step) const
    requires Separable<F, Scalar>
  {
    return f_.entry_prox(i, v, factor_ * step);
  }

  Scalar entry_prox_derivative(Index i, Scalar v, Scalar step) const
    requires Separable<F, Scalar>
  {
    return f_.entry_prox_derivative(i, v, factor_ * step);
  }

  Shape<Scalar> entry_shape(Index i, Scalar x) const
    requires detail::ShapedOrConic<F, Scalar>
  {
    Shape<Scalar> shape = f_.entry_shape(i, x);
    for (Scalar* part : {&shape.below, &shape.above, &shape.slope, &shape.curvature})
      *part *= factor_;
    return shape;
  }

  void block_prox(VectorIn<Scalar> v, VectorIn<Scalar> steps, VectorOut<Scalar> out)
    requires detail::Blockwise<F, Scalar>
  {
    f_.block_prox(v, scaled(steps), out);
  }

  void block_prox_derivative(VectorIn<Scalar> v, VectorIn<Scalar> steps, VectorIn<Scalar> direction,
                             VectorOut<Scalar> out)
    requires detail::Blockwise<F, Scalar> && HasProxDerivative<F, Scalar>
  {
    f_.block_prox_derivative(v, scaled(steps), direction, out);
  }

  void block_prox_diagonal(VectorIn<Scalar> v, VectorIn<Scalar> steps, VectorOut<Scalar> out)
    requires detail::Blockwise<F, Scalar> && HasProxDiagonal<F, Scalar>
  {
    f_.block_prox_diagonal(v, scaled(steps), out);
  }

 private:
  friend struct detail::Composite<Scaled>;
  using detail::Rule<F, Scalar>::f_;

  const Vector<Scalar>& scaled(const VectorIn<Scalar>& steps) { return steps_ = factor_ * steps; }

  Scalar factor_ = 1;
  Vector<Scalar> steps_;
};

/// A mean of losses, factor h(Ax), shows its map as their sum does.
template <detail::CompositeFunction F, class Scalar>
struct detail::Composite<Scaled<F, Scalar>> {
  static auto function(Scaled<F, Scalar>& f)
    requires SmoothTerms<OuterFunction<F>, Scalar>
  {
    using H = decltype(Composite<F>::function(f.function()));
    return ScaledTerms<H, Scalar>(Composite<F>::function(f.function()), f.factor_);
  }
  static auto& map(Scaled<F, Scalar>& f) { return Composite<F>::map(f.function()); }
};

}  // namespace defbal
