#pragma once

#include <Eigen/SparseCholesky>
#include <algorithm>
#include <optional>

#include "defbal/linear/detail/dense_cholesky.hpp"

namespace defbal::detail {

/// LDL' of a sparse matrix. The ordering and the symbolic analysis are kept while the pattern is.
template <std::floating_point Scalar>
class SparseCholesky {
 public:
  using Entries = Eigen::SparseMatrix<Scalar>;

  SparseCholesky() = default;
  ~SparseCholesky() = default;
  // Eigen's factorisation cannot be copied, so a copy analyses and factors again when first used.
  SparseCholesky(const SparseCholesky& other) : shifted_(other.shifted_), dense_(other.dense_) {}
  SparseCholesky& operator=(const SparseCholesky& other) {
    if (this != &other) {
      shifted_ = other.shifted_;
      dense_ = other.dense_;
      ldlt_.reset();
    }
    return *this;
  }

  /// Whether factoring is better than iterating. The matrix must store all of its diagonal.
  bool analyze(const Entries& matrix) {
    if (ldlt_ && has_pattern_of(matrix)) return true;
    shifted_ = matrix;
    ldlt_.emplace().analyzePattern(shifted_);
    // A dense factorisation does its n^3 / 3 operations about ten times as fast.
    const double dense_time = std::pow(static_cast<double>(matrix.cols()), 3) / 30;
    dense_.reset();
    if (dense_time < ldlt_->operations()) dense_.emplace();
    // Thousands of products with the matrix solve most systems.
    return (std::min)(dense_time, ldlt_->operations()) <=
           (std::max)(1e8, 5e3 * static_cast<double>(matrix.nonZeros()));
  }

  /// Factors matrix + diag(shift), if that is positive definite.
  bool factor(const Entries& matrix, const Vector<Scalar>& shift) {
    if (dense_) return dense_->factor(matrix, shift);
    shifted_ = matrix;
    shifted_.diagonal() += shift;
    factor_shifted();
    work_ = matrix.diagonal();
    return ldlt_->info() == Eigen::Success &&
           (pivots_.array() > least_pivot<Scalar> * (ldlt_->permutationP() * work_).array()).all();
  }

  /// Spelled out, because Eigen's own solve allocates.
  void solve_in_place(Vector<Scalar>& x) {
    if (dense_) return dense_->solve_in_place(x);
    if (!ldlt_) {
      ldlt_.emplace().analyzePattern(shifted_);
      factor_shifted();
    }
    work_.noalias() = ldlt_->permutationP() * x;
    ldlt_->matrixL().solveInPlace(work_);
    work_.array() /= pivots_.array();
    ldlt_->matrixU().solveInPlace(work_);
    x.noalias() = ldlt_->permutationPinv() * work_;
  }

 private:
  struct Ldlt : Eigen::SimplicialLDLT<Entries> {
    double operations() const {
      const auto* starts = this->m_matrix.outerIndexPtr();
      double sum = 0;
      for (Index j = 0; j < this->cols(); ++j) sum += std::pow(starts[j + 1] - starts[j], 2);
      return sum;
    }
  };

  void factor_shifted() {
    ldlt_->factorize(shifted_);
    pivots_ = ldlt_->vectorD();
  }

  bool has_pattern_of(const Entries& matrix) const {
    return matrix.cols() == shifted_.cols() &&
           std::equal(matrix.outerIndexPtr(), matrix.outerIndexPtr() + matrix.cols() + 1,
                      shifted_.outerIndexPtr()) &&
           std::equal(matrix.innerIndexPtr(), matrix.innerIndexPtr() + matrix.nonZeros(),
                      shifted_.innerIndexPtr());
  }

  Entries shifted_;
  std::optional<Ldlt> ldlt_;
  std::optional<DenseCholesky<Scalar>> dense_;  // Instead, if the factor is nearly full.
  Vector<Scalar> pivots_, work_;
};

}  // namespace defbal::detail
