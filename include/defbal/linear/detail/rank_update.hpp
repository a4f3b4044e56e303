#pragma once

#include <algorithm>

#include "defbal/core/concepts.hpp"
#include "defbal/core/deadline.hpp"

namespace defbal::detail {

/// Adds A A' to the lower triangle. A long product goes in slices, between which the deadline may
/// interrupt it. The slices do not depend on the deadline, so neither does the rounding.
template <DenseMatrix Square, DenseMatrix Columns>
void rank_update(Square& lower, const Columns& A, const Deadline& deadline) {
  if (A.size() == 0) return;  // Eigen 3.4 would divide by zero.
  constexpr Index slice_operations = 1 << 30;
  const Index width = (std::max)(Index{256}, slice_operations / lower.size());
  for (Index first = 0; first < A.cols(); first += width) {
    if (first > 0) deadline.interrupt_if_passed();
    lower.template selfadjointView<Eigen::Lower>().rankUpdate(
        A.middleCols(first, (std::min)(width, A.cols() - first)));
  }
}

}  // namespace defbal::detail
