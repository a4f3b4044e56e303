#pragma once

#include "defbal/core/types.hpp"

namespace defbal::detail {

/// Consecutive entries of a vector.
struct Block {
  Index start = 0;
  Index size = 0;

  bool operator==(const Block&) const = default;

  /// That part of a VectorIn or a VectorOut, as a view of the same kind.
  template <DenseMatrix View>
  View of(View& x) const {
    return x.segment(start, size);
  }
};

}  // namespace defbal::detail
