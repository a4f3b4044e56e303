#pragma once

#include <cmath>
#include <vector>

#include "defbal/linear/detail/dense_cholesky.hpp"

namespace defbal::detail {

/// Factors [H + diag(shift), B; B', -1/(c weights)] by eliminating the side that leaves less: for k
/// columns of B with a weight, in n^2 k operations, or in k^2 n where H is diagonal and k < n.
template <std::floating_point Scalar>
class DenseKkt {
 public:
  /// Also to be called when B has changed.
  void set_weights(const Vector<Scalar>& weights) {
    weights_ = weights;
    used_.clear();
    for (Index k = 0; k < weights.size(); ++k) {
      if (weights[k] > 0) used_.push_back(k);
    }
    gram_.resize(0, 0);
  }

  /// One column of `hessian` stands for a diagonal.
  bool factor(const Matrix<Scalar>& hessian, const Matrix<Scalar>& rows, Scalar c,
              const Vector<Scalar>& shift, Scalar reinforcement) {
    c_ = c;
    const Index size = rows.rows();
    const bool diagonal = hessian.cols() == 1;
    if (diagonal) inverse_top_ = (hessian.col(0) + shift).cwiseInverse();
    is_wide_ = diagonal && std::ssize(used_) < size;
    if (is_wide_) return factor_wide(rows, reinforcement) && inverse_top_.allFinite();

    if (gram_.size() == 0 && !used_.empty()) form_gram(rows);
    Matrix<Scalar>& top = cholesky_.matrix();
    if (diagonal) {
      top.setZero(size, size);
      top.diagonal() = hessian.col(0);
    } else {
      top = hessian;
    }
    if (!used_.empty()) top += c * gram_;
    top.diagonal() = (1 + reinforcement) * top.diagonal() + shift;
    return cholesky_.factor();
  }

  /// If not, p is eliminated, and only the top block is solved for.
  bool is_wide() const { return is_wide_; }
  void solve_top(Vector<Scalar>& x) const { cholesky_.solve_in_place(x); }

  void solve_wide(const Matrix<Scalar>& rows, Vector<Scalar>& x, Vector<Scalar>& p) {
    x.array() *= inverse_top_.array();
    part_.resize(static_cast<Index>(used_.size()));
    for (Index k = 0; k < part_.size(); ++k) part_[k] = rows.col(used_[k]).dot(x) - p[used_[k]];
    cholesky_.solve_in_place(part_);
    p.setZero();
    work_.setZero(x.size());
    for (Index k = 0; k < part_.size(); ++k) {
      p[used_[k]] = part_[k];
      work_ += part_[k] * rows.col(used_[k]);
    }
    x -= inverse_top_.cwiseProduct(work_);
  }

 private:
  /// In blocks that stay in the cache.
  void form_gram(const Matrix<Scalar>& rows) {
    constexpr Index widest_block = 256;
    gram_.setZero(rows.rows(), rows.rows());
    for (Index first = 0; first < std::ssize(used_); first += widest_block) {
      block_.resize(rows.rows(),
                    (std::min)(widest_block, static_cast<Index>(used_.size()) - first));
      for (Index k = 0; k < block_.cols(); ++k) {
        const Index column = used_[first + k];
        block_.col(k) = std::sqrt(weights_[column]) * rows.col(column);
      }
      gram_.template selfadjointView<Eigen::Lower>().rankUpdate(block_);
    }
  }

  bool factor_wide(const Matrix<Scalar>& rows, Scalar reinforcement) {
    const auto count = static_cast<Index>(used_.size());
    work_ = inverse_top_.cwiseSqrt();
    block_.resize(rows.rows(), count);
    for (Index k = 0; k < count; ++k) block_.col(k) = work_.cwiseProduct(rows.col(used_[k]));
    Matrix<Scalar>& bottom = cholesky_.matrix();
    bottom.setZero(count, count);
    if (count > 0) bottom.template selfadjointView<Eigen::Lower>().rankUpdate(block_.transpose());
    for (Index k = 0; k < count; ++k)
      bottom(k, k) += reinforcement * bottom(k, k) + 1 / (c_ * weights_[used_[k]]);
    return cholesky_.factor();
  }

  Scalar c_ = 1;
  bool is_wide_ = false;
  std::vector<Index> used_;
  Vector<Scalar> weights_, inverse_top_, work_, part_;
  Matrix<Scalar> gram_, block_;
  DenseCholesky<Scalar> cholesky_;
};

/// Of a factorisation and its solves, in the operations of a sparse one.
inline double dense_cost(Index size, Index rows, bool diagonal_hessian) {
  constexpr double speed = 10;    // Of dense kernels, over sparse ones.
  constexpr double solves = 100;  // For each entry; they are bound by memory.
  const auto n = static_cast<double>(size);
  const auto k = static_cast<double>(rows);
  const double side = diagonal_hessian ? (std::min)(n, k) : n;
  return (side * side * (side / 3 + (side < n ? n : k)) + solves * (n * k + side * side)) / speed;
}

}  // namespace defbal::detail
