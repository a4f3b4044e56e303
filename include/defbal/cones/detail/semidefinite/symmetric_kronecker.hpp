#pragma once

#include <Eigen/SparseCore>
#include <algorithm>
#include <numeric>
#include <utility>
#include <vector>

#include "defbal/core/deadline.hpp"
#include "defbal/linear/detail/dense_product.hpp"

namespace defbal::detail {

template <DenseMatrix Square>
void symmetrize(Square&& V) {
  for (Index j = 0; j < V.cols(); ++j) {
    for (Index i = 0; i < j; ++i) V(i, j) = V(j, i) = (V(i, j) + V(j, i)) / 2;
  }
}

/// out = A V', quickly if V is mostly zeros.
template <std::floating_point Scalar>
void multiply_by_transpose(const Matrix<Scalar>& A, const Matrix<Scalar>& V, Matrix<Scalar>& out) {
  constexpr Index speed = 8;  // A dense product is so many times as fast.
  if (speed * (V.array() != 0).count() > V.size())
    return DenseProduct<Scalar>::with_transpose(A, V, out);
  out.setZero();
  for (Index j = 0; j < V.cols(); ++j) {
    for (Index i = 0; i < V.rows(); ++i) {
      if (V(i, j) != 0) out.col(i) += V(i, j) * A.col(j);
    }
  }
}

/// The map K from a symmetric V to the symmetric part of left V right, for symmetric factors.
template <std::floating_point Scalar>
class SymmetricKronecker {
 public:
  using Sparse = Eigen::SparseMatrix<Scalar>;

  Matrix<Scalar> left, right;

  explicit SymmetricKronecker(Index n) : n_(n) {}

  /// Replaces V by K times its symmetric part.
  void apply(Matrix<Scalar>& V) {
    symmetrize(V);
    multiply_by_transpose(right, V, half_);
    DenseProduct<Scalar>::with_transpose(left, half_, V);
    symmetrize(V);
  }

  /// Takes the symmetric parts F_j of the columns, the fullest first. It also allocates the work
  /// space.
  void set_matrices(const Sparse& columns) {
    for (Matrix<Scalar>* square : {&lefts_, &half_, &full_}) square->resize(n_, n_);
    order_.resize(columns.cols());
    std::iota(order_.begin(), order_.end(), 0);
    const int* const starts = columns.outerIndexPtr();
    std::ranges::sort(order_, {}, [&](int j) { return std::pair(starts[j] - starts[j + 1], j); });
    starts_.assign(1, 0);
    entries_.clear();
    full_.setZero();
    for (const int j : order_) {
      for (typename Sparse::InnerIterator entry(columns, j); entry; ++entry)
        full_(entry.index()) = entry.value();
      for (typename Sparse::InnerIterator entry(columns, j); entry; ++entry) {
        const auto row = static_cast<int>(entry.index() % n_);
        const auto column = static_cast<int>(entry.index() / n_);
        const Scalar sum =
            std::exchange(full_(row, column), 0) + std::exchange(full_(column, row), 0);
        if (sum != 0) entries_.push_back({row, column, sum / 2});
      }
      starts_.push_back(std::ssize(entries_));
    }
  }

  /// The inner products of each F_i with each K F_j. A product left F_j right has the rank of the
  /// rows of F_j. It is formed in full, or only where the later F_i have entries, whichever takes
  /// less work: Fujisawa, Kojima and Nakata (1997).
  const Matrix<Scalar>& gram(const Deadline& deadline) {
    const Index count = std::ssize(order_);
    gram_.resize(count, count);
    for (Index j = 0; j < count; ++j) {
      if (j % columns_between_checks == columns_between_checks - 1) deadline.interrupt_if_passed();
      const Index rank = factor(j);
      const Index later = starts_[count] - starts_[j];
      if (rank * later * dense_speed > full_.size() * (rank + dense_overhead) + call_overhead) {
        deadline.interrupt_if_passed();
        DenseProduct<Scalar>::with_transpose(lefts_.leftCols(rank), half_.leftCols(rank), full_);
        fill_column(j, [&](int a, int b) { return full_(a, b) + full_(b, a); });
      } else {
        fill_column(j, [&](int a, int b) {
          Scalar sum = 0;
          for (Index k = 0; k < rank; ++k)
            sum += lefts_(a, k) * half_(b, k) + lefts_(b, k) * half_(a, k);
          return sum;
        });
      }
    }
    return gram_;
  }

 private:
  /// A matrix with this value at (row, column), plus its transpose.
  struct Entry {
    int row = 0;
    int column = 0;
    Scalar value = 0;
  };

  static constexpr Index columns_between_checks = 64;  // The deadline is checked so often.
  // These are counted in the multiplications of a dense product.
  static constexpr Index dense_speed = 20;
  static constexpr Index dense_overhead = 4;
  static constexpr Index call_overhead = 2000;

  /// Makes left F_j right the product of the first columns of lefts_ and half_, and counts those.
  Index factor(Index j) {
    places_.assign(n_, -1);
    Index rank = 0;
    const auto add = [&](int a, int b, Scalar value) {
      if (places_[a] < 0) {
        lefts_.col(rank) = left.col(a);
        half_.col(rank).setZero();
        places_[a] = rank++;
      }
      half_.col(places_[a]) += value * right.col(b);
    };
    for (Index at = starts_[j]; at < starts_[j + 1]; ++at) {
      const auto [row, column, value] = entries_[at];
      add(row, column, value);
      add(column, row, value);
    }
    return rank;
  }

  template <std::invocable<int, int> SumOfPair>
  void fill_column(Index j, SumOfPair sum_of_pair) {
    for (Index i = j; i < gram_.rows(); ++i) {
      Scalar sum = 0;
      for (Index at = starts_[i]; at < starts_[i + 1]; ++at)
        sum += entries_[at].value * sum_of_pair(entries_[at].row, entries_[at].column);
      gram_(order_[i], order_[j]) = gram_(order_[j], order_[i]) = sum;
    }
  }

  Index n_;
  std::vector<int> order_;
  std::vector<Index> starts_, places_;
  std::vector<Entry> entries_;
  Matrix<Scalar> lefts_, half_, full_, gram_;
};

}  // namespace defbal::detail
