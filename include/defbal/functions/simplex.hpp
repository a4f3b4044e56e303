#pragma once

#include <cmath>

#include "defbal/functions/detail/indicator.hpp"
#include "defbal/functions/detail/simplex_projection.hpp"
#include "defbal/functions/detail/sizes.hpp"

namespace defbal {

/// The indicator of x >= 0 with sum_i x_i = total. The prox is max(v - threshold, 0), with the
/// threshold that gives this sum.
///
///     Simplex probabilities{};
template <std::floating_point Real = double>
class Simplex {
 public:
  using Scalar = Real;

  explicit Simplex(Scalar total = 1) { set_total(total); }

  void set_total(Scalar total) {
    detail::require_non_negative("the total of Simplex", total);
    total_ = total;
  }

  Scalar value(VectorIn<Scalar> x) const {
    require_entries(x);
    return detail::indicator(-x.minCoeff(), total_, 0) +
           detail::indicator(std::abs(x.sum() - total_), total_, x.size());
  }

  void prox(VectorIn<Scalar> v, Scalar /*step*/, VectorOut<Scalar> out) const {
    detail::require_sizes(any_size, v, out);
    require_entries(v);
    const detail::SimplexProjection<Scalar> simplex(v, total_);
    for (Index i = 0; i < v.size(); ++i) out[i] = simplex.project(v[i]);
  }

  void prox_derivative(VectorIn<Scalar> v, Scalar /*step*/, VectorIn<Scalar> direction,
                       VectorOut<Scalar> out) const {
    detail::require_sizes(any_size, v, direction, out);
    require_entries(v);
    out = direction;
    detail::SimplexProjection<Scalar>(v, total_).differentiate(v, out);
  }

  static constexpr bool diagonal_plus_low_rank = true;

  void prox_diagonal(VectorIn<Scalar> v, Scalar /*step*/, VectorOut<Scalar> out) const {
    detail::require_sizes(any_size, v, out);
    require_entries(v);
    detail::SimplexProjection<Scalar>(v, total_).mark_support(v, out);
  }

 private:
  static void require_entries(const VectorIn<Scalar>& x) {
    detail::require_positive("the size of the argument of Simplex", static_cast<double>(x.size()));
  }

  Scalar total_ = 1;
};

template <detail::Number T>
Simplex(T) -> Simplex<detail::RealOf<T>>;

}  // namespace defbal
