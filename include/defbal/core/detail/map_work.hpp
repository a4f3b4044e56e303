#pragma once

#include "defbal/core/detail/offers.hpp"

namespace defbal::detail {

struct MapWork {
  double product = 0;  ///< The operations of one product, in the unit of Cost.
  double entries = 0;  ///< Those that its matrix would store; infinite if it has none.
};

/// A product is bound by memory, and a sparse one also reads an index for each entry.
inline double product_operations(Storage storage, double entries) {
  return (storage == Storage::dense ? 0.5 : 2) * entries;
}

/// Counts a map or a Hessian without forming anything, unless a user's `matrix()` does.
template <class M>
MapWork work_of(const M& map) {
  if constexpr (requires {
                  { map.work() } -> std::same_as<MapWork>;
                }) {
    return map.work();
  } else if constexpr (IdentityMap<M> || DiagonalMatrix<M>) {
    const auto size = static_cast<double>(map.rows());
    return {product_operations(Storage::dense, size), size};
  } else if constexpr (DenseMatrix<M>) {
    const double entries = static_cast<double>(map.rows()) * static_cast<double>(map.cols());
    return {product_operations(Storage::dense, entries), entries};
  } else if constexpr (SparseMatrix<M>) {
    const auto entries = static_cast<double>(map.nonZeros());
    return {product_operations(Storage::sparse, entries), entries};
  } else if constexpr (ExplicitMap<M>) {
    return work_of(map.matrix());
  } else if constexpr (requires { map.rows(); }) {
    // Nothing is known, so it is taken for a transform or a stencil.
    constexpr double per_entry = 10;
    return {per_entry * static_cast<double>(map.rows() + map.cols()), infinity<double>};
  } else {
    return {0, infinity<double>};  // Even its size is hidden from a const caller.
  }
}

}  // namespace defbal::detail
