#pragma once

#include <limits>

#include "defbal/cones/detail/semidefinite/barrier.hpp"
#include "defbal/functions/detail/clip.hpp"
#include "defbal/functions/detail/spectral.hpp"
#include "defbal/linear/detail/dense_cholesky.hpp"

namespace defbal {

/// The indicator of the symmetric positive semidefinite n x n matrices, stored in full, column by
/// column. The prox takes the symmetric part and sets its negative eigenvalues to 0. It allocates
/// in every call.
///
///     PsdCone g{n};
template <std::floating_point Real = double>
class PsdCone : public detail::Spectral<PsdCone<Real>, Real> {
 public:
  explicit PsdCone(Index n) : Base("n of PsdCone", n) {}

  /// By a Cholesky factor, at a tenth of the cost of the eigenvalues.
  Real value(VectorIn<Real> x) {
    detail::require_argument_size(x.size(), this->size());
    if (!x.allFinite()) return detail::not_a_number<Real>;
    const Index n = this->order();
    const auto matrix = detail::Matrix<Real>::Map(x.data(), n, n);
    const Real norm = detail::safe_norm(x);
    constexpr Real least = (std::numeric_limits<Real>::min)();
    if (norm < least) return 0;
    detail::Matrix<Wide>& shifted = cholesky_.matrix();
    shifted = matrix.template cast<Wide>() / norm;
    shifted.diagonal().array() += detail::forgiven_share<Real>(n) + least / norm;
    cholesky_.factor();
    if (!cholesky_.is_complete()) return detail::infinity<Real>;
    return detail::indicator(detail::largest_magnitude(matrix - matrix.transpose()), norm, n);
  }

  // What InteriorPoint needs; see detail::Conic.
  Shape<Real> entry_shape(Index /*i*/, Real /*x*/) const { return {0, 0, 0, 0}; }
  template <std::floating_point Working>
  void list_cones(Index start, Index size, detail::ConeList<Working>& list) const {
    list.template add_cone<detail::SemidefiniteBarrier<Working>>(size, this->order());
    list.copy_rows(start, size);
  }

 private:
  using Base = detail::Spectral<PsdCone, Real>;
  using Wide = detail::Wide<Real>;
  friend Base;

  static Wide eigenvalue_prox(Wide a, Wide /*step*/) { return detail::positive_part(a); }
  static Wide eigenvalue_slope(Wide a, Wide b, Wide /*step*/) {
    return detail::positive_part_slope(a, b);
  }

  detail::DenseCholesky<Wide> cholesky_;
};

}  // namespace defbal
