#pragma once

#include <algorithm>
#include <numeric>
#include <utility>
#include <vector>

#include "defbal/linear/detail/deadline_watch.hpp"
#include "defbal/linear/sparse_factorization.hpp"

namespace defbal::detail {

/// LDL' row by row, for a factor with little fill. Eigen's SimplicialLDLT does the same arithmetic,
/// but finds the pattern of each row anew in every factorisation, and is slower by that.
template <std::floating_point Scalar>
class SimplicialFactorizer final : public Factorizer<Scalar> {
 public:
  using Sparse = Eigen::SparseMatrix<Scalar>;

  SimplicialFactorizer(const Sparse& upper, const Deadline& deadline)
      : pivots_(upper.cols()),
        inverse_pivots_(upper.cols()),
        row_(Vector<Scalar>::Zero(upper.cols())) {
    DeadlineWatch watch(deadline);
    find_rows(upper, watch);
    find_columns(watch);
  }

  bool set_regularization(Scalar share) override {
    share_ = share;
    return true;
  }

  bool factor(const Sparse& upper, const Deadline& deadline) override {
    constexpr int rows_between_checks = 1024;  // Counting each short row would slow it down.
    for (int k = 0; k < upper.cols(); ++k) {
      if ((k + 1) % rows_between_checks == 0) deadline.interrupt_if_passed();
      for (typename Sparse::InnerIterator above(upper, k); above; ++above)
        row_[above.index()] = above.value();
      Scalar pivot = std::exchange(row_[k], 0);
      const Scalar share = std::copysign(share_, pivot);
      for (int at = row_starts_[k]; at < row_starts_[k + 1]; ++at) {
        const auto [j, place] = by_rows_[at];
        const Scalar known = std::exchange(row_[j], 0);
        for (int i = column_starts_[j]; i < place; ++i) row_[rows_[i]] -= values_[i] * known;
        values_[place] = known * inverse_pivots_[j];
        const Scalar term = values_[place] * known;
        pivot -= term - share * std::abs(term);
      }
      if (pivot == 0) return false;
      pivots_[k] = pivot;
      inverse_pivots_[k] = 1 / pivot;
    }
    return true;
  }

  void solve_in_place(Vector<Scalar>& x) override {
    for (Index i = 0; i < values_.size(); ++i) x[rows_[i]] -= values_[i] * x[columns_[i]];
    x.array() *= inverse_pivots_.array();
    for (Index j = x.size() - 1; j >= 0; --j) {
      Scalar sum = x[j];
      for (int i = column_starts_[j]; i < column_starts_[j + 1]; ++i)
        sum -= values_[i] * x[rows_[i]];
      x[j] = sum;
    }
  }

  const Vector<Scalar>& pivots() const override { return pivots_; }

 private:
  struct Entry {
    int column = 0;
    int place = 0;  ///< Among the values.
  };

  /// Row k has the paths from the entries of the matrix up the elimination tree. Each path goes
  /// before those that it joins, so that a column comes after all that change its entry.
  void find_rows(const Sparse& upper, DeadlineWatch& watch) {
    std::vector<int> parent(upper.cols(), -1);
    std::vector<int> visited(parent);
    row_starts_.assign(1, 0);
    for (int k = 0; k < upper.cols(); ++k) {
      visited[k] = k;
      for (typename Sparse::InnerIterator above(upper, k); above; ++above) {
        const auto path = std::ssize(by_rows_);
        for (int j = above.index(); visited[j] != k; j = parent[j]) {
          if (parent[j] < 0) parent[j] = k;
          visited[j] = k;
          by_rows_.push_back({j});
        }
        std::reverse(by_rows_.begin() + path, by_rows_.end());
      }
      std::reverse(by_rows_.begin() + row_starts_.back(), by_rows_.end());
      watch.count(std::ssize(by_rows_) - row_starts_.back());
      row_starts_.push_back(static_cast<int>(by_rows_.size()));
    }
  }

  void find_columns(DeadlineWatch& watch) {
    column_starts_.assign(row_starts_.size(), 0);
    for (const Entry& entry : by_rows_) ++column_starts_[entry.column + 1];
    std::partial_sum(column_starts_.begin(), column_starts_.end(), column_starts_.begin());
    std::vector<int> next(column_starts_);
    rows_.resize(by_rows_.size());
    columns_.resize(by_rows_.size());
    values_.resize(std::ssize(by_rows_));
    for (int k = 0; k < pivots_.size(); ++k) {
      watch.count(row_starts_[k + 1] - row_starts_[k]);
      for (int at = row_starts_[k]; at < row_starts_[k + 1]; ++at) {
        by_rows_[at].place = next[by_rows_[at].column]++;
        rows_[by_rows_[at].place] = k;
        columns_[by_rows_[at].place] = by_rows_[at].column;
      }
    }
  }

  std::vector<Entry> by_rows_;
  std::vector<int> row_starts_, column_starts_, rows_, columns_;
  Vector<Scalar> values_, pivots_, inverse_pivots_, row_;
  Scalar share_ = 0;
};

}  // namespace defbal::detail
