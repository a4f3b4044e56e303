#pragma once

#include <concepts>

#include "defbal/linear/detail/symmetric_eigen.hpp"

namespace defbal::detail {

/// A thin singular value decomposition A = U diag(sigma) V', from the eigenvectors of the smaller
/// Gram matrix. Jacobi's method is far slower, and Eigen 3.4.0's BDCSVD returns wrong factors for
/// some matrices with repeated entries.
///
/// A Gram matrix loses the singular values far below the largest, so the columns of AV that belong
/// to those are decomposed again by themselves. The columns of U diag(sigma) are then accurate
/// relative to the largest; one of U itself is the less so, the less its singular value.
template <std::floating_point Scalar>
struct GramSvd {
  Matrix<Scalar> u;
  Vector<Scalar> sigma;
  Matrix<Scalar> v;

  /// Singular values below `floor` need not be told apart. Returns whether it succeeded.
  bool compute(Matrix<Scalar> a, Scalar floor);
};

template <std::floating_point Scalar>
bool GramSvd<Scalar>::compute(Matrix<Scalar> a, Scalar floor) {
  const bool wide = a.cols() > a.rows();
  if (wide) a.transposeInPlace();
  const Scalar scale = largest_magnitude(a);
  if (scale > 0) a /= scale;

  constexpr auto trusted_share = static_cast<Scalar>(1e-3);
  const Scalar noise = epsilon<Scalar> * a.norm();
  sigma.resize(a.cols());
  SymmetricEigen<Scalar> eigen;
  // The eigenvalues ascend, so the unresolved columns are the first ones.
  for (Index unresolved = a.cols(); unresolved > 0;) {
    const Matrix<Scalar> block = a.leftCols(unresolved);
    if (!eigen.compute(block.transpose() * block)) return false;
    const Matrix<Scalar>& rotation = eigen.vectors;
    a.leftCols(unresolved).noalias() = block * rotation;
    if (unresolved == a.cols()) {
      v = rotation;
    } else {
      v.leftCols(unresolved) = Matrix<Scalar>(v.leftCols(unresolved)) * rotation;
    }
    for (Index j = 0; j < unresolved; ++j) sigma[j] = a.col(j).norm();

    const Scalar trusted = trusted_share * sigma[unresolved - 1];
    if (trusted <= noise || trusted * scale <= floor) break;
    while (unresolved > 0 && sigma[unresolved - 1] >= trusted) --unresolved;
  }

  for (Index j = 0; j < a.cols(); ++j) {
    if (sigma[j] > 0) a.col(j) /= sigma[j];
  }
  sigma *= scale;
  u.swap(a);
  if (wide) u.swap(v);
  return true;
}

#ifdef DEFBAL_SEPARATE_COMPILATION
extern template struct GramSvd<double>;
#endif

}  // namespace defbal::detail
