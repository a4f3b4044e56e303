#pragma once

#include <cstddef>
#include <string_view>
#include <vector>

#include "io/columns.hpp"
#include "io/decimal_mark.hpp"
#include "io/growing_matrix.hpp"
#include "io/layout.hpp"
#include "io/record.hpp"
#include "io/report.hpp"

namespace lasso::io {

/// Turns a row of a table into numbers: the features, then the target and the weight if selected.
/// A category becomes the number of its level, and in training new levels join the selection.
class RowParser {
 public:
  RowParser(const Layout& layout, Selection& selection, DecimalMark& mark, const Report& report);

  /// The quick way, for a line of bare numbers. False if the line needs `parse`.
  /// At least `bytes_after` bytes beyond the line may be looked at.
  bool scan(std::string_view line, std::size_t bytes_after, RowView values) const;

  /// Reads any row, or fails with the reason. If `may_drop`, a gap is returned, not refused.
  std::optional<Place> parse(const Record& record, bool may_drop, RowView values);

  /// Lets the row's cells settle the decimal mark.
  void observe(const Record& record);

  std::size_t value_count() const { return value_count_; }
  std::size_t level_count() const { return level_count_; }

 private:
  static constexpr std::size_t unused = static_cast<std::size_t>(-1);

  bool is_categorical(std::size_t column) const {
    return selection_.levels.contains(slots_[column]);
  }
  std::size_t level_of(const Record& record, std::size_t column, Levels& levels);
  void check_width(const Record& record) const;
  std::string remedy(const Record& record, std::size_t column) const;
  [[noreturn]] void refuse(const Record& record, std::size_t column,
                           const std::string& cause) const;

  const Layout& layout_;
  Selection& selection_;
  DecimalMark& mark_;
  const Report& report_;
  std::vector<std::size_t> slots_;  ///< For each column, its place among the values.
  std::size_t value_count_ = 0;
  std::size_t level_count_ = 0;
};

}  // namespace lasso::io
