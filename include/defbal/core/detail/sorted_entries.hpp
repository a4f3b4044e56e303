#pragma once

#include "defbal/core/types.hpp"

// Eigen's sums, searches and factorisations need the indices of each sparse column (or row) to
// increase. A Map of a user's arrays and a permuted matrix need not have that.
namespace defbal::detail {

/// Leaves no entries, and keeps the memory. Eigen's `resize` allocates anew for no columns.
template <SparseMatrix Plain>
void clear_to_size(Plain& matrix, Index rows, Index cols) {
  if (matrix.rows() == rows && matrix.cols() == cols && matrix.isCompressed()) {
    matrix.setZero();
  } else {
    matrix.resize(rows, cols);
  }
}

template <SparseMatrix Sparse>
bool has_sorted_entries(const Sparse& matrix) {
  for (Index outer = 0; outer < matrix.outerSize(); ++outer) {
    Index last = -1;
    for (typename Sparse::InnerIterator entry(matrix, outer); entry; ++entry) {
      if (entry.index() <= last) return false;
      last = entry.index();
    }
  }
  return true;
}

/// Sorts the entries of a plain matrix, and adds up those in one place, as a product would.
template <SparseMatrix Plain>
void sort_entries(Plain& matrix) {
  if (has_sorted_entries(matrix)) return;
  const Plain transposed = matrix.transpose();
  const Plain sorted = transposed.transpose();
  matrix.resize(sorted.rows(), sorted.cols());
  for (Index outer = 0; outer < sorted.outerSize(); ++outer) {
    matrix.startVec(outer);
    for (typename Plain::InnerIterator entry(sorted, outer); entry;) {
      const Index inner = entry.index();
      auto& sum = matrix.insertBackByOuterInner(outer, inner);
      for (; entry && entry.index() == inner; ++entry) sum += entry.value();
    }
  }
  matrix.finalize();
}

/// A plain copy of any layout. Eigen's own asserts that it is sorted already.
template <SparseMatrix Plain, SparseMatrix Source>
void copy_sorted(const Source& source, Plain& copy) {
  copy.resize(source.rows(), source.cols());
  copy.reserve(source.nonZeros());
  for (Index outer = 0; outer < source.outerSize(); ++outer) {
    copy.startVec(outer);
    for (typename Source::InnerIterator entry(source, outer); entry; ++entry)
      copy.insertBackByOuterInnerUnordered(outer, entry.index()) =
          static_cast<typename Plain::Scalar>(entry.value());
  }
  copy.finalize();
  sort_entries(copy);
}

}  // namespace defbal::detail
