#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include "defbal/core/detail/fixed_noise.hpp"
#include "defbal/linear/detail/entries.hpp"
#include "defbal/linear/detail/panel.hpp"
#include "defbal/linear/kkt_system.hpp"

namespace defbal::detail {

/// Throws unless a plain matrix is symmetric and positive semidefinite, up to rounding. Of a sparse
/// matrix that is too costly to factor, only the symmetry and the diagonal are checked.
template <EigenMatrix Entries>
void require_convex(const char* name, Entries entries) {
  using Scalar = typename Entries::Scalar;
  const Index size = entries.cols();
  double squares = 0;
  double skew_squares = 0;
  Vector<Scalar> diagonal = Vector<Scalar>::Zero(size);
  Vector<Scalar> row_sums = diagonal;
  for_each_entry(entries, [&](Index i, Index j, Scalar value) {
    squares += std::pow(static_cast<double>(value), 2);
    skew_squares += std::pow(static_cast<double>(value - entries.coeff(j, i)), 2);
    row_sums[i] += std::abs(value);
    if (i == j) diagonal[i] = value;
  });
  const auto slack = static_cast<Scalar>(std::sqrt(epsilon<Scalar> * squares));
  if (slack == 0) return;
  if (std::sqrt(skew_squares) > slack) {
    reject_formatted("%s must be symmetric, with both triangles stored", name);
  }
  bool is_dominant = true;
  for (Index i = 0; i < size; ++i) is_dominant &= row_sums[i] <= 2 * diagonal[i] + slack;
  if (is_dominant) return;

  KktSystem<Entries> system;
  system.set_rows(Entries(0, size));
  system.set_hessian(std::move(entries));
  if (diagonal.minCoeff() < -slack || !system.factor(1, Vector<Scalar>::Constant(size, slack))) {
    reject_formatted("%s must be positive semidefinite", name);
  }
}

/// A larger matrix leaves the cache, and needs a blocked factorisation.
inline constexpr Index most_for_panel = 400;

/// The same for a small dense matrix, whose columns or rows lie `stride` apart. It allocates only
/// if the work space had another size.
template <std::floating_point Scalar>
void require_convex(const char* name, const Scalar* entries, Index size, Index stride,
                    Panel<Scalar>& work) {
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
  const auto slack = static_cast<Scalar>(std::sqrt(epsilon<Scalar> * squares));
  if (std::sqrt(skew_squares) > slack)
    reject_formatted("%s must be symmetric, with both triangles stored", name);
  for (Index j = 0; j < size; ++j) work[j][j] += slack;
  if (std::isnormal(slack) && !work.factor(size, 0))
    reject_formatted("%s must be positive semidefinite", name);
}

/// An estimate, from one product.
template <std::floating_point Scalar, LinearMap<Scalar> Square>
Scalar mean_eigenvalue(Square& square) {
  Vector<Scalar> probe(square.cols());
  Vector<Scalar> image(square.cols());
  FixedNoise noise;
  for (Scalar& entry : probe) entry = static_cast<Scalar>(noise());
  square.apply(VectorIn<Scalar>(probe), VectorOut<Scalar>(image));
  return probe.dot(image) / probe.squaredNorm();
}

#ifdef DEFBAL_SEPARATE_COMPILATION
extern template void require_convex(const char*, Matrix<double>);
extern template void require_convex(const char*, Eigen::SparseMatrix<double>);
#endif

}  // namespace defbal::detail
