#pragma once

#include "defbal/core/detail/offers.hpp"

namespace defbal::detail {

template <class T>
concept EntrySource = AnyMatrix<T> || ExplicitMap<T> || IdentityMap<T> || Erased<T>;

/// Calls visit(row, column, value) for each entry that is stored, or in a dense matrix not zero.
template <EntrySource Source, std::invocable<Index, Index, float> Visit>
void for_each_entry(const Source& source, Visit visit) {
  if constexpr (requires { source.for_each_entry(visit); }) {
    source.for_each_entry(visit);
  } else if constexpr (ExplicitMap<Source> && !AnyMatrix<Source>) {
    for_each_entry(source.matrix(), visit);
  } else if constexpr (DiagonalMatrix<Source>) {
    for (Index i = 0; i < source.rows(); ++i) visit(i, i, source.diagonal()[i]);
  } else if constexpr (DenseMatrix<Source>) {
    for (Index j = 0; j < source.cols(); ++j) {
      for (Index i = 0; i < source.rows(); ++i) {
        if (source(i, j) != 0) visit(i, j, source(i, j));
      }
    }
  } else if constexpr (SparseMatrix<Source>) {
    for (Index outer = 0; outer < source.outerSize(); ++outer) {
      for (typename Source::InnerIterator entry(source, outer); entry; ++entry) {
        visit(entry.row(), entry.col(), entry.value());
      }
    }
  } else {
    for (Index i = 0; i < source.rows(); ++i) visit(i, i, 1.0F);
  }
}

}  // namespace defbal::detail
