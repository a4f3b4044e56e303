#pragma once

#include <Eigen/Cholesky>
#include <algorithm>

#include "defbal/core/deadline.hpp"
#include "defbal/core/types.hpp"

namespace defbal::detail {

/// A pivot below this share of its diagonal entry is rounding error: the matrix is singular.
template <std::floating_point Scalar>
inline constexpr Scalar least_pivot = 16 * epsilon<Scalar>;

template <std::floating_point Scalar>
class DenseCholesky {
 public:
  /// To be filled before `factor`. Only its lower triangle is read.
  Matrix<Scalar>& matrix() {
    corner_ = any_size;
    return lower_;
  }
  /// The same for a matrix whose size changes often. It allocates only to grow.
  Eigen::Ref<Matrix<Scalar>> matrix(Index size) {
    if (lower_.cols() < size) lower_.resize(size, size);
    corner_ = size;
    return lower_.topLeftCorner(size, size);
  }

  /// Whether the matrix is positive definite.
  bool factor(const Deadline& deadline);
  bool factor() { return factor(Deadline()); }

  /// Whether the last `factor` met positive pivots only, however small.
  bool is_complete() const { return is_complete_; }

  /// Gives NaN if the factorisation broke down.
  void solve_in_place(VectorOut<Scalar> x) const;

 private:
  static constexpr Index most_at_once = 1024;
  static constexpr Index panel_width = 128;  ///< Eigen's own, for a larger matrix.

  Index size() const { return corner_ == any_size ? lower_.cols() : corner_; }

  Index corner_ = any_size;
  bool is_complete_ = false;
  Matrix<Scalar> lower_;
  Vector<Scalar> least_pivots_;
};

template <std::floating_point Scalar>
bool DenseCholesky<Scalar>::factor(const Deadline& deadline) {
  using Part = Eigen::Ref<Matrix<Scalar>>;
  least_pivots_ = least_pivot<Scalar> * lower_.diagonal();
  is_complete_ = false;
  // A large matrix goes by panels as in Eigen's LLT, so that the deadline can interrupt it.
  const Index size = this->size();
  const Index step = size > most_at_once ? panel_width : size;
  for (Index first = 0; first < size; first += step) {
    const Index width = (std::min)(step, size - first);
    const Index rest = size - first - width;
    Part top = lower_.block(first, first, width, width);
    const Eigen::LLT<Part> in_place(top);
    if (in_place.info() != Eigen::Success) return false;
    if (rest == 0) break;
    deadline.interrupt_if_passed();
    Part below = lower_.block(first + width, first, rest, width);
    Part trailing = lower_.block(first + width, first + width, rest, rest);
    in_place.matrixU().template solveInPlace<Eigen::OnTheRight>(below);
    trailing.template selfadjointView<Eigen::Lower>().rankUpdate(below, -1);
  }
  is_complete_ = true;
  for (Index k = 0; k < size; ++k) {
    if (!(lower_(k, k) * lower_(k, k) > least_pivots_[k])) return false;
  }
  return true;
}

template <std::floating_point Scalar>
void DenseCholesky<Scalar>::solve_in_place(VectorOut<Scalar> x) const {
  if (!is_complete_) x.setConstant(not_a_number<Scalar>);
  const auto lower = lower_.topLeftCorner(size(), size());
  lower.template triangularView<Eigen::Lower>().solveInPlace(x);
  lower.transpose().template triangularView<Eigen::Upper>().solveInPlace(x);
}

#ifdef DEFBAL_SEPARATE_COMPILATION
extern template class DenseCholesky<double>;
#endif

}  // namespace defbal::detail
