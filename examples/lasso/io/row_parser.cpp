#include "io/row_parser.hpp"

#include <algorithm>
#include <string>

#include "io/number.hpp"
#include "io/scan_number.hpp"
#include "io/short_number.hpp"
#include "io/text.hpp"

namespace lasso::io {
namespace {

/// The end of an ignored cell; null if it is absent, as blanks cannot enclose an empty one.
const char* skip_plain_text(const char* at, const char* end, char separator) {
  if (at == end && separator == ' ') return nullptr;
  return std::find_if(at, end, [=](char c) { return c == separator || c == '"' || c == '\t'; });
}

}  // namespace

RowParser::RowParser(const Layout& layout, const Selection& selection, DecimalMark& mark,
                     const Report& report)
    : layout_(layout), mark_(mark), report_(report), slots_(layout.columns, unused) {
  for (const std::size_t column : selection.features) slots_[column] = value_count_++;
  if (selection.target) slots_[*selection.target] = value_count_++;
  if (selection.weight) slots_[*selection.weight] = value_count_++;
}

bool RowParser::scan(std::string_view line, std::size_t bytes_after, RowView values) const {
  // Now and then a line ends too near the end of what has been read.
  if (bytes_after < short_number_bytes) return false;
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

void RowParser::parse(const Record& record, RowView values) {
  check_width(record);
  for (std::size_t column = 0; column < slots_.size(); ++column) {
    if (slots_[column] == unused) continue;
    const auto value = mark_.read(record[column], {record.line(), column + 1});
    if (!value) refuse_cell(record, column);
    values[slots_[column]] = *value;
  }
}

void RowParser::observe(const Record& record) {
  for (std::size_t column = 0; column < std::min(record.size(), slots_.size()); ++column) {
    if (slots_[column] != unused) mark_.observe(record[column], {record.line(), column + 1});
  }
}

void RowParser::check_width(const Record& record) const {
  const std::size_t expected = layout_.columns;
  if (record.size() >= expected && record.width() <= expected) return;
  const std::size_t found = record.size() < expected ? record.size() : record.width();
  std::string cause = "the row has " + counted(found, "column") + ", but " +
                      (layout_.names.empty() ? "line " : "the header on line ") +
                      std::to_string(layout_.model_line) + " has " + std::to_string(expected);
  if (found > expected && layout_.separator == ',') cause += "; a comma within a cell needs quotes";
  report_.fail({record.line(), std::min(found, expected) + 1}, cause);
}

void RowParser::refuse_cell(const Record& record, std::size_t column) const {
  const CellKind kind = kind_of(record[column]);
  std::string cause = why_not_a_number(record[column]);
  if (!layout_.names.empty()) cause = "in " + excerpt(layout_.names[column]) + ", " + cause;
  if ((kind == CellKind::word || kind == CellKind::spoiled) && record.line() == layout_.data_line) {
    cause += "; to leave the column out, pass --ignore " + std::to_string(column + 1);
    cause += layout_.names.empty() ? "; if this line is the header, pass --header yes"
                                   : "; if this line holds units or more names, remove it";
  }
  report_.fail({record.line(), column + 1}, cause);
}

}  // namespace lasso::io
