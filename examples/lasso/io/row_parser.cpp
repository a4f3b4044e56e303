#include "io/row_parser.hpp"

#include <algorithm>
#include <string>

#include "io/number.hpp"
#include "io/text.hpp"

namespace lasso::io {

RowParser::RowParser(const Layout& layout, const Selection& selection, DecimalMark& mark,
                     const Report& report)
    : layout_(layout), mark_(mark), report_(report), slots_(layout.columns, unused) {
  std::size_t used = 0;
  for (const std::size_t column : selection.features) slots_[column] = used++;
  if (selection.target) slots_[*selection.target] = used++;
  if (selection.weight) slots_[*selection.weight] = used++;
  values_.resize(used);
}

bool RowParser::scan(std::string_view line) {
  const char separator = layout_.separator;
  const char mark = mark_.known() == separator ? no_mark : mark_.known().value_or(no_mark);
  const char* at = line.data();
  const char* const end = at + line.size();
  double* const values = values_.data();
  bool separated = true;
  for (const std::size_t slot : slots_) {
    if (!separated) return false;
    while (at != end && *at == ' ') ++at;
    if (slot != unused) {
      at = scan_number(at, end, mark, values[slot]);
      if (at == nullptr) return false;
    } else {
      while (at != end && *at != separator && *at != '"' && *at != '\t') ++at;
    }
    separated = at != end;
    if (separated && *at++ != separator) return false;
  }
  return at == end;
}

void RowParser::parse(const Record& record) {
  check_width(record);
  for (std::size_t column = 0; column < slots_.size(); ++column) {
    if (slots_[column] == unused) continue;
    const auto value = mark_.read(record[column], {record.line(), column + 1});
    if (!value) refuse_cell(record, column);
    values_[slots_[column]] = *value;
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
