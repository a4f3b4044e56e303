#pragma once

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>
#include <tuple>

#include "defbal/functions/detail/symmetric_eigen.hpp"
#include "defbal/linear/detail/blocks/kronecker_weight.hpp"

namespace defbal::detail {

/// The positive semidefinite n x n matrices, stored in full. Of the slack and the multiplier, A is
/// the one that the weight takes, and B the one that it gives. The direction is that of Helmberg,
/// Kojima and Monteiro, which needs no eigenvalues: dB = goal A^-1 - B - sym(A^-1 dA B).
template <std::floating_point Scalar>
class SemidefiniteAlgebra final : public Cone<Scalar> {
 public:
  SemidefiniteAlgebra(RowRange range, Index n)
      : weight_(range, n), n_(n), work_(n, n), aim_(n, n) {}

  BlockWeight<Scalar>& weight() override { return weight_; }
  const RowRange& rows() const override { return weight_.rows; }
  Index degree() const override { return n_; }
  Index mirror(Index k) const override { return weight_.mirror(k); }
  /// Many semidefinite programs have no interior point, and jam unless the start is beyond their
  /// solution.
  Scalar start_depth() const override { return 1000; }
  double projection_operations() const override { return 30 * std::pow(n_, 3); }

  void add_identity(Scalar multiple, Vector<Scalar>& v) const override {
    weight_.square(v).diagonal().array() += multiple;
  }

  /// By Gershgorin's discs.
  Scalar distance_outside(const Vector<Scalar>& v) const override {
    const auto V = weight_.square(v);
    Scalar distance = -infinity<Scalar>;
    for (Index j = 0; j < n_; ++j) {
      Scalar radius = 0;
      for (Index i = 0; i < n_; ++i) radius += i == j ? 0 : std::abs(V(i, j) + V(j, i)) / 2;
      distance = (std::max)(distance, radius - V(j, j));
    }
    return distance;
  }

  void center(Scalar ratio, Scalar smoothing, NewtonStep<Scalar>& step) override {
    symmetrize(work_ = weight_.square(step.z) + ratio * weight_.square(step.p));
    SymmetricEigen<Scalar> eigen;
    if (!eigen.compute(work_)) return;
    const auto set = [&](Scalar sign, Scalar factor, Vector<Scalar>& v) {
      for (Index j = 0; j < n_; ++j) {
        const Scalar value = factor * smooth_positive_part(sign * eigen.values[j], smoothing);
        work_.col(j) = value * eigen.vectors.col(j);
      }
      DenseProduct<Scalar>::with_transpose(work_, eigen.vectors, weight_.square(v));
    };
    set(1, 1, step.z);
    set(-1, -1 / ratio, step.p);
  }

  void linearize(NewtonStep<Scalar>& step) override {
    symmetrize(weight_.square(step.z));
    slack_ = weight_.square(step.z);
    symmetrize(multiplier_ = -weight_.square(step.p));
    weight_.product.right = takes_slack() ? multiplier_ : slack_;
    invert(takes_slack() ? slack_ : multiplier_, weight_.product.left);
  }

  void aim(Scalar goal, bool is_corrector, NewtonStep<Scalar>& step) override {
    const auto& [inverse, B] = std::tie(weight_.product.left, weight_.product.right);
    if (is_corrector) {
      multiply_by_transpose(takes_slack() ? d_multiplier_ : d_slack_,
                            takes_slack() ? d_slack_ : d_multiplier_, work_);
      DenseProduct<Scalar>::with_transpose(inverse, work_, aim_);
      symmetrize(aim_);
      aim_ = goal * inverse - B - aim_;
    } else {
      aim_ = -B;
    }
    if (takes_slack()) {
      weight_.add_adjoint(aim_, step.top);
    } else {
      weight_.square(step.bottom) += aim_;
    }
  }

  void follow(NewtonStep<Scalar>& step, StepLengths& lengths) override {
    weight_.complete(step);
    symmetrize(weight_.square(step.dz));
    if (takes_slack()) weight_.square(step.dp) -= aim_;
    d_slack_ = weight_.square(step.dz);
    symmetrize(d_multiplier_ = -weight_.square(step.dp));
    cut(slack_, d_slack_, lengths.primal);
    cut(multiplier_, d_multiplier_, lengths.dual);
  }

 private:
  bool takes_slack() const { return !weight_.owns_columns; }

  bool factor_work() {
    return Eigen::LLT<Eigen::Ref<Matrix<Scalar>>>(work_).info() == Eigen::Success;
  }

  /// Shifted, if rounding has taken the matrix to the boundary.
  void invert(const Matrix<Scalar>& matrix, Matrix<Scalar>& inverse) {
    work_ = matrix;
    for (Scalar share = epsilon<Scalar>; !factor_work() && share < 1; share *= 10) {
      work_ = matrix;
      work_.diagonal().array() += share * matrix.diagonal().maxCoeff();
    }
    aim_.setIdentity();
    work_.transpose().template triangularView<Eigen::Upper>().solveInPlace(aim_);
    DenseProduct<Scalar>::with_transpose(aim_, aim_, inverse);
  }

  /// By bisection with Cholesky factors, so that the step is sure to stay inside.
  void cut(const Matrix<Scalar>& point, const Matrix<Scalar>& direction, double& length) {
    const auto is_inside = [&](double trial) {
      work_ = point + trial * direction;
      return factor_work();
    };
    if (is_inside(length)) return;
    double inside = 0;
    for (int trial = 0; trial < 40 && inside < 0.99 * length; ++trial) {
      const double middle = (inside + length) / 2;
      (is_inside(middle) ? inside : length) = middle;
    }
    length = inside;
  }

  KroneckerWeight<Scalar> weight_;
  Index n_;
  Matrix<Scalar> slack_, multiplier_, d_slack_, d_multiplier_, work_, aim_;
};

#ifdef DEFBAL_SEPARATE_COMPILATION
extern template class SemidefiniteAlgebra<double>;
#endif

}  // namespace defbal::detail
