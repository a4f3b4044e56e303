#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include "defbal/linear/detail/spectrum_sum.hpp"

namespace defbal::detail {

/// The inverse of H + c M'M in the transform of M, or else in that of H. A term that this transform
/// does not diagonalise stands as the nearest that it does, which gives a preconditioner.
template <std::floating_point Scalar>
class SpectralInverse {
 public:
  /// A term, by its eigenvalues if it has a spectrum, and by its product with a probe.
  struct Term {
    GramSpectrum<Scalar> spectrum;
    const Vector<Scalar>& product;
  };

  void measure(Term hessian, Term gram, const Vector<Scalar>& probe) {
    basis_ = gram.spectrum.filter ? gram.spectrum : hessian.spectrum;
    is_diagonal_ = true;
    hessian_ = diagonal_of(std::move(hessian), probe);
    basis_.eigenvalues = diagonal_of(std::move(gram), probe);
  }

  /// Returns whether the inverse is exact.
  bool factor(Scalar c) {
    factors_ = hessian_ + c * basis_.eigenvalues;
    const Scalar largest = factors_.maxCoeff();
    const bool is_singular = !(factors_.minCoeff() > epsilon<Scalar> * largest);
    // The shift keeps a preconditioner well clear of singular.
    const Scalar shift = largest > 0 ? std::sqrt(epsilon<Scalar>) * largest : c;
    for (Scalar& entry : factors_) entry = 1 / (is_singular ? entry + shift : entry);
    return is_diagonal_ && !is_singular;
  }

  void apply(VectorIn<Scalar> v, VectorOut<Scalar> out) const { basis_.filter(factors_, v, out); }

 private:
  Vector<Scalar> diagonal_of(Term term, const Vector<Scalar>& probe) {
    Vector<Scalar>& diagonal = term.spectrum.eigenvalues;
    if (!term.spectrum.filter) {
      const double mean = inner_product(probe, term.product) / squared_norm(probe);
      diagonal.setConstant(basis_.eigenvalues.size(), static_cast<Scalar>((std::max)(mean, 0.0)));
    }
    if (filters_to(basis_, diagonal, probe, term.product)) return std::move(diagonal);
    is_diagonal_ = false;
    if (!term.spectrum.filter) return std::move(diagonal);
    return eigenvalues_in(basis_, std::move(term.spectrum), probe.size());
  }

  GramSpectrum<Scalar> basis_;  // It has the eigenvalues of M'M.
  Vector<Scalar> hessian_, factors_;
  bool is_diagonal_ = false;
};

}  // namespace defbal::detail
