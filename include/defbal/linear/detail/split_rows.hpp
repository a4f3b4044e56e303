#pragma once

#include <Eigen/SparseCore>
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <span>
#include <utility>
#include <vector>

#include "defbal/core/deadline.hpp"
#include "defbal/core/detail/checks.hpp"
#include "defbal/core/detail/for_each_entry.hpp"
#include "defbal/core/detail/sorted_entries.hpp"

namespace defbal::detail {

/// Throws if a count is beyond the indices of Eigen's plain sparse matrix.
inline int as_sparse_count(std::int64_t count) {
  require(count <= (std::numeric_limits<int>::max)(), "the size of a sparse system",
          "below 2^31 rows and entries", static_cast<double>(count));
  return static_cast<int>(count);
}

/// Some rows of a matrix, as the columns of another, with their numbers.
template <EigenMatrix Entries>
struct RowSet {
  using Scalar = typename Entries::Scalar;

  Entries columns;
  std::vector<Index> numbers;

  Index size() const { return columns.cols(); }

  void gather(const Vector<Scalar>& all, Vector<Scalar>& part) const {
    part.resize(size());
    for (Index k = 0; k < size(); ++k) part[k] = all[numbers[k]];
  }
  void scatter(const Vector<Scalar>& part, Vector<Scalar>& all) const {
    for (Index k = 0; k < size(); ++k) all[numbers[k]] = part[k];
  }

  /// From all rows, compressed in the same pattern. Returns whether any value is new.
  bool take_values(const std::vector<int>& starts, const std::vector<Scalar>& values)
    requires SparseMatrix<Entries>
  {
    bool is_new = false;
    Scalar* own = columns.valuePtr();
    for (const Index i : numbers) {
      for (int at = starts[i]; at < starts[i + 1]; ++at)
        is_new |= std::exchange(*own++, values[at]) != values[at];
    }
    return is_new;
  }

  /// Adds factor(i) times row i to x, for each row of the set.
  template <std::invocable<Index> Factor>
  void add_to(Vector<Scalar>& x, Factor factor) const {
    for (Index k = 0; k < size(); ++k) {
      const Scalar share = factor(numbers[k]);
      if constexpr (DenseMatrix<Entries>) {
        if (share != 0) x += share * columns.col(k);
      } else {
        for (int at = columns.outerIndexPtr()[k]; at < columns.outerIndexPtr()[k + 1]; ++at) {
          x[columns.innerIndexPtr()[at]] += share * columns.valuePtr()[at];
        }
      }
    }
  }

  /// Calls use(i, <row i, x>) for each row of the set.
  template <std::invocable<Index, Scalar> Use>
  void multiply(const Vector<Scalar>& x, Use use) const {
    for (Index k = 0; k < size(); ++k) {
      Scalar product = 0;
      if constexpr (DenseMatrix<Entries>) {
        product = columns.col(k).dot(x);
      } else {
        for (int at = columns.outerIndexPtr()[k]; at < columns.outerIndexPtr()[k + 1]; ++at) {
          product += columns.valuePtr()[at] * x[columns.innerIndexPtr()[at]];
        }
      }
      use(numbers[k], product);
    }
  }
};

/// Sorts the rows of a matrix into two sets, in the memory that those have.
class RowSplitter {
 public:
  /// `few` gets the rows with at most `longest` entries, which has one number for all rows or one
  /// for each. The rows are multiplied by their `scales`, if there are any. Returns whether the
  /// sparse sets have kept their patterns.
  template <EntrySource Source, SparseMatrix Sparse, EigenMatrix Entries>
  bool split(const Source& matrix, const Vector<typename Sparse::Scalar>& scales,
             std::span<const Index> longest, RowSet<Sparse>& few, RowSet<Entries>& many,
             const Deadline& deadline) {
    using Scalar = typename Sparse::Scalar;
    as_sparse_count(std::int64_t{matrix.rows()} + matrix.cols());
    has_same_pattern_ = true;
    lengths_.assign(matrix.rows(), 0);
    next_.resize(matrix.rows());
    for_each_entry(matrix, [&](Index i, Index /*j*/, Scalar /*value*/) { ++lengths_[i]; });
    const auto is_short = [&](Index i) {
      return lengths_[i] <= longest[longest.size() > 1 ? i : 0];
    };
    few.numbers.clear();
    many.numbers.clear();
    for (Index i = 0; i < matrix.rows(); ++i)
      (is_short(i) ? few.numbers : many.numbers).push_back(i);

    lay_out(few, matrix.cols());
    if constexpr (DenseMatrix<Entries>) {
      const double size =
          static_cast<double>(matrix.cols()) * static_cast<double>(many.numbers.size());
      deadline.admit("a dense copy of M", {.bytes = size * sizeof(Scalar)});
      many.columns.setZero(matrix.cols(), static_cast<Index>(many.numbers.size()));
      for (int k = 0; k < many.columns.cols(); ++k) next_[many.numbers[k]] = k;
    } else {
      lay_out(many, matrix.cols());
    }
    for_each_entry(matrix, [&](Index i, Index j, Scalar value) {
      if (scales.size() > 0) value *= scales[i];
      if (is_short(i)) return put(few.columns, i, j, value);
      if constexpr (DenseMatrix<Entries>) {
        many.columns(j, next_[i]) += value;
      } else {
        put(many.columns, i, j, value);
      }
    });
    sort_entries(few.columns);
    if constexpr (SparseMatrix<Entries>) sort_entries(many.columns);
    return has_same_pattern_;
  }

 private:
  template <SparseMatrix Sparse>
  void lay_out(RowSet<Sparse>& set, Index width) {
    const auto count = static_cast<Index>(set.numbers.size());
    if (set.columns.rows() != width || set.size() != count) {
      set.columns.resize(width, count);
      has_same_pattern_ = false;
    }
    int* const starts = set.columns.outerIndexPtr();
    for (Index k = 0; k < count; ++k) {
      next_[set.numbers[k]] = starts[k];
      const int end = as_sparse_count(std::int64_t{starts[k]} + lengths_[set.numbers[k]]);
      has_same_pattern_ &= std::exchange(starts[k + 1], end) == end;
    }
    set.columns.resizeNonZeros(starts[count]);
  }

  template <SparseMatrix Sparse>
  void put(Sparse& columns, Index i, Index j, typename Sparse::Scalar value) {
    const int at = next_[i]++;
    has_same_pattern_ = has_same_pattern_ && columns.innerIndexPtr()[at] == j;
    columns.innerIndexPtr()[at] = static_cast<int>(j);
    columns.valuePtr()[at] = value;
  }

  std::vector<int> lengths_;
  std::vector<int> next_;  // Where each row's next entry goes.
  bool has_same_pattern_ = false;
};

template <SparseMatrix Sparse>
bool is_diagonal(const Sparse& matrix) {
  if (matrix.nonZeros() > matrix.cols()) return false;
  bool diagonal = true;
  for_each_entry(matrix, [&](Index i, Index j, double /*value*/) { diagonal &= i == j; });
  return diagonal;
}

/// Whether no column of a compressed matrix has more than one.
template <SparseMatrix Sparse>
bool has_single_entries(const Sparse& matrix) {
  const int* const end = matrix.outerIndexPtr() + matrix.cols() + 1;
  return std::adjacent_find(matrix.outerIndexPtr(), end, [](int a, int b) { return b - a > 1; }) ==
         end;
}

/// Both matrices must be compressed.
template <SparseMatrix Sparse>
bool have_same_pattern(const Sparse& a, const Sparse& b) {
  return a.rows() == b.rows() && a.cols() == b.cols() &&
         std::equal(a.outerIndexPtr(), a.outerIndexPtr() + a.cols() + 1, b.outerIndexPtr()) &&
         std::equal(a.innerIndexPtr(), a.innerIndexPtr() + a.nonZeros(), b.innerIndexPtr());
}

/// Makes `to` a sorted, compressed copy, and returns whether it had that pattern already.
template <SparseMatrix Sparse>
bool assign_sorted(const Sparse& from, Sparse& to) {
  if (from.isCompressed() && have_same_pattern(from, to)) {
    std::copy_n(from.valuePtr(), from.nonZeros(), to.valuePtr());
    return true;
  }
  Sparse sorted;
  copy_sorted(from, sorted);
  to.swap(sorted);
  return have_same_pattern(sorted, to);
}

}  // namespace defbal::detail
