#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <vector>

#include "defbal/core/detail/for_each_entry.hpp"

namespace defbal::detail {

/// Curtis and Reid's lengths of the rows and the columns of a matrix: dividing by both minimises
/// the squared logarithms of its entries. The result does not depend on the units of either.
class GeometricScaling {
 public:
  /// `visit_entries(visit)` calls visit(row, column, value) for each entry that counts.
  template <class VisitEntries>
  void fit(Index rows, Index cols, VisitEntries visit_entries) {
    rows_.assign(rows, {});
    columns_.assign(cols, {});
    mean_ = 0;
    for (int pass = 0; pass < 2 * most_sweeps; ++pass) {
      const bool moves_columns = pass % 2 == 0;
      visit_entries([&](Index i, Index j, auto value) {
        if (value == 0) return;
        Line& line = moves_columns ? columns_[j] : rows_[i];
        line.sum += rough_log2(static_cast<double>(value)) - rows_[i].log - columns_[j].log;
        ++line.count;
      });
      double largest_move = 0;
      for (Line& line : moves_columns ? columns_ : rows_) {
        const double move = line.sum / (std::max)(line.count, 1.0);
        largest_move = (std::max)(largest_move, std::abs(move));
        line = {.log = line.log + move};
      }
      if (pass > 0 && largest_move < small_move) break;
    }
    for (const Line& line : rows_) mean_ += line.log / static_cast<double>(rows);
  }

  /// The lengths of the rows have the geometric mean 1.
  double row_length(Index i) const { return std::exp2(rows_[i].log - mean_); }
  double column_length(Index j) const { return std::exp2(columns_[j].log + mean_); }

 private:
  /// A row or a column, in logarithms to the base 2.
  struct Line {
    double log = 0, sum = 0, count = 0;
  };

  static constexpr int most_sweeps = 10;
  static constexpr double small_move = 0.25;

  /// The error is below 0.09.
  static double rough_log2(double value) {
    return static_cast<double>(std::bit_cast<std::int64_t>(std::abs(value))) * 0x1p-52 - 1023;
  }

  std::vector<Line> rows_, columns_;
  double mean_ = 0;
};

}  // namespace defbal::detail
