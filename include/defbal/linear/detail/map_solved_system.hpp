#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include "defbal/core/detail/fixed_noise.hpp"
#include "defbal/linear/detail/conjugate_gradient.hpp"
#include "defbal/linear/detail/entries.hpp"
#include "defbal/linear/detail/spectral_inverse.hpp"

namespace defbal::detail {

/// Systems in H + c M'M, by the spectra of the two or by the map's own solve with a I + c M'M.
/// Where that is not exact, it preconditions conjugate gradients.
template <std::floating_point Scalar, class Hessian, LinearMap<Scalar> Map>
class MapSolvedSystem {
 public:
  void set_deadline(const Deadline& deadline) { iteration_.set_deadline(deadline); }

  template <class SameHessian>
  void measure(SameHessian& hessian, Map& map) {
    Vector<Scalar> probe(map.cols());
    Vector<Scalar> product(map.cols());
    Vector<Scalar> image(map.rows());
    for (FixedNoise noise; Scalar & entry : probe) entry = noise() < 0 ? -1 : 1;
    multiply<Scalar>(hessian, probe, product);
    map.apply(VectorIn<Scalar>(probe), VectorOut<Scalar>(image));
    if constexpr (may_use_spectra) {
      by_spectra_ = solves_by_spectra(offers_of_map<Scalar>(hessian), offers_of_map<Scalar>(map));
      if (by_spectra_) {
        Vector<Scalar> gram_product(map.cols());
        map.apply_adjoint(VectorIn<Scalar>(image), VectorOut<Scalar>(gram_product));
        // H is positive semidefinite, and so is the root of H'H.
        GramSpectrum<Scalar> own = spectrum_of(hessian);
        for (Scalar& eigenvalue : own.eigenvalues) eigenvalue = std::sqrt(eigenvalue);
        return spectra_.measure({std::move(own), product}, {spectrum_of(map), gram_product}, probe);
      }
    }
    product.array() *= probe.array();
    is_exact_ = product[0] > 0 && product.minCoeff() == product.maxCoeff();
    a_ = is_exact_ ? product[0] : product.mean();
    least_share_ =
        static_cast<Scalar>(std::sqrt(epsilon<Scalar>) * squared_norm(image) / squared_norm(probe));
  }

  void factor(const Hessian& /*hessian*/, const Map& /*map*/, Scalar c) {
    c_ = c;
    if constexpr (may_use_spectra) {
      if (by_spectra_) is_exact_ = spectra_.factor(c);
    }
  }

  template <class SameHessian>
  void solve(SameHessian& hessian, Map& map, const Vector<Scalar>& rhs, double reduction,
             Vector<Scalar>& x) {
    const Scalar a = is_exact_ ? a_ : (std::max)(a_, least_share_ > 0 ? least_share_ * c_ : c_);
    const auto inverse = [&](VectorIn<Scalar> v, VectorOut<Scalar> out) {
      if constexpr (HasNormalSolve<Map, Scalar>) {
        if (!by_spectra_) return static_cast<void>(map.solve_normal(a, c_, v, out));
      }
      if constexpr (may_use_spectra) spectra_.apply(v, out);
    };
    if (is_exact_) return inverse(rhs, x);
    image_.resize(map.rows());
    term_.resize(map.cols());
    const auto product = [&](const Vector<Scalar>& v, Vector<Scalar>& out) {
      map.apply(VectorIn<Scalar>(v), VectorOut<Scalar>(image_));
      map.apply_adjoint(VectorIn<Scalar>(image_), VectorOut<Scalar>(term_));
      multiply<Scalar>(hessian, v, out);
      out += c_ * term_;
    };
    iteration_.solve(product, inverse, rhs, reduction, x);
  }

  void add_error(Vector<Scalar>& s) const {
    if (!is_exact_) s += iteration_.error();
  }

 private:
  static constexpr bool may_use_spectra =
      solves_by_spectra(map_offers<Scalar, Hessian>, map_offers<Scalar, Map>);

  /// It is empty if there is none.
  template <class Operand>
  static GramSpectrum<Scalar> spectrum_of([[maybe_unused]] Operand& operand) {
    if constexpr (HasGramSpectrum<Operand, Scalar>) {
      if (offers_of_map<Scalar>(operand).spectrum) return checked(operand.gram_spectrum());
    }
    return {};
  }

  bool by_spectra_ = false;
  bool is_exact_ = false;
  Scalar a_ = 0;
  Scalar c_ = 1;
  Scalar least_share_ = 0;  // An a of this times c keeps the map's system well clear of singular.
  SpectralInverse<Scalar> spectra_;
  ConjugateGradient<Scalar> iteration_;
  Vector<Scalar> image_, term_;
};

}  // namespace defbal::detail
