#pragma once

#include "defbal/core/deadline.hpp"
#include "defbal/core/detail/offers.hpp"

namespace defbal::detail {

struct MapWork {
  double product = 0;  ///< The operations of one product, in the unit of Cost.
  double entries = 0;  ///< Those that its matrix would store; infinite if it has none.
  Cost forming{};      ///< What `matrix()` takes, where that is far more than the map holds.
};

inline Cost operator+(Cost a, Cost b) { return {a.operations + b.operations, a.bytes + b.bytes}; }

template <class M>
concept CountsWork = requires(const M& map) {
  { map.work() } -> std::same_as<MapWork>;
};

/// A product is bound by memory, and a sparse one also reads an index for each entry.
inline double product_operations(Storage storage, double entries) {
  return (storage == Storage::dense ? 0.5 : 2) * entries;
}

/// Writing a matrix takes this much. A sparse one has indices, and is copied to be sorted.
template <std::floating_point Scalar>
Cost storing_cost(Storage storage, double entries) {
  if (storage == Storage::dense) return {entries, entries * sizeof(Scalar)};
  return {20 * entries, 3 * entries * (sizeof(Scalar) + sizeof(Index))};
}

/// A map that tells nothing is taken for a transform or a stencil.
inline MapWork unknown_work(Index rows, Index cols) {
  constexpr double per_entry = 10;
  return {per_entry * static_cast<double>(rows + cols), infinity<double>};
}

/// Counts a map or a Hessian without forming anything, unless a user's `matrix()` does.
template <class M>
MapWork work_of(const M& map) {
  if constexpr (CountsWork<M>) {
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
    return unknown_work(map.rows(), map.cols());
  } else {
    return {0, infinity<double>};  // Even its size is hidden from a const caller.
  }
}

/// What a system must admit before it asks for the entries. It never calls `matrix()` itself.
template <class M>
Cost forming_cost([[maybe_unused]] const M& map) {
  if constexpr (CountsWork<M>) {
    return map.work().forming;
  } else {
    return {};
  }
}

}  // namespace defbal::detail
