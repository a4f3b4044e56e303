#pragma once

#include "defbal/core/detail/magnitudes.hpp"

namespace defbal::detail {

/// A penalty that is off by less is soon put right by a method's own advice.
inline constexpr double far_ratio = 1e3;

/// The mean curvature of f, unless a few entries make it far larger than the typical one. Least
/// squares keeps the mean, as a c far below a long column's curvature leaves that entry of z
/// inaccurate.
template <std::floating_point Scalar, class F>
double typical_curvature(F& f, Index size) {
  Vector<Scalar> entries = Vector<Scalar>::Zero(size);
  if constexpr (HasShape<F, Scalar>) {
    for (Index j = 0; j < size; ++j) entries[j] = f.entry_shape(j, 0).curvature;
  }
  double mean = entries.mean();
  if constexpr (HasCurvature<F>) mean = f.curvature();
  if constexpr (
      !Erased<F> && NamesXUpdate<F> && requires { f.hessian(entries).apply(entries, entries); } &&
      !requires { f.hessian(entries).factor(); }) {
    Vector<Scalar> probe(size);
    FixedNoise().fill(probe);
    f.hessian(probe).apply(probe, entries);
  } else if (!HasShape<F, Scalar>) {
    return mean;
  }
  const double typical = magnitudes_of(entries = entries.cwiseAbs()).typical;
  return size > 1 && mean > far_ratio * typical ? typical : mean;
}

}  // namespace defbal::detail
