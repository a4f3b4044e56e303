#pragma once

#include <Eigen/Cholesky>

#include "defbal/core/types.hpp"

namespace defbal::detail {

/// A pivot below this share of its diagonal entry is rounding error: the matrix is singular.
template <std::floating_point Scalar>
inline constexpr Scalar least_pivot = 16 * epsilon<Scalar>;

template <std::floating_point Scalar>
class DenseCholesky {
 public:
  using Entries = Matrix<Scalar>;

  /// Whether factoring is better than iterating.
  bool analyze(const Entries& /*matrix*/) { return true; }

  /// Factors the lower triangle of matrix + diag(shift), if that is positive definite.
  template <EigenMatrix Symmetric>
  bool factor(const Symmetric& matrix, const Vector<Scalar>& shift) {
    lower_ = matrix;
    least_pivots_ = least_pivot<Scalar> * lower_.diagonal();
    lower_.diagonal() += shift;
    const Eigen::LLT<Eigen::Ref<Entries>> in_place(lower_);
    return in_place.info() == Eigen::Success &&
           (lower_.diagonal().array().square() > least_pivots_.array()).all();
  }

  void solve_in_place(Vector<Scalar>& x) const {
    lower_.template triangularView<Eigen::Lower>().solveInPlace(x);
    lower_.transpose().template triangularView<Eigen::Upper>().solveInPlace(x);
  }

 private:
  Entries lower_;
  Vector<Scalar> least_pivots_;
};

}  // namespace defbal::detail
