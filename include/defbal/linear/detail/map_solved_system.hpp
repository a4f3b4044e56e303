#pragma once

#include <algorithm>
#include <cmath>

#include "defbal/core/detail/fixed_noise.hpp"
#include "defbal/linear/detail/conjugate_gradient.hpp"
#include "defbal/linear/detail/entries.hpp"

namespace defbal::detail {

/// Systems in H + c M'M, by the map's own solve with a I + c M'M. That is all where H = a I, and
/// otherwise it preconditions conjugate gradients.
template <std::floating_point Scalar, class Hessian, HasNormalSolve<Scalar> Map>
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
    product.array() *= probe.array();
    is_exact_ = product[0] > 0 && product.minCoeff() == product.maxCoeff();
    a_ = is_exact_ ? product[0] : product.mean();
    map.apply(VectorIn<Scalar>(probe), VectorOut<Scalar>(image));
    least_share_ =
        static_cast<Scalar>(std::sqrt(epsilon<Scalar>) * squared_norm(image) / squared_norm(probe));
  }

  void factor(const Hessian& /*hessian*/, const Map& /*map*/, Scalar c) { c_ = c; }

  template <class SameHessian>
  void solve(SameHessian& hessian, Map& map, const Vector<Scalar>& rhs, double reduction,
             Vector<Scalar>& x) {
    const Scalar a = is_exact_ ? a_ : (std::max)(a_, least_share_ > 0 ? least_share_ * c_ : c_);
    const auto inverse = [&](VectorIn<Scalar> v, VectorOut<Scalar> out) {
      map.solve_normal(a, c_, v, out);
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
  bool is_exact_ = false;
  Scalar a_ = 0;
  Scalar c_ = 1;
  Scalar least_share_ = 0;  // Of c, for an a that keeps the map's system well clear of singular.
  ConjugateGradient<Scalar> iteration_;
  Vector<Scalar> image_, term_;
};

}  // namespace defbal::detail
