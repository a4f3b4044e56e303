#pragma once

#include <span>

#include "defbal/core/detail/offers.hpp"

// `entry_shape` for whole vectors, so that an erased function costs one call and not one per entry.
namespace defbal::detail {

template <class F, class Scalar>
concept MayHaveShapes = ShapedOrConic<F, Scalar> || Erased<F>;

template <std::floating_point Scalar, MayHaveShapes<Scalar> F>
void shapes(const F& f, VectorIn<Scalar> z, std::span<Shape<Scalar>> out) {
  if constexpr (Erased<F>) {
    f.shapes(z, out);
  } else {
    for (Index i = 0; i < z.size(); ++i) out[i] = f.entry_shape(i, z[i]);
  }
}

/// The two members of each Shape that depend on z.
template <std::floating_point Scalar, MayHaveShapes<Scalar> F>
void smooth_part(const F& f, VectorIn<Scalar> z, VectorOut<Scalar> slopes,
                 VectorOut<Scalar> curvatures) {
  if constexpr (Erased<F>) {
    f.smooth_part(z, slopes, curvatures);
  } else {
    for (Index i = 0; i < z.size(); ++i) {
      const Shape<Scalar> shape = f.entry_shape(i, z[i]);
      slopes[i] = shape.slope;
      curvatures[i] = shape.curvature;
    }
  }
}

}  // namespace defbal::detail
