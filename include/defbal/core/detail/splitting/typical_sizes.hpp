#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "defbal/core/detail/magnitudes.hpp"

// What the data of f and g tell of the units of a problem.
namespace defbal::detail {

/// A penalty that is off by less is soon put right by a method's own advice.
inline constexpr double far_ratio = 1e3;

/// The mean curvature of f, unless a few entries make it far larger than the typical one. Least
/// squares keeps the mean, as a c far below a long column's curvature leaves that entry of z
/// inaccurate. The two vectors are work space, of the size of x.
template <std::floating_point Scalar, class F>
double typical_curvature(F& f, [[maybe_unused]] Vector<Scalar>& probe, Vector<Scalar>& entries) {
  const Index size = entries.setZero().size();
  if constexpr (HasShape<F, Scalar>) {
    for (Index j = 0; j < size; ++j) entries[j] = f.entry_shape(j, 0).curvature;
  }
  double mean = entries.mean();
  if constexpr (HasCurvature<F>) mean = f.curvature();
  if constexpr (
      !Erased<F> && NamesXUpdate<F> && requires { f.hessian(entries).apply(entries, entries); } &&
      !requires { f.hessian(entries).factor(); }) {
    FixedNoise().fill(probe);
    f.hessian(probe).apply(probe, entries);
  } else if (!HasShape<F, Scalar>) {
    return mean;
  }
  const double typical = magnitudes_of(entries = entries.cwiseAbs()).typical;
  return size > 1 && mean > far_ratio * typical ? typical : mean;
}

/// The size of a typical bound or kink, or 0. `knots` is work space, with two entries for each
/// term.
template <std::floating_point Scalar>
double typical_knot(const std::vector<Shape<Scalar>>& terms, Vector<Scalar>& knots) {
  Scalar farthest_violated = 1;
  const Index m = std::ssize(terms);
  for (Index i = 0; i < m; ++i) {
    knots[i] = terms[i].lower;
    knots[m + i] = terms[i].upper == terms[i].lower ? 0 : terms[i].upper;
    farthest_violated = (std::max)({farthest_violated, terms[i].lower, -terms[i].upper});
  }
  // Bounds that 0 meets, and that lie far beyond 1 and all that it violates, may stand for none.
  const double extent = typical_datum(knots);
  if (extent <= far_ratio * farthest_violated) return extent;
  for (Scalar& knot : knots) knot = std::abs(knot) > far_ratio * farthest_violated ? 0 : knot;
  const double nearer = typical_datum(knots);
  return nearer > 1 / extraordinary ? nearer : extent;
}

}  // namespace defbal::detail
