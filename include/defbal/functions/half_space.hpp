#pragma once

#include "defbal/core/detail/norm.hpp"
#include "defbal/functions/detail/arguments.hpp"
#include "defbal/functions/detail/indicator.hpp"

namespace defbal {

/// The indicator of <a, x> <= b, for a vector a other than 0. The prox moves v along a to the
/// plane.
///
///     HalfSpace budget{prices, 100.0};
template <std::floating_point Real = double>
class HalfSpace {
 public:
  using Scalar = Real;

  template <detail::DenseMatrix Normal, detail::Number Bound>
  HalfSpace(const Normal& a, Bound b) : normal_(detail::as_vector<Scalar>("a of HalfSpace", a)) {
    detail::require_finite("a of HalfSpace", normal_);
    length_ = detail::safe_norm(normal_);
    detail::require_positive("the norm of a of HalfSpace", length_);
    normal_ /= length_;
    set_b(static_cast<Scalar>(b));
  }

  void set_b(Scalar b) {
    detail::require_finite_number("b / |a| of HalfSpace", b / length_);
    offset_ = b / length_;
  }
  Index size() const { return normal_.size(); }

  Scalar value(VectorIn<Scalar> x) const {
    detail::require_argument_size(x.size(), size());
    return detail::indicator(normal_.dot(x) - offset_, detail::safe_norm(x), size());
  }

  void prox(VectorIn<Scalar> v, Scalar /*step*/, VectorOut<Scalar> out) const {
    detail::require_sizes(size(), v, out);
    out = v;
    for (int pass = 0; pass < detail::most_projection_passes; ++pass) {
      const Scalar distance = normal_.dot(out) - offset_;
      if (distance <= 0) break;
      out -= distance * normal_;
      if (!(distance > detail::safe_norm(out))) break;
    }
  }

  void prox_derivative(VectorIn<Scalar> v, Scalar /*step*/, VectorIn<Scalar> direction,
                       VectorOut<Scalar> out) const {
    detail::require_sizes(size(), v, direction, out);
    out = direction;
    if (normal_.dot(v) > offset_) out -= normal_.dot(direction) * normal_;
  }

  static constexpr bool diagonal_plus_low_rank = true;

  void prox_diagonal(VectorIn<Scalar> v, Scalar /*step*/, VectorOut<Scalar> out) const {
    detail::require_sizes(size(), v, out);
    out.setOnes();
  }

 private:
  Vector<Scalar> normal_;
  Scalar length_ = 1;
  Scalar offset_ = 0;
};

template <detail::DenseMatrix Normal, detail::Number Bound>
HalfSpace(const Normal&, Bound) -> HalfSpace<detail::RealOf<typename Normal::Scalar>>;

}  // namespace defbal
