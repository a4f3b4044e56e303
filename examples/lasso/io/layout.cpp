#include "io/layout.hpp"

#include <algorithm>
#include <span>

#include "io/header.hpp"
#include "io/record.hpp"
#include "io/sample.hpp"
#include "io/text.hpp"

namespace lasso::io {
namespace {

using Rows = std::span<const RowShape>;

std::vector<std::string> names_in(const Record& record, Report& report) {
  std::vector<std::string> names;
  bool guessed = false;
  for (std::size_t column = 0; column < record.size(); ++column) {
    names.push_back(printable(record[column]));
    if (guessed || is_utf8(record[column])) continue;
    guessed = true;
    report.note({record.line(), column + 1}, "not UTF-8, so read as Windows-1252; if " +
                                                 excerpt(names.back()) +
                                                 " is wrong, pass --encoding");
  }
  return names;
}

/// Empty cells at the end of the first row count only where a later row fills them.
std::size_t count_columns(const RowShape& first, Rows body) {
  std::size_t widest = first.width();
  for (const RowShape& row : body) widest = std::max(widest, row.width());
  return std::min(widest, first.cells);
}

/// R's write.table puts a quoted label before each row, and nothing for it in the header.
bool has_unnamed_labels(const RowShape& header, Rows body) {
  return header.starts_quoted && !body.empty() &&
         std::all_of(body.begin(), body.end(), [&](const RowShape& row) {
           return row.starts_quoted && row.cells == header.cells + 1 && row.width() == row.cells;
         });
}

/// NumPy's savetxt writes the header as a comment just above the rows.
void adopt_commented_header(Layout& layout, Lines& lines, Record& record, Report& report) {
  if (layout.data_line == 1) return;
  lines.rewind(layout.data_line - 1);
  std::string_view line = lines.next().value_or("");
  if (!is_comment(line, layout.separator) || !take_prefix(line, "#")) return;
  record.read_alone(line, lines.number());
  if (record.width() != layout.columns || line.find(':') != line.npos) return;
  for (std::size_t column = 0; column < layout.columns; ++column) {
    if (kind_of(record[column]) != CellKind::word) return;
  }
  layout.names = names_in(record, report);
  layout.model_line = record.line();
  report.note({record.line()}, "the comment is read as the header");
}

}  // namespace

Layout find_layout(Lines& lines, char separator, const std::vector<std::string>& known_names,
                   const ReadOptions& options, Report& report) {
  const Sample sample = take_sample(lines, separator, known_names, options.limits, report);
  if (sample.rows.empty()) report.fail({}, "there are no rows of data");
  const auto [start, is_header] = find_start(sample, separator, options.header, report);
  const RowShape& first = sample.rows[start];
  const Rows body = Rows(sample.rows).subspan(start + (is_header ? 1 : 0));
  if (start > 0) {
    report.note({sample.rows[0].line}, "skipped " + counted(start, "line") + " above the table");
  }

  Layout layout;
  layout.separator = separator;
  layout.columns = count_columns(first, body);
  layout.model_line = first.line;
  layout.data_line = is_header ? first.next_line : first.line;
  Record record(separator, options.limits, report);
  if (is_header) {
    lines.rewind(first.line);
    record.read(lines.next().value_or(""), lines);
    layout.names = names_in(record, report);
    if (has_unnamed_labels(first, body)) {
      layout.names.insert(layout.names.begin(), "");
      ++layout.columns;
    }
  } else {
    if (!options.header) adopt_commented_header(layout, lines, record, report);
    if (first.cells > layout.columns && layout.names.empty()) {
      report.note({first.line},
                  "the row ends in a separator; read as " + counted(layout.columns, "column"));
    }
  }
  if (!layout.names.empty()) layout.names.resize(layout.columns);

  layout.has_values.resize(layout.columns);
  for (const RowShape& row : body) {
    for (std::size_t column = 0; column < std::min(row.width(), layout.columns); ++column) {
      if (row.kinds[column] != CellKind::empty) layout.has_values[column] = true;
    }
  }
  return layout;
}

}  // namespace lasso::io
