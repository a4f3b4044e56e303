#include "io/sample.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <string_view>
#include <unordered_set>

#include "io/format.hpp"
#include "io/text.hpp"

namespace lasso::io {
namespace {

using Names = std::unordered_set<std::string_view>;

/// A name that is itself a number proves nothing, unless all the names are there.
bool has_known_names(const Record& record, const RowShape& row, const Names& known) {
  if (known.empty()) return false;
  std::unordered_set<std::string> found;
  for (std::size_t column = 0; column < row.width(); ++column) {
    std::string name = printable(record[column]);
    if (!known.contains(name)) continue;
    if (row.kinds[column] == CellKind::word) return true;
    found.insert(std::move(name));
  }
  return found.size() == known.size();
}

RowShape shape_of(const Record& record, const Lines& lines) {
  RowShape row;
  row.line = record.line();
  row.next_line = lines.number() + 1;
  row.cells = record.size();
  row.starts_quoted = record.starts_quoted();
  row.kinds.resize(record.width());
  std::size_t numbers = 0;
  bool is_even = true;
  double step = 0;
  double previous = 0;
  for (std::size_t column = 0; column < row.width(); ++column) {
    row.kinds[column] = kind_of(record[column]);
    if (row.kinds[column] != CellKind::number) continue;
    const auto with_point = parse_number(record[column], '.');
    const double value = (with_point ? with_point : parse_number(record[column], ','))->value;

    if (value != std::floor(value)) row.has_fraction = true;
    if (++numbers > 2 && value - previous != step) is_even = false;
    step = value - previous;
    previous = value;
  }
  row.counts_up = numbers >= 3 && is_even && step > 0 && !row.has_fraction;
  return row;
}

std::size_t most_common_width(const std::vector<const RowShape*>& rows) {
  std::map<std::size_t, std::size_t> votes;
  for (const RowShape* row : rows) ++votes[row->width()];
  std::size_t best = 0;
  for (const RowShape* row : rows) {
    if (votes[row->width()] > votes[best]) best = row->width();
  }
  return best;
}

void find_numeric_columns(Sample& sample) {
  std::vector<const RowShape*> voters;
  for (const RowShape& row : sample.rows) {
    if (row.count(CellKind::number) > 0) voters.push_back(&row);
  }
  if (voters.empty() && !sample.rows.empty()) voters.push_back(&sample.rows.back());
  sample.width = most_common_width(voters);
  std::erase_if(voters, [&](const RowShape* row) { return row->width() != sample.width; });
  for (std::size_t column = 0; column < sample.width; ++column) {
    std::size_t numbers = 0;
    for (const RowShape* row : voters) numbers += row->kind(column) == CellKind::number ? 1 : 0;
    if (2 * numbers >= voters.size()) sample.numeric_columns.push_back(column);
  }
}

}  // namespace

std::size_t RowShape::count(CellKind wanted) const {
  return static_cast<std::size_t>(std::count(kinds.begin(), kinds.end(), wanted));
}

std::size_t Sample::count(const RowShape& row, CellKind wanted) const {
  std::size_t total = 0;
  for (const std::size_t column : numeric_columns) total += row.kind(column) == wanted ? 1 : 0;
  return total;
}

Sample take_sample(Lines& lines, char separator, const std::vector<std::string>& known_names,
                   const Limits& limits, const Report& report) {
  const Names known(known_names.begin(), known_names.end());
  Record record(separator, limits, report);
  Sample sample;
  lines.rewind();
  while (const auto line = lines.next_in_sample()) {
    if (is_comment(*line, separator) || (lines.number() == 1 && declared_separator(*line)))
      continue;
    record.read(*line, lines);
    if (record.width() == 0) continue;
    RowShape& row = sample.rows.emplace_back(shape_of(record, lines));
    row.has_known_names = has_known_names(record, row, known);
  }
  find_numeric_columns(sample);
  return sample;
}

}  // namespace lasso::io
