#pragma once

#include <algorithm>
#include <cmath>

#include "defbal/models/detail/design.hpp"

namespace defbal::detail {

/// The counted work of each way to solve on a working set, in multiply-adds on long vectors.
struct Work {
  const Design& A;
  double columns = 0, entries = 0;  ///< The size of the set.
  double missing = 0, support = 0;  ///< Columns that the Gram matrix lacks, and that are not 0.

  static constexpr double tiled = 0.17;  ///< A multiply-add on operands in registers.
  static constexpr double indirect = 5;  ///< A multiply-add through an index.
  static constexpr double dealing = 40;  ///< Sorting a sparse entry into its row.
  static constexpr double placing = 10;  ///< Storing an entry of the Gram matrix.
  static constexpr double visit = 120;   ///< The scalar work of a sweep on one coefficient.

  double entry() const { return A.sparse ? indirect : 1; }
  /// With the start of the next round, which takes a few sweeps' work.
  double check() const { return entry() * A.entries + 4 * residual_sweep(); }
  /// Every column is read, and most are added.
  double residual_sweep() const { return 1.7 * entry() * entries + visit * columns; }
  double gram_sweep() const { return (support + visit) * columns; }
  /// A few products, and most of a Cholesky factor.
  double newton_step() const { return 2.5 * gram_sweep() + tiled * std::pow(support, 3) / 8; }
  /// With groups each step needs a new factor: on the columns of the support, or on the rows.
  double by_columns() const {
    return 2.5 * gram_sweep() + (placing / 2 + tiled * support / 6) * support * support;
  }
  double by_rows() const {
    const auto rows = static_cast<double>(A.rows);
    return 2 * residual_sweep() +
           rows * (2 * placing * support + tiled * rows * (support / 2 + rows / 6));
  }
  /// Whether the rows are few enough to pay, and to keep a dense copy of the set.
  bool can_reduce_to_rows() const {
    const auto rows = static_cast<double>(A.rows);
    return rows < columns && rows * columns <= A.entries + 4e6;
  }
  /// A whole solve by conjugate gradients, which a curved penalty makes much shorter.
  double iterated_newton(bool curved) const { return (curved ? 150 : 1000) * residual_sweep(); }

  double forming() const {
    const double overlap = std::pow(entries / columns, 2) / static_cast<double>(A.rows);
    const double pair = (A.sparse ? indirect : tiled) * overlap + placing;
    return pair * missing * (columns - missing / 2) + (A.sparse && missing > 0) * dealing * entries;
  }
};

/// A pass waits for memory as long as it takes to multiply each entry by so many others.
inline constexpr Index products_in_a_pass = 12;

/// Whether to keep whole columns of A'A, with which a check needs no pass. At worst all are formed,
/// which must take no more memory than A, and only a few times as long as the checks would.
inline bool whole_columns_pay(const Design& A, std::size_t fits) {
  const double checks = 3 * products_in_a_pass + 5 * static_cast<double>(fits - 1);
  return std::pow(A.cols, 2) <= A.entries && A.entries / static_cast<double>(A.rows) / 2 <= checks;
}

/// How many whole columns to form at once: few, as each may be the last that is needed, but enough
/// to be worth a pass. Sorting a sparse A into rows costs about as much as all its products.
inline Index whole_column_batch(const Design& A, Index formed) {
  const Index tiles = (std::max)({A.cols / 24, formed / tile_depth, Index{1}});
  return A.sparse ? A.cols : (std::min)(tile_depth * tiles, products_in_a_pass);
}

}  // namespace defbal::detail
