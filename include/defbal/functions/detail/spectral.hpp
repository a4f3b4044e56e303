#pragma once

#include <concepts>
#include <limits>

#include "defbal/functions/detail/arguments.hpp"
#include "defbal/functions/detail/indicator.hpp"
#include "defbal/functions/detail/wide.hpp"
#include "defbal/linear/detail/dense_product.hpp"
#include "defbal/linear/detail/symmetric_eigen.hpp"

namespace defbal::detail {

/// Gives a function of the eigenvalues of a symmetric n x n matrix its members. `Function` derives
/// from this and defines eigenvalue_prox(a, step); the slope of that prox between two eigenvalues,
/// eigenvalue_slope(a, b, step); and spectrum_value(eigenvalues, norm), or a `value` of its own.
template <class Function, std::floating_point Real>
class Spectral {
 public:
  using Scalar = Real;

  Index size() const { return size_; }

  /// An eigendecomposition takes about as long as this many operations of a sparse factorisation.
  double prox_operations() const { return 3 * std::pow(static_cast<double>(n_), 3); }

  Scalar value(VectorIn<Scalar> x) {
    require_argument_size(x.size(), size());
    if (!decompose(x)) return not_a_number;
    const Square matrix(x.data(), n_, n_);
    const Scalar norm = safe_norm(x);
    return indicator(largest_magnitude(matrix - matrix.transpose()), norm, n_) +
           Function::spectrum_value(eigen_.values, norm);
  }

  void prox(VectorIn<Scalar> v, Scalar step, VectorOut<Scalar> out) {
    require_sizes(size(), v, out);
    if (!decompose(v)) {
      out.setConstant(not_a_number);
      return;
    }
    for (Index j = 0; j < n_; ++j) {
      half_.col(j) = Function::eigenvalue_prox(eigen_.values[j], step) * eigen_.vectors.col(j);
    }
    store_product(out);
  }

  /// In the basis of eigenvectors, entry (i, j) is multiplied by the slope between eigenvalues i
  /// and j.
  void prox_derivative(VectorIn<Scalar> v, Scalar step, VectorIn<Scalar> direction,
                       VectorOut<Scalar> out) {
    require_sizes(size(), v, direction, out);
    if (!decompose(v)) {
      out.setConstant(not_a_number);
      return;
    }
    symmetrize(direction);
    half_.noalias() = full_ * eigen_.vectors;
    full_.noalias() = eigen_.vectors.transpose() * half_;
    for (Index j = 0; j < n_; ++j) {
      for (Index i = 0; i < n_; ++i) {
        full_(i, j) *= Function::eigenvalue_slope(eigen_.values[i], eigen_.values[j], step);
      }
    }
    half_.noalias() = eigen_.vectors * full_;
    store_product(out);
  }

 protected:
  Spectral(const char* name, Index n) : n_(n), size_(checked_area(name, n, name, n)) {}

  Index order() const { return n_; }

 private:
  using Square = Eigen::Map<const Matrix<Scalar>>;
  static constexpr Scalar not_a_number = std::numeric_limits<Scalar>::quiet_NaN();

  /// Puts the symmetric part of x into full_.
  void symmetrize(const VectorIn<Scalar>& x) {
    half_ = Square(x.data(), n_, n_).template cast<Wide<Scalar>>() / 2;
    full_ = half_ + half_.transpose();
  }

  /// out = half_ Q', symmetric to the last bit.
  void store_product(VectorOut<Scalar> out) {
    DenseProduct<Wide<Scalar>>::with_transpose(half_, eigen_.vectors, full_);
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
    decomposed_.resize(0);
    if (!eigen_.compute(full_)) return false;
    decomposed_ = x;
    return true;
  }

  Index n_;
  Index size_;
  Vector<Scalar> decomposed_;
  SymmetricEigen<Wide<Scalar>> eigen_;
  Matrix<Wide<Scalar>> half_;
  Matrix<Wide<Scalar>> full_;
};

}  // namespace defbal::detail
