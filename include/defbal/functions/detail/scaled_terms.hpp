#pragma once

#include <utility>

#include "defbal/functions/detail/rule.hpp"
#include "defbal/functions/detail/smooth_entrywise.hpp"

namespace defbal::detail {

template <class H, class Scalar>
concept SmoothTerms = HasGradient<H, Scalar> && HasShape<H, Scalar> && Separable<H, Scalar> &&
                      HasEntryValue<H, Scalar>;

/// factor h(z), for a factor that is held elsewhere and may change. H may be a reference.
template <class H, std::floating_point Scalar>
  requires SmoothTerms<std::remove_cvref_t<H>, Scalar>
class ScaledTerms : public SmoothEntrywise<ScaledTerms<H, Scalar>, Scalar> {
 public:
  ScaledTerms(H h, const Scalar& factor) : h_(std::forward<H>(h)), factor_(&factor) {}

  Scalar entry_value(Index i, Scalar z) const { return *factor_ * h_.entry_value(i, z); }
  Scalar entry_slope(Index i, Scalar z) const { return *factor_ * h_.entry_shape(i, z).slope; }
  Scalar entry_curvature(Index i, Scalar z) const {
    return *factor_ * h_.entry_shape(i, z).curvature;
  }
  Scalar entry_prox(Index i, Scalar v, Scalar step) const {
    return h_.entry_prox(i, v, *factor_ * step);
  }
  Scalar entry_prox_derivative(Index i, Scalar v, Scalar step) const {
    return h_.entry_prox_derivative(i, v, *factor_ * step);
  }

 private:
  H h_;
  const Scalar* factor_;
};

}  // namespace defbal::detail
