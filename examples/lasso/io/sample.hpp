#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "io/lines.hpp"
#include "io/number.hpp"
#include "io/record.hpp"

namespace lasso::io {

/// What the cells of a row hold, without their text.
struct RowShape {
  std::size_t line = 0;
  std::size_t next_line = 0;    ///< The one after the row, which may span several.
  std::vector<CellKind> kinds;  ///< Up to the last cell that is not empty.
  std::size_t cells = 0;        ///< Empty ones at the end included.
  bool starts_quoted = false;
  bool counts_up = false;        ///< Its numbers are three or more, whole, and rise in even steps.
  bool has_fraction = false;     ///< One of its numbers is not whole.
  bool has_known_names = false;  ///< It holds a name that the header is expected to have.

  std::size_t width() const { return kinds.size(); }
  CellKind kind(std::size_t column) const {
    return column < width() ? kinds[column] : CellKind::empty;
  }
  std::size_t count(CellKind wanted) const;
};

/// The top of a table, without blank rows and comments.
struct Sample {
  std::vector<RowShape> rows;
  std::size_t width = 0;                     ///< The most common among rows with numbers.
  std::vector<std::size_t> numeric_columns;  ///< Those that are numbers in half of such rows.

  /// In how many of the numeric columns `row` has this kind of cell.
  std::size_t count(const RowShape& row, CellKind wanted) const;
};

Sample take_sample(Lines& lines, char separator, const std::vector<std::string>& known_names,
                   const Limits& limits, const Report& report);

}  // namespace lasso::io
