#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "defbal/linear/detail/deadline_watch.hpp"
#include "defbal/linear/detail/dense_cholesky.hpp"
#include "defbal/linear/detail/rank_update.hpp"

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
              const Vector<Scalar>& shift, Scalar static_regularization, const Deadline& deadline) {
    c_ = c;
    const Index size = rows.rows();
    const bool diagonal = hessian.cols() == 1;
    if (diagonal) inverse_top_ = (hessian.col(0) + shift).cwiseInverse();
    is_wide_ = diagonal && std::ssize(used_) < size;
    if (is_wide_)
      return factor_wide(rows, static_regularization, deadline) && inverse_top_.allFinite();

    if (gram_.size() == 0 && !used_.empty()) form_gram(rows, deadline);
    Matrix<Scalar>& top = cholesky_.matrix();
    if (diagonal) {
      top.setZero(size, size);
      top.diagonal() = hessian.col(0);
    } else {
      top = hessian;
    }
    if (!used_.empty()) top += c * gram_;
    top.diagonal() = (1 + static_regularization) * top.diagonal() + shift;
    return cholesky_.factor(deadline);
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
  void form_gram(const Matrix<Scalar>& rows, const Deadline& deadline) {
    constexpr Index widest_block = 256;
    DeadlineWatch watch(deadline);
    Matrix<Scalar> gram = Matrix<Scalar>::Zero(rows.rows(), rows.rows());
    for (Index first = 0; first < std::ssize(used_); first += widest_block) {
      block_.resize(rows.rows(),
                    (std::min)(widest_block, static_cast<Index>(used_.size()) - first));
      for (Index k = 0; k < block_.cols(); ++k) {
        const Index column = used_[first + k];
        block_.col(k) = std::sqrt(weights_[column]) * rows.col(column);
      }
      watch.count(gram.size());
      rank_update(gram, block_, deadline);
    }
    gram_.swap(gram);
  }

  bool factor_wide(const Matrix<Scalar>& rows, Scalar static_regularization,
                   const Deadline& deadline) {
    const auto count = static_cast<Index>(used_.size());
    work_ = inverse_top_.cwiseSqrt();
    block_.resize(rows.rows(), count);
    for (Index k = 0; k < count; ++k) block_.col(k) = work_.cwiseProduct(rows.col(used_[k]));
    Matrix<Scalar>& bottom = cholesky_.matrix();
    bottom.setZero(count, count);
    rank_update(bottom, block_.transpose(), deadline);
    for (Index k = 0; k < count; ++k)
      bottom(k, k) += static_regularization * bottom(k, k) + 1 / (c_ * weights_[used_[k]]);
    return cholesky_.factor(deadline);
  }

  Scalar c_ = 1;
  bool is_wide_ = false;
  std::vector<Index> used_;
  Vector<Scalar> weights_, inverse_top_, work_, part_;
  Matrix<Scalar> gram_, block_;
  DenseCholesky<Scalar> cholesky_;
};

/// Counts a factorisation and its solves, in the operations of a sparse one.
inline double dense_cost(Index size, Index rows, bool diagonal_hessian) {
  constexpr double speed = 10;    // Dense kernels are this much quicker than sparse ones.
  constexpr double solves = 100;  // For each entry; they are bound by memory.
  const auto n = static_cast<double>(size);
  const auto k = static_cast<double>(rows);
  const double side = diagonal_hessian ? (std::min)(n, k) : n;
  return (side * side * (side / 3 + (side < n ? n : k)) + solves * (n * k + side * side)) / speed;
}

/// Also counts the memory of the factor, and of the copies that it is made from.
template <std::floating_point Scalar>
Cost dense_factor_cost(Index size, Index rows, bool diagonal_hessian) {
  const auto n = static_cast<double>(size);
  const auto k = static_cast<double>(rows);
  const double squares = 1 + (rows > 0 ? 1 : 0) + (diagonal_hessian ? 0 : 1);
  const double entries = n * k + (diagonal_hessian && k < n ? k * (n + k) : squares * n * n);
  return {dense_cost(size, rows, diagonal_hessian), entries * sizeof(Scalar)};
}

}  // namespace defbal::detail
