#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include "defbal/core/detail/fixed_noise.hpp"
#include "defbal/linear/detail/entries.hpp"
#include "defbal/linear/detail/panel.hpp"
#include "defbal/linear/kkt_system.hpp"

namespace defbal::detail {

/// Throws unless a matrix is symmetric up to rounding, by the sums of the squares of its entries
/// and of those of P - P'. Returns how far rounding may have moved an eigenvalue.
template <std::floating_point Scalar>
Scalar require_symmetric(double squares, double skew_squares) {
  const auto slack = static_cast<Scalar>(std::sqrt(epsilon<Scalar> * squares));
  if (slack > 0 && std::sqrt(skew_squares) > slack)
    reject("P must be symmetric, with both triangles stored");
  return slack;
}

[[noreturn]] inline void reject_indefinite() { reject("P must be positive semidefinite"); }

/// Checks that a Hessian is symmetric and positive semidefinite, up to rounding. Of a sparse one
/// that is too costly to factor, only the symmetry and the diagonal are checked. Another check in
/// the same pattern does not allocate.
template <EigenMatrix Entries>
class ConvexityCheck {
 public:
  using Scalar = typename Entries::Scalar;

  SparseOrDense<Scalar> hessian;

  /// Throws if `hessian` fails.
  void run();

 private:
  KktSystem<Entries> system_;
  Vector<Scalar> diagonal_, row_sums_;
  bool has_rows_ = false;
};

template <EigenMatrix Entries>
void ConvexityCheck<Entries>::run() {
  const Entries& entries = std::get<Entries>(hessian);
  const Index size = entries.cols();
  double squares = 0;
  double skew_squares = 0;
  diagonal_.setZero(size);
  row_sums_.setZero(size);
  for_each_entry(entries, [&](Index i, Index j, Scalar value) {
    squares += std::pow(static_cast<double>(value), 2);
    skew_squares += std::pow(static_cast<double>(value - entries.coeff(j, i)), 2);
    row_sums_[i] += std::abs(value);
    if (i == j) diagonal_[i] = value;
  });
  const auto slack = require_symmetric<Scalar>(squares, skew_squares);
  bool is_dominant = true;
  for (Index i = 0; i < size; ++i) is_dominant &= row_sums_[i] <= 2 * diagonal_[i] + slack;
  if (is_dominant || slack == 0) return;

  if (!std::exchange(has_rows_, true)) system_.set_rows(Entries(0, size));
  system_.set_hessian(entries);
  if (diagonal_.minCoeff() < -slack || !system_.factor(1, row_sums_.setConstant(slack)))
    reject_indefinite();
}

/// A larger matrix leaves the cache, and needs a blocked factorisation.
inline constexpr Index most_for_panel = 400;

/// The same, several times as fast, for a small dense matrix whose columns or rows lie `stride`
/// apart. It allocates only if the work space had another size.
template <std::floating_point Scalar>
void require_convex(const Scalar* entries, Index size, Index stride, Panel<Scalar>& work) {
  using ColumnView = Eigen::Map<const Vector<Scalar>>;
  work.set_zero(size, size);
  double squares = 0;
  double skew_squares = 0;
  for (Index j = 0; j < size; ++j) {
    const Scalar* const column = entries + j * stride;
    std::copy_n(column, size, work[j]);
    squares += inner_product(ColumnView(column, size), ColumnView(column, size));
    for (Index i = j + 1; i < size; ++i) {
      const Scalar skew = column[i] - entries[i * stride + j];
      if (skew != 0) skew_squares += 2 * std::pow(static_cast<double>(skew), 2);
    }
  }
  const auto slack = require_symmetric<Scalar>(squares, skew_squares);
  for (Index j = 0; j < size; ++j) work[j][j] += slack;
  if (std::isnormal(slack) && !work.factor(size, 0)) reject_indefinite();
}

/// An estimate, from one product. The two vectors are work space.
template <std::floating_point Scalar, LinearMap<Scalar> Square>
Scalar mean_eigenvalue(Square& square, Vector<Scalar>& probe, Vector<Scalar>& image) {
  probe.resize(square.cols());
  image.resize(square.cols());
  FixedNoise().fill(probe);
  square.apply(VectorIn<Scalar>(probe), VectorOut<Scalar>(image));
  return probe.dot(image) / probe.squaredNorm();
}

#ifdef DEFBAL_SEPARATE_COMPILATION
extern template class ConvexityCheck<Matrix<double>>;
extern template class ConvexityCheck<Eigen::SparseMatrix<double>>;
#endif

}  // namespace defbal::detail
