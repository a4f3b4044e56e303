#pragma once

#include <utility>

#include "defbal/core/detail/checks.hpp"
#include "defbal/core/detail/fixed_noise.hpp"
#include "defbal/core/gram_spectrum.hpp"

// Sums of Gram matrices, in the transform of one of them.
namespace defbal::detail {

template <std::floating_point Scalar>
GramSpectrum<Scalar> checked(GramSpectrum<Scalar> spectrum) {
  if (!spectrum.filter || spectrum.eigenvalues.size() == 0)
    reject("gram_spectrum() must give a filter and eigenvalues");
  for (const Scalar eigenvalue : spectrum.eigenvalues) {
    if (!(eigenvalue >= 0 && eigenvalue < infinity<Scalar>))
      require_non_negative("an eigenvalue of gram_spectrum()", static_cast<double>(eigenvalue));
  }
  return spectrum;
}

/// Whether the filter of `basis` with these factors takes the probe to that image, to rounding.
template <std::floating_point Scalar>
bool filters_to(const GramSpectrum<Scalar>& basis, const Vector<Scalar>& factors,
                const Vector<Scalar>& probe, const Vector<Scalar>& image) {
  if (factors.size() != basis.eigenvalues.size()) return false;
  Vector<Scalar> error(probe.size());
  basis.filter(factors, probe, error);
  error -= image;
  constexpr double rounding = 100 * epsilon<Scalar>;
  return squared_norm(error) <= rounding * rounding * squared_norm(image);
}

/// The eigenvalues of `part` if `basis` has the same transform, and otherwise their mean for each.
template <std::floating_point Scalar>
Vector<Scalar> eigenvalues_in(const GramSpectrum<Scalar>& basis, GramSpectrum<Scalar> part,
                              Index size) {
  Vector<Scalar> probe(size);
  Vector<Scalar> image(size);
  FixedNoise().fill(probe);
  part.filter(part.eigenvalues, probe, image);
  if (!filters_to(basis, part.eigenvalues, probe, image))
    part.eigenvalues.setConstant(basis.eigenvalues.size(), Scalar{part.eigenvalues.mean()});
  return std::move(part.eigenvalues);
}

/// An empty sum takes on the transform of its first part.
template <std::floating_point Scalar>
void add_spectrum(GramSpectrum<Scalar>& sum, GramSpectrum<Scalar> part, Index size) {
  if (sum.filter) {
    sum.eigenvalues += eigenvalues_in(sum, checked(std::move(part)), size);
  } else {
    sum = checked(std::move(part));
  }
}

}  // namespace defbal::detail
