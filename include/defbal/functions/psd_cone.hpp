#pragma once

#include "defbal/functions/detail/clip.hpp"
#include "defbal/functions/detail/semidefinite_algebra.hpp"
#include "defbal/functions/detail/spectral.hpp"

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

  // What InteriorPoint needs; see detail::Conic.
  Shape<Real> entry_shape(Index /*i*/, Real /*x*/) const { return {0, 0, 0, 0}; }
  template <std::floating_point Working>
  void list_cones(Index start, Index size, detail::ConeList<Working>& list) const {
    list.template add_cone<detail::SemidefiniteAlgebra<Working>>(size, this->order());
    list.copy_rows(start, size);
  }

 private:
  using Base = detail::Spectral<PsdCone, Real>;
  using Wide = detail::Wide<Real>;
  friend Base;

  static Real spectrum_value(const Vector<Wide>& ascending, Real norm) {
    return detail::indicator(static_cast<Real>(-ascending[0]), norm, ascending.size());
  }
  static Wide eigenvalue_prox(Wide a, Wide /*step*/) { return detail::positive_part(a); }
  static Wide eigenvalue_slope(Wide a, Wide b, Wide /*step*/) {
    return detail::positive_part_slope(a, b);
  }
};

}  // namespace defbal
