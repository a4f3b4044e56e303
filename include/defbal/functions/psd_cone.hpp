#pragma once

#include <Eigen/Eigenvalues>
#include <limits>

#include "defbal/functions/detail/arguments.hpp"
#include "defbal/functions/detail/clip.hpp"
#include "defbal/functions/detail/indicator.hpp"
#include "defbal/functions/detail/norm.hpp"
#include "defbal/functions/detail/wide.hpp"

namespace defbal {

/// The indicator of the symmetric positive semidefinite n x n matrices, stored in full, column by
/// column. The prox takes the symmetric part and sets its negative eigenvalues to 0. Eigen's
/// eigensolver allocates in every call.
///
///     PsdCone g{n};
template <std::floating_point Real = double>
class PsdCone {
 public:
  using Scalar = Real;

  explicit PsdCone(Index n)
      : n_(n), size_(detail::checked_area("n of PsdCone", n, "n of PsdCone", n)) {}

  Index size() const { return size_; }

  Scalar value(VectorIn<Scalar> x) {
    detail::require_argument_size(x.size(), size());
    if (!decompose(x)) return not_a_number;
    const Square matrix(x.data(), n_, n_);
    const Scalar scale = detail::safe_norm(x);
    return detail::indicator(detail::largest_magnitude(matrix - matrix.transpose()), scale, n_) +
           detail::indicator(static_cast<Scalar>(-eigenvalues_[0]), scale, n_);
  }

  void prox(VectorIn<Scalar> v, Scalar /*step*/, VectorOut<Scalar> out) {
    detail::require_sizes(size(), v, out);
    if (!decompose(v)) {
      out.setConstant(not_a_number);
      return;
    }
    half_ = q_ * eigenvalues_.cwiseMax(0).asDiagonal();
    store_product(out);
  }

  /// In the basis of eigenvectors, entry (i, j) is multiplied by the slope of max(., 0) between
  /// eigenvalues i and j.
  void prox_derivative(VectorIn<Scalar> v, Scalar /*step*/, VectorIn<Scalar> direction,
                       VectorOut<Scalar> out) {
    detail::require_sizes(size(), v, direction, out);
    if (!decompose(v)) {
      out.setConstant(not_a_number);
      return;
    }
    symmetrize(direction);
    half_.noalias() = full_ * q_;
    full_.noalias() = q_.transpose() * half_;
    for (Index j = 0; j < n_; ++j) {
      for (Index i = 0; i < n_; ++i) {
        full_(i, j) *= detail::positive_part_slope(eigenvalues_[i], eigenvalues_[j]);
      }
    }
    half_.noalias() = q_ * full_;
    store_product(out);
  }

 private:
  using Wide = detail::Wide<Scalar>;
  using Matrix = detail::Matrix<Wide>;
  using Square = Eigen::Map<const detail::Matrix<Scalar>>;
  static constexpr Scalar not_a_number = std::numeric_limits<Scalar>::quiet_NaN();

  /// Puts the symmetric part of x into full_.
  void symmetrize(const VectorIn<Scalar>& x) {
    half_ = Square(x.data(), n_, n_).template cast<Wide>() / 2;
    full_ = half_ + half_.transpose();
  }

  /// out = half_ Q', symmetric to the last bit.
  void store_product(VectorOut<Scalar> out) {
    full_.noalias() = half_ * q_.transpose();
    for (Index j = 0; j < n_; ++j) {
      for (Index i = j; i < n_; ++i)
        out[i + n_ * j] = out[j + n_ * i] = static_cast<Scalar>(full_(i, j));
    }
  }

  /// The decomposition is kept, since Newton's method asks for many derivatives at one point.
  bool decompose(const VectorIn<Scalar>& x) {
    if (decomposed_.size() == size_ && decomposed_ == x) return true;
    if (!x.allFinite()) return false;
    symmetrize(x);
    const Eigen::SelfAdjointEigenSolver<Matrix> solver(full_);
    if (solver.info() != Eigen::Success) return false;
    q_ = solver.eigenvectors();
    eigenvalues_ = solver.eigenvalues();
    decomposed_ = x;
    return true;
  }

  Index n_;
  Index size_;
  Vector<Scalar> decomposed_;
  Matrix q_;
  Vector<Wide> eigenvalues_;
  Matrix half_;
  Matrix full_;
};

}  // namespace defbal
