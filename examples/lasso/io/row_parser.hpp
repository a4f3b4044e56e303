#pragma once

#include <algorithm>
#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "io/columns.hpp"
#include "io/decimal_mark.hpp"
#include "io/growing_matrix.hpp"
#include "io/layout.hpp"
#include "io/number.hpp"
#include "io/record.hpp"
#include "io/report.hpp"
#include "io/scan_number.hpp"
#include "io/short_number.hpp"
#include "io/text.hpp"

namespace lasso::io {

/// The end of an ignored cell; null if it is absent, as blanks cannot enclose an empty one.
inline const char* skip_plain_text(const char* at, const char* end, char separator) {
  if (at == end && separator == ' ') return nullptr;
  return std::find_if(at, end, [=](char c) { return c == separator || c == '"' || c == '\t'; });
}

/// Turns a row of a table into numbers: the features, then the target, the offset, the fold and the
/// weight if selected. A category or a label becomes the number of its level, and in training new
/// levels join the selection.
class RowParser {
 public:
  RowParser(const Layout& layout, Selection& selection, DecimalMark& mark, const Report& report)
      : layout_(layout),
        selection_(selection),
        mark_(mark),
        report_(report),
        slots_(layout.columns, unused) {
    for (const std::size_t column : selection.features) slots_[column] = value_count_++;
    if (selection.target) slots_[*selection.target] = value_count_++;
    if (selection.offset) slots_[*selection.offset] = value_count_++;
    if (selection.fold) slots_[*selection.fold] = value_count_++;
    if (selection.weight) slots_[*selection.weight] = value_count_++;
  }

  /// The quick way, for a line of bare numbers. False if the line needs `parse`.
  /// At least `bytes_after` bytes beyond the line may be looked at.
  bool scan(std::string_view line, std::size_t bytes_after, RowView values) const {
    // Now and then a line ends too near the end of what has been read.
    if (bytes_after < short_number_bytes) return false;
    if (!selection_.levels.empty() || !selection_.labels.empty()) return false;
    const char separator = layout_.separator;
    const char mark = mark_.known() == separator ? no_mark : mark_.known().value_or(no_mark);
    const char* at = line.data();
    const char* const end = at + line.size();
    ShortNumbers::Batch batch;
    ShortNumbers short_numbers(mark, separator, *end, batch);
    for (const std::size_t slot : slots_) {
      if (at > end) return false;
      const char* stop = slot == unused ? nullptr : short_numbers.scan(at, values[slot]);
      if (stop == nullptr) [[unlikely]] {
        while (*at == ' ') ++at;
        stop = slot == unused ? skip_plain_text(at, end, separator)
                              : scan_number(at, end, mark, values[slot]);
        if (stop == nullptr || (stop != end && *stop != separator)) return false;
      }
      at = stop + 1;
    }
    short_numbers.flush();
    return at >= end;
  }

  /// Reads any row, or fails with the reason. If `may_drop`, a gap is returned, not refused.
  std::optional<Place> parse(const Record& record, bool may_drop, RowView values) {
    check_width(record);
    std::optional<Place> gap;
    for (std::size_t column = 0; column < slots_.size(); ++column) {
      if (slots_[column] == unused) continue;
      const std::string_view cell = record[column];
      const bool is_category = is_categorical(column);
      const auto value = is_category ? std::nullopt : mark_.read(cell, {record.line(), column + 1});
      if (value) {
        values[slots_[column]] = *value;
      } else if (is_gap(printable(cell), is_category)) {
        if (!may_drop)
          refuse(record, column, why_not_a_number(printable(cell)) + remedy(record, column));
        if (!gap) gap = Place{record.line(), column + 1};
      } else if (!is_category) {
        refuse(record, column, why_not_a_number(cell) + remedy(record, column));
      }
    }
    if (gap) return gap;
    // Only now, so that a row that is dropped adds no level.
    for (auto& [feature, levels] : selection_.levels) {
      values[feature] = static_cast<double>(level_of(record, selection_.features[feature], levels));
    }
    for (auto& [column, labels] : selection_.labels) {
      const auto label = labels.try_emplace(printable(record[column]), labels.size()).first;
      values[slots_[column]] = static_cast<double>(label->second);
    }
    return std::nullopt;
  }

  /// Lets the row's cells settle the decimal mark.
  void observe(const Record& record) {
    for (std::size_t column = 0; column < std::min(record.size(), slots_.size()); ++column) {
      if (slots_[column] == unused || is_categorical(column)) continue;
      mark_.observe(record[column], {record.line(), column + 1});
    }
  }

  std::size_t value_count() const { return value_count_; }
  std::size_t slot(std::size_t column) const { return slots_[column]; }

 private:
  static constexpr std::size_t unused = static_cast<std::size_t>(-1);

  bool is_categorical(std::size_t column) const {
    return selection_.levels.contains(slots_[column]) || selection_.labels.contains(column);
  }
  std::size_t level_of(const Record& record, std::size_t column, Levels& levels) {
    const auto [level, is_new] = levels.try_emplace(printable(record[column]), levels.size());
    if (is_new && !selection_.target) {
      refuse(record, column,
             "the level " + excerpt(level->first) + " is not among the rows that were fitted");
    }
    return level->second;
  }

  void check_width(const Record& record) const {
    const std::size_t expected = layout_.columns;
    if (record.size() >= expected && record.width() <= expected) return;
    const std::size_t found = record.size() < expected ? record.size() : record.width();
    std::string cause = "the row has " + counted(found, "column") + ", but " +
                        (layout_.names.empty() ? "line " : "the header on line ") +
                        std::to_string(layout_.model_line) + " has " + std::to_string(expected);
    if (found > expected && layout_.separator == ',')
      cause += "; a comma within a cell needs quotes";
    report_.fail({record.line(), std::min(found, expected) + 1}, cause);
  }

  std::string remedy(const Record& record, std::size_t column) const {
    const bool is_text = layout_.kinds[column] != CellKind::number && !is_categorical(column);
    const bool is_missing = is_gap(printable(record[column]), is_text);
    const std::string number = std::to_string(column + 1);
    std::string advice;
    if (is_missing) {
      advice = selection_.target ? "; fill it in, or pass --drop-incomplete to leave out such rows"
                                 : "; fill it in or remove the row, as every row gets a prediction";
    } else if (is_text && column == selection_.target) {
      advice =
          "; pass --family logistic if the target has two classes, or choose another column with "
          "--target";
    } else if (is_text && selection_.target && column != selection_.weight &&
               column != selection_.offset) {
      advice = "; pass --categorical " + number + " if the column holds categories, or --ignore " +
               number + " to leave it out";
    }
    if (record.line() != layout_.data_line) return advice;
    if (layout_.names.empty()) return advice + "; if this line is the header, pass --header yes";
    return is_missing || is_text ? advice : "; if this line holds units or more names, remove it";
  }

  [[noreturn]] void refuse(const Record& record, std::size_t column,
                           const std::string& cause) const {
    const std::string name =
        layout_.names.empty() ? "" : "in " + excerpt(layout_.names[column]) + ", ";
    report_.fail({record.line(), column + 1}, name + cause);
  }

  const Layout& layout_;
  Selection& selection_;
  DecimalMark& mark_;
  const Report& report_;
  std::vector<std::size_t> slots_;  ///< For each column, its place among the values.
  std::size_t value_count_ = 0;
};

}  // namespace lasso::io
