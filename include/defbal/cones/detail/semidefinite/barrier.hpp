#pragma once

#include <algorithm>
#include <cmath>
#include <tuple>

#include "defbal/cones/detail/cone_list.hpp"
#include "defbal/cones/detail/semidefinite/weight.hpp"
#include "defbal/linear/detail/dense_cholesky.hpp"
#include "defbal/linear/detail/symmetric_eigen.hpp"

namespace defbal::detail {

/// The positive semidefinite n x n matrices, stored in full. Of the slack and the multiplier, A is
/// the one that the weight takes, and B the one that it gives. The direction is that of Helmberg,
/// Kojima and Monteiro, which needs no eigenvalues: dB = sigma mu A^-1 - B - sym(A^-1 dA B).
template <std::floating_point Scalar>
class SemidefiniteBarrier final : public Cone<Scalar> {
 public:
  SemidefiniteBarrier(Block range, Index n) : weight_(range, n), n_(n) {}

  BlockWeight<Scalar>& weight() override { return weight_; }
  const Block& rows() const override { return weight_.rows; }
  Index degree() const override { return n_; }
  Index mirror(Index k) const override { return weight_.mirror(k); }
  /// Many semidefinite programs have no interior point, and jam unless the start is beyond their
  /// solution. That costs two or three steps.
  Scalar start_depth() const override { return 1000; }
  /// A step takes some ten products and thirty Cholesky factors, and with the weight and a
  /// projection it holds some twenty matrices.
  Cost step_cost() const override {
    return {.operations = 3 * std::pow(n_, 3), .bytes = 20 * sizeof(Scalar) * std::pow(n_, 2)};
  }
  double projection_operations() const override { return 30 * std::pow(n_, 3); }

  void add_identity(Scalar multiple, Vector<Scalar>& v) const override {
    weight_.square(v).diagonal().array() += multiple;
  }

  /// Gershgorin's discs bound it.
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
    check_deadline(step.deadline);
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

  bool update_scaling(NewtonStep<Scalar>& step) override {
    check_deadline(step.deadline);
    symmetrize(weight_.square(step.z));
    slack_ = weight_.square(step.z);
    symmetrize(multiplier_ = -weight_.square(step.p));
    weight_.product.right = takes_slack() ? multiplier_ : slack_;
    return invert(takes_slack() ? slack_ : multiplier_, weight_.product.left);
  }

  void add_right_side(Scalar sigma_mu, bool is_corrector, NewtonStep<Scalar>& step) override {
    const auto& [inverse, B] = std::tie(weight_.product.left, weight_.product.right);
    check_deadline(step.deadline);
    if (is_corrector) {
      multiply_by_transpose(takes_slack() ? d_multiplier_ : d_slack_,
                            takes_slack() ? d_slack_ : d_multiplier_, work_);
      right_side_.resize(n_, n_);
      DenseProduct<Scalar>::with_transpose(inverse, work_, right_side_);
      symmetrize(right_side_);
      right_side_ = sigma_mu * inverse - B - right_side_;
    } else {
      right_side_ = -B;
    }
    if (takes_slack()) {
      weight_.add_adjoint(right_side_, step.top);
    } else {
      weight_.square(step.bottom) += right_side_;
    }
  }

  void recover_direction(NewtonStep<Scalar>& step) override {
    weight_.multiply(step.dx, step.violation, step.dz);
    symmetrize(weight_.square(step.dz));
    if (takes_slack()) weight_.square(step.dp) -= right_side_;
    d_slack_ = weight_.square(step.dz);
    symmetrize(d_multiplier_ = -weight_.square(step.dp));
  }

  StepLengths step_length(const NewtonStep<Scalar>& step, StepLengths longest) override {
    return {step_to_boundary(slack_, d_slack_, longest.primal, step.deadline),
            step_to_boundary(multiplier_, d_multiplier_, longest.dual, step.deadline)};
  }

 private:
  /// Reading the clock would slow the steps on many small cones down.
  void check_deadline(const Deadline& deadline) const {
    constexpr Index least_order = 30;
    if (n_ >= least_order) deadline.interrupt_if_passed();
  }

  bool takes_slack() const { return !weight_.owns_columns; }

  /// Whether the matrix that `cholesky_` was given is inside the cone.
  bool has_factor() {
    cholesky_.factor();
    return cholesky_.is_complete();
  }

  /// It shifts a matrix that rounding has taken to the boundary, and returns false if that fails.
  bool invert(const Matrix<Scalar>& matrix, Matrix<Scalar>& inverse) {
    Matrix<Scalar>& lower = cholesky_.matrix();
    lower = matrix;
    for (Scalar share = epsilon<Scalar>; !has_factor(); share *= 10) {
      if (share >= 1) return false;
      lower = matrix;
      lower.diagonal().array() += share * matrix.diagonal().maxCoeff();
    }
    work_.setIdentity(n_, n_);
    lower.transpose().template triangularView<Eigen::Upper>().solveInPlace(work_);
    inverse.resize(n_, n_);
    DenseProduct<Scalar>::with_transpose(work_, work_, inverse);
    return true;
  }

  /// It bisects with Cholesky factors, so that the step is sure to stay inside.
  double step_to_boundary(const Matrix<Scalar>& point, const Matrix<Scalar>& direction,
                          double longest, const Deadline& deadline) {
    constexpr int most_trials = 40;
    constexpr double close_enough = 0.99;
    const auto is_inside = [&](double trial) {
      check_deadline(deadline);
      cholesky_.matrix() = point + trial * direction;
      return has_factor();
    };
    if (is_inside(longest)) return longest;
    double inside = 0;
    for (int trial = 0; trial < most_trials && inside < close_enough * longest; ++trial) {
      const double middle = (inside + longest) / 2;
      (is_inside(middle) ? inside : longest) = middle;
    }
    return inside;
  }

  KroneckerWeight<Scalar> weight_;
  Index n_;
  DenseCholesky<Scalar> cholesky_;
  Matrix<Scalar> slack_, multiplier_, d_slack_, d_multiplier_, work_, right_side_;
};

#ifdef DEFBAL_SEPARATE_COMPILATION
extern template class SemidefiniteBarrier<double>;
#endif

}  // namespace defbal::detail
