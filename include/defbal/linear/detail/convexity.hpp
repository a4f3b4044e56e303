#pragma once

#include <cmath>
#include <string>
#include <type_traits>

#include "defbal/core/detail/fixed_noise.hpp"
#include "defbal/linear/detail/entries.hpp"
#include "defbal/linear/kkt_system.hpp"

namespace defbal::detail {

/// Throws unless the matrix is symmetric and positive semidefinite, up to rounding. Of a sparse
/// matrix that is too costly to factor, only the symmetry and the diagonal are checked.
template <EigenMatrix Square>
void require_convex(const std::string& name, const Square& matrix) {
  using Scalar = typename Square::Scalar;
  using Entries =
      std::conditional_t<DenseMatrix<Square>, Matrix<Scalar>, Eigen::SparseMatrix<Scalar>>;

  Entries entries = matrix;
  const Scalar slack = std::sqrt(epsilon<Scalar>) * entries.norm();
  if (slack == 0) return;
  if (Entries(entries - Entries(entries.transpose())).norm() > slack) {
    reject(name + " must be symmetric, with both triangles stored");
  }
  const Vector<Scalar> diagonal = entries.diagonal();
  const Vector<Scalar> row_sums = entries.cwiseAbs() * Vector<Scalar>::Ones(matrix.cols());
  if ((row_sums.array() <= 2 * diagonal.array() + slack).all()) return;  // Diagonally dominant.

  KktSystem<Entries> system;
  system.set_rows(Entries(0, matrix.cols()));
  system.set_hessian(std::move(entries));
  if (diagonal.minCoeff() < -slack ||
      !system.factor(1, Vector<Scalar>::Constant(matrix.cols(), slack))) {
    reject(name + " must be positive semidefinite");
  }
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

}  // namespace defbal::detail
