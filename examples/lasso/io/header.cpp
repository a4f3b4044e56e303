#include "io/header.hpp"

#include <algorithm>
#include <functional>
#include <span>

namespace lasso::io {
namespace {

bool is_title(const RowShape& row, const Sample& sample) {
  return row.width() < sample.width && row.count(CellKind::word) == 1 &&
         row.count(CellKind::empty) == row.width() - 1;
}

/// Gaps and a wrong width included, so that such a row is refused and not skipped as a title.
/// Details of an export, such as "Rows,5", have a word and are narrow.
bool is_data(const RowShape& row, const Sample& sample) {
  if (sample.count(row, CellKind::number) == 0 || sample.count(row, CellKind::word) > 0)
    return false;
  return row.width() >= sample.width || (row.width() > 1 && row.count(CellKind::word) == 0);
}

/// Words where the rows below have numbers.
bool is_text(const RowShape& row, const Sample& sample) {
  if (sample.numeric_columns.empty()) return row.count(CellKind::word) > 0;
  return sample.count(row, CellKind::number) == 0 && sample.count(row, CellKind::word) > 0;
}

/// Whether the row has a cell above every column of numbers but the first, which R and pandas leave
/// unnamed. Split at blanks, any sentence is long enough, so there the widths must agree.
bool spans_table(const RowShape& row, const Sample& sample, char separator) {
  if (separator == ' ' ? row.width() != sample.width : row.width() < sample.width) return false;
  for (const std::size_t column : sample.numeric_columns) {
    if (column > 0 && row.kind(column) == CellKind::empty) return false;
  }
  return true;
}

/// Of adjacent candidates the first is taken, so that the next is refused as data, not dropped.
std::optional<std::size_t> find_header(const Sample& sample, char separator) {
  std::optional<std::size_t> spanning;
  std::optional<std::size_t> partial;
  for (std::size_t i = 0; i < sample.rows.size(); ++i) {
    const RowShape& row = sample.rows[i];
    const bool spans = spans_table(row, sample, separator);
    // Below a header, a row with numbers is data, even if its label is one of the names.
    const bool is_labelled_row = spanning && row.count(CellKind::number) > 0;
    if (spans && row.has_known_names && !is_labelled_row) return i;
    if (is_data(row, sample)) break;
    if (!is_text(row, sample) || is_title(row, sample)) continue;
    const bool follows_gap = i > 0 && sample.rows[i - 1].next_line != row.line;
    if (spans && (!spanning || follows_gap)) spanning = i;
    partial = i;
  }
  return spanning ? spanning : partial;
}

/// pandas names columns 0, 1, 2 by default; years and wavelengths make names too. A short row of
/// the kind may be chance, unless it is the only one without fractions.
void question_counting_row(const Sample& sample, std::size_t index, Report& report) {
  const RowShape& row = sample.rows[index];
  const auto below = std::span(sample.rows).subspan(index + 1);
  if (!row.counts_up || below.empty() || below.front().counts_up) return;
  const bool stands_out = below.size() >= 5 && std::all_of(below.begin(), below.end(),
                                                           std::mem_fn(&RowShape::has_fraction));
  if (stands_out || row.count(CellKind::number) >= 5) {
    report.fail({row.line},
                "the numbers rise in even steps, so they may be column names or data; "
                "pass --header yes or --header no");
  }
  report.note({row.line}, "read as data; if these numbers are column names, pass --header yes");
}

}  // namespace

TableStart find_start(const Sample& sample, char separator, std::optional<bool> has_header,
                      Report& report) {
  if (has_header.value_or(true)) {
    if (const auto header = find_header(sample, separator)) return {*header, true};
  }
  std::size_t first = 0;
  while (first + 1 < sample.rows.size() && is_title(sample.rows[first], sample)) ++first;
  if (!has_header) question_counting_row(sample, first, report);
  return {first, has_header.value_or(false)};
}

}  // namespace lasso::io
