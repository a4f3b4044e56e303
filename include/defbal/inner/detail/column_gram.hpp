#pragma once

#include <cmath>

#include "defbal/inner/detail/dual_newton.hpp"
#include "defbal/linear/detail/gram.hpp"
#include "defbal/linear/normal_system.hpp"

namespace defbal::detail {

/// The Gram matrix of LeastSquares as DualNewton needs it.
template <std::floating_point Scalar, Stored Map>
class ColumnGram {
 public:
  /// `gram` must outlive the solve.
  void attach(const Gram<Scalar, Map>& gram, const Deadline& deadline = Deadline()) {
    deadline_ = deadline;
    gram_ = &gram;
    deadline.admit("forming the matrix of A", forming_cost(gram.factor()));
    if constexpr (dense) {
      if (gram.cols() <= gram.factor().rows()) gram.form(deadline);
    }
    diagonal_ = gram.diagonal();
    product_.resize(gram.cols());
  }

  const Vector<Scalar>& diagonal() const { return diagonal_; }

  void add_product(const Vector<Scalar>& v, Vector<Scalar>& out) {
    if constexpr (dense) {
      const auto& A = gram_->factor().matrix();
      if (A.cols() <= A.rows()) {
        out.noalias() += gram_->matrix() * v;
      } else if (!v.isZero(0)) {
        out.noalias() += A.transpose() * combination(A, v);
      }
    } else {
      gram_->apply(v, product_);
      out += product_;
    }
  }

  void solve(const ActiveSystem<Scalar>& system, Vector<Scalar>& e) {
    const auto& A = entries_of<Scalar>(gram_->factor());
    if constexpr (dense) {
      solve_dense(A, system, e);
    } else {
      const auto count = static_cast<Index>(system.columns.size());
      Eigen::SparseMatrix<Scalar> selection(A.cols(), count);
      selection.reserve(Eigen::VectorXi::Ones(count));
      for (Index k = 0; k < count; ++k) selection.insert(system.columns[k], k) = 1;
      SparseMap<Eigen::SparseMatrix<Scalar>> active(A * selection);

      const Eigen::DiagonalMatrix<Scalar, Eigen::Dynamic> shift(system.shift);
      NormalSystem<Scalar, std::remove_const_t<decltype(shift)>, decltype(active)> normal;
      normal.set_deadline(deadline_);
      normal.set_weights(shift, active, Vector<Scalar>::Ones(A.rows()));
      normal.factor(shift, active, 1);
      e.setZero(count);
      normal.solve(shift, active, system.rhs, system.reduction, e);
    }
  }

 private:
  static constexpr bool dense = storage_of<Map>() == Storage::dense;

  /// Av, for a v that is mostly zero.
  template <DenseMatrix Columns>
  const Vector<Scalar>& combination(const Columns& A, const Vector<Scalar>& v) {
    if (Columns::IsRowMajor || 4 * (v.array() != 0).count() > v.size()) {
      return combination_.noalias() = A * v;
    }
    combination_.setZero(A.rows());
    for (Index j = 0; j < v.size(); ++j) {
      if (v[j] != 0) combination_ += v[j] * A.col(j);
    }
    return combination_;
  }

  template <DenseMatrix Columns>
  void solve_dense(const Columns& A, const ActiveSystem<Scalar>& system, Vector<Scalar>& e) {
    const auto count = static_cast<Index>(system.columns.size());
    const Index rows = A.cols() <= A.rows() ? 0 : (std::max)(count, A.rows());
    deadline_.admit("a dense factorisation",
                    dense_factor_cost<Scalar>((std::min)(count, A.rows()), rows, false));
    e = system.rhs;
    if (A.cols() <= A.rows()) {
      normal_ = gram_->matrix()(system.columns, system.columns);
      factor_shifted(system.shift);
      return cholesky_.solve_in_place(e);
    }
    if (count <= A.rows()) {
      active_ = A(Eigen::seqN(0, A.rows()), system.columns).transpose();
      form_normal();
      factor_shifted(system.shift);
      return cholesky_.solve_in_place(e);
    }
    // With D = diag(shift)^(-1/2) and B = A_J D, the inverse is D (I - B' (I + BB')^-1 B) D. That
    // difference loses digits when the shift is small, and a second round wins them back.
    const Vector<Scalar> scale = system.shift.cwiseSqrt().cwiseInverse();
    active_ = A(Eigen::seqN(0, A.rows()), system.columns) * scale.asDiagonal();
    form_normal();
    factor_shifted(Vector<Scalar>::Ones(A.rows()));
    e.setZero();
    for (int round = 0; round < 2; ++round) {
      Vector<Scalar> y = active_ * e;
      Vector<Scalar> residual = active_.transpose() * y;
      residual = scale.cwiseProduct(system.rhs) - e - residual;
      y = active_ * residual;
      cholesky_.solve_in_place(y);
      e += residual - active_.transpose() * y;
    }
    e.array() *= scale.array();
  }

  void form_normal() {
    normal_.setZero(active_.rows(), active_.rows());
    normal_.template selfadjointView<Eigen::Lower>().rankUpdate(active_);
  }

  /// A shift that rounding has swallowed is raised; the line search makes up for it.
  void factor_shifted(Vector<Scalar> shift) {
    for (int k = 0; k < 20; ++k, shift *= 10) {
      cholesky_.matrix() = normal_;
      cholesky_.matrix().diagonal() += shift;
      if (cholesky_.factor(deadline_)) return;
    }
  }

  const Gram<Scalar, Map>* gram_ = nullptr;
  Deadline deadline_;
  Vector<Scalar> diagonal_, product_, combination_;
  Matrix<Scalar> active_, normal_;
  DenseCholesky<Scalar> cholesky_;
};

}  // namespace defbal::detail
