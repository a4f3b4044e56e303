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
  /// To be filled before `factor`. Only its lower triangle is read.
  Matrix<Scalar>& matrix() { return lower_; }

  /// Whether the matrix is positive definite.
  bool factor();

  /// Whether the last `factor` met positive pivots only, however small.
  bool is_complete() const { return is_complete_; }

  /// Gives NaN if the factorisation broke down.
  void solve_in_place(Vector<Scalar>& x) const;

 private:
  bool is_complete_ = false;
  Matrix<Scalar> lower_;
  Vector<Scalar> least_pivots_;
};

template <std::floating_point Scalar>
bool DenseCholesky<Scalar>::factor() {
  least_pivots_ = least_pivot<Scalar> * lower_.diagonal();
  const Eigen::LLT<Eigen::Ref<Matrix<Scalar>>> in_place(lower_);
  is_complete_ = in_place.info() == Eigen::Success;
  return is_complete_ && (lower_.diagonal().array().square() > least_pivots_.array()).all();
}

template <std::floating_point Scalar>
void DenseCholesky<Scalar>::solve_in_place(Vector<Scalar>& x) const {
  if (!is_complete_) x.setConstant(not_a_number<Scalar>);
  lower_.template triangularView<Eigen::Lower>().solveInPlace(x);
  lower_.transpose().template triangularView<Eigen::Upper>().solveInPlace(x);
}

#ifdef DEFBAL_SEPARATE_COMPILATION
extern template class DenseCholesky<double>;
#endif

}  // namespace defbal::detail
