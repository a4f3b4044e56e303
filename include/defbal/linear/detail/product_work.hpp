#pragma once

#include <algorithm>

#include "defbal/core/detail/for_each_entry.hpp"
#include "defbal/core/detail/map_work.hpp"

// The work of forming the product of two maps.
namespace defbal::detail {

/// The entries in each of the `size` rows or columns. An implicit map is taken to spread them
/// evenly.
template <Stored Map>
Vector<double> entry_counts(const Map& map, Index size, bool by_rows) {
  Vector<double> counts = Vector<double>::Zero(size);
  if constexpr (ImplicitMap<Map> || storage_of<Map>() == Storage::dense) {
    counts.setConstant(work_of(map).entries / static_cast<double>(size));
  } else {
    for_each_entry(map, [&](Index i, Index j, auto /*value*/) { ++counts[by_rows ? i : j]; });
  }
  return counts;
}

/// Counts a rows x cols product that takes so many multiplications. It leaves `product` at 0.
template <std::floating_point Scalar>
MapWork formed_product_work(Storage storage, Index rows, Index cols, double multiplications) {
  const bool is_dense = storage == Storage::dense;
  const double full = static_cast<double>(rows) * static_cast<double>(cols);
  const double entries = is_dense ? full : (std::min)(full, multiplications);
  const Cost arithmetic{.operations = (is_dense ? 0.2 : 4) * multiplications};
  return {0, entries, arithmetic + storing_cost<Scalar>(storage, entries)};
}

}  // namespace defbal::detail
