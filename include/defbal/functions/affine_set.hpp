#pragma once

#include <Eigen/QR>
#include <cmath>
#include <utility>

#include "defbal/core/detail/memory.hpp"
#include "defbal/core/detail/norm.hpp"
#include "defbal/functions/detail/indicator.hpp"
#include "defbal/functions/detail/sizes.hpp"
#include "defbal/functions/detail/wide.hpp"

namespace defbal {

/// The indicator of Ax = b. Rows may depend on one another, as long as there is a solution. With Q
/// an orthonormal basis of the rows, the set is Q'x = c, and the prox is v - Q (Q'v - c).
///
///     AffineSet g{A, b};
///
/// A and Q are kept as dense matrices. For a large sparse A, make it the M and let g be Box{b, b}.
template <std::floating_point Real = double>
class AffineSet {
 public:
  using Scalar = Real;

  template <detail::EigenMatrix Rows, detail::DenseMatrix Values>
  AffineSet(const Rows& a, const Values& b) : unit_rows_(admitted(a)) {
    detail::require_positive("the number of rows of A of AffineSet", static_cast<double>(a.rows()));
    detail::require_positive("the number of columns of A of AffineSet",
                             static_cast<double>(a.cols()));
    detail::require_finite("A of AffineSet", unit_rows_);
    normalize_rows();
    factor();
    set_b(b);
  }

  template <detail::DenseMatrix Values>
  void set_b(const Values& b) {
    Vector<Scalar> target = detail::as_vector<Scalar>("b of AffineSet", b);
    detail::require_size("the size of b of AffineSet", target.size(), "the number of rows of A",
                         unit_rows_.rows());
    detail::require_finite("b of AffineSet", target);
    target.array() /= row_norms_.array();

    Vector<Scalar> coordinates = coordinates_of(target);
    const Vector<Scalar> solution = basis_ * coordinates;
    Vector<Scalar> reached = unit_rows_ * solution;
    const Scalar miss = detail::largest_magnitude(reached - target);
    detail::require(miss <= std::sqrt(detail::epsilon<Scalar>) * detail::safe_norm(solution),
                    "the distance of b of AffineSet from the range of A", "0", miss);
    coordinates_ = std::move(coordinates);
    target_ = std::move(reached);
  }
  Index size() const { return unit_rows_.cols(); }

  Scalar value(VectorIn<Scalar> x) {
    detail::require_argument_size(x.size(), size());
    image_.noalias() = unit_rows_ * x;
    return detail::indicator(detail::largest_magnitude(image_ - target_), detail::safe_norm(x),
                             unit_rows_.rows() + size());
  }

  void prox(VectorIn<Scalar> v, Scalar /*step*/, VectorOut<Scalar> out) {
    detail::require_sizes(size(), v, out);
    out = v;
    for (int pass = 0; pass < detail::most_projection_passes; ++pass) {
      excess_.noalias() = basis_.transpose() * out;
      excess_ -= coordinates_;
      out.noalias() -= basis_ * excess_;
      if (!(detail::safe_norm(excess_) > detail::safe_norm(out))) break;
    }
  }

  void prox_derivative(VectorIn<Scalar> v, Scalar /*step*/, VectorIn<Scalar> direction,
                       VectorOut<Scalar> out) {
    detail::require_sizes(size(), v, direction, out);
    excess_.noalias() = basis_.transpose() * direction;
    out = direction;
    out.noalias() -= basis_ * excess_;
  }

 private:
  using Wide = detail::Wide<Scalar>;

  /// No solve has set a limit yet. So it refuses only an A whose dense copies cannot fit in memory.
  template <detail::EigenMatrix Rows>
  static const Rows& admitted(const Rows& a) {
    const double bytes = static_cast<double>(a.rows()) * static_cast<double>(a.cols()) *
                         (sizeof(Scalar) + 2 * sizeof(Wide));
    constexpr double surely_available = 1e7;
    detail::require(bytes <= surely_available || bytes <= detail::memory_of_process(),
                    "the bytes that AffineSet needs",
                    "within memory, or else make A the M and let g be Box{b, b}", bytes);
    return a;
  }

  /// The rank must not depend on the units of the equations.
  void normalize_rows() {
    row_norms_.resize(unit_rows_.rows());
    for (Index i = 0; i < unit_rows_.rows(); ++i) {
      const Scalar norm = detail::safe_norm(unit_rows_.row(i));
      row_norms_[i] = norm > 0 ? norm : 1;
      unit_rows_.row(i) /= row_norms_[i];
    }
  }

  void factor();

  /// Solves R'c = b over the independent rows, which are R'Q'.
  Vector<Scalar> coordinates_of(const Vector<Scalar>& target) const {
    Vector<Wide> c(triangle_.cols());
    for (Index k = 0; k < c.size(); ++k) {
      c[k] = (target[independent_rows_[k]] - triangle_.col(k).head(k).dot(c.head(k))) /
             triangle_(k, k);
    }
    return c.template cast<Scalar>();
  }

  detail::Matrix<Scalar> unit_rows_;
  Vector<Scalar> row_norms_;
  Vector<Scalar> target_;
  detail::Matrix<Scalar> basis_;
  detail::Matrix<Wide> triangle_;
  Eigen::VectorXi independent_rows_;
  Vector<Scalar> coordinates_;
  Vector<Scalar> excess_;
  Vector<Scalar> image_;
};

template <detail::EigenMatrix Rows, detail::DenseMatrix Values>
AffineSet(const Rows&, const Values&) -> AffineSet<detail::RealScalar<Rows>>;

template <std::floating_point Real>
void AffineSet<Real>::factor() {
  const detail::Matrix<Wide> columns = unit_rows_.transpose().template cast<Wide>();
  Eigen::ColPivHouseholderQR<detail::Matrix<Wide>> qr(columns);
  // The rounding of the data, and that of the factorisation.
  qr.setThreshold((4 + std::sqrt(static_cast<Wide>(columns.cols()))) * detail::epsilon<Scalar> +
                  static_cast<Wide>(size()) * detail::epsilon<Wide>);
  const Index rank = qr.rank();
  detail::Matrix<Wide> q = detail::Matrix<Wide>::Identity(size(), rank);
  if (rank > 0) q.applyOnTheLeft(qr.householderQ());
  basis_ = q.template cast<Scalar>();
  triangle_ = qr.matrixQR().topLeftCorner(rank, rank);
  independent_rows_ = qr.colsPermutation().indices().head(rank);
}

#ifdef DEFBAL_SEPARATE_COMPILATION
extern template void AffineSet<double>::factor();
#endif

}  // namespace defbal
