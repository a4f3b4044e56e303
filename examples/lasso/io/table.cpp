#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "io/categories.hpp"
#include "io/decimal_mark.hpp"
#include "io/format.hpp"
#include "io/growing_matrix.hpp"
#include "io/layout.hpp"
#include "io/readers.hpp"
#include "io/record.hpp"
#include "io/row_parser.hpp"
#include "io/target.hpp"
#include "io/text.hpp"

namespace lasso::io {
namespace {

/// Spreadsheets often end in a row of sums, whose label an ignored column would hide.
bool is_summary(std::string_view line, char separator) {
  constexpr std::array<std::string_view, 6> labels{"total", "totals",  "grand total",
                                                   "sum",   "average", "mean"};
  std::string label = ascii_lowercase(trim(line.substr(0, line.find(separator))));
  std::erase_if(label, [](char c) { return c == '"' || c == ':'; });
  return std::find(labels.begin(), labels.end(), label) != labels.end();
}

/// Oddities among the rows that are legal, but might hide a mistake.
struct Oddities {
  std::size_t comments = 0;
  std::size_t first_comment = 0;
  std::size_t first_long_row = 0;
  std::size_t summary = 0;
  std::size_t dropped = 0;
  Place first_dropped;
  std::size_t first_gap = 0;  ///< In a lone column, a blank row may be an empty cell.

  void tell(Report& report) const {
    if (comments > 0) report.note({first_comment}, "skipped " + counted(comments, "comment line"));
    if (first_long_row > 0) report.note({first_long_row}, "a quoted cell runs over several lines");
    if (first_gap > 0) report.note({first_gap}, "skipped a blank row, which gets no prediction");
    if (dropped > 0) {
      report.note({}, "left out " + counted(dropped, "row") +
                          " with a missing value, the first on " + describe(first_dropped));
    }
    if (summary > 0) report.note({summary}, "read as data; if it sums up other rows, remove it");
  }
};

GrowingMatrix read_rows(Lines& lines, const Layout& layout, Selection& selection, DecimalMark& mark,
                        TargetCheck& target, const ReadOptions& options, Report& report) {
  const Limits& limits = options.limits;
  RowParser parser(layout, selection, mark, report);
  Record record(layout.separator, limits, report);

  // A look ahead, so that "1.234" in the first row is understood from "5,6" in the second.
  lines.rewind(layout.data_line);
  while (const auto line = mark.known() ? std::nullopt : lines.next_in_sample()) {
    if (is_comment(*line, layout.separator)) continue;
    record.read(*line, lines);
    parser.observe(record);
  }

  const bool has_labels = selection.roles(layout.columns).front() == Role::ignored;
  GrowingMatrix rows(static_cast<Eigen::Index>(parser.value_count()));
  Oddities oddities;
  std::size_t blank_line = 0;
  bool has_positive_weight = false;
  lines.stream_from(layout.data_line);
  while (const auto line = lines.next()) {
    const std::size_t number = lines.number();
    if (is_comment(*line, layout.separator)) {
      if (oddities.comments++ == 0) oddities.first_comment = number;
      continue;
    }
    if (has_labels && is_summary(*line, layout.separator)) oddities.summary = number;
    if (rows.is_full()) rows.grow(lines.fraction_read());
    const RowView row = rows.next_row();
    if (!parser.scan(*line, lines.bytes_after(), row)) {
      record.read(*line, lines);
      if (record.width() == 0) {
        if (layout.columns == 1 && rows.rows() > 0) blank_line = number;
        continue;
      }
      if (lines.number() != number && oddities.first_long_row == 0)
        oddities.first_long_row = number;
      if (const auto gap = parser.parse(record, options.drop_incomplete && selection.target, row)) {
        if (oddities.dropped++ == 0) oddities.first_dropped = *gap;
        if (oddities.summary == number) oddities.summary = 0;
        continue;
      }
    }
    if (const auto column = selection.target) {
      const bool is_word = selection.labels.contains(*column);
      target.add(row[selection.features.size()], {number, *column + 1},
                 is_word ? std::optional(record[*column]) : std::nullopt);
    }
    if (selection.has_exposure) {
      double& exposure = row[parser.slot(*selection.offset)];
      if (exposure <= 0)
        report.fail({number, *selection.offset + 1}, "the exposure is not positive");
      exposure = std::log(exposure);
    }
    if (selection.weight) {
      const double weight = row[parser.value_count() - 1];
      if (weight < 0) report.fail({number, *selection.weight + 1}, "the weight is negative");
      if (weight > 0) has_positive_weight = true;
    }
    if ((rows.rows() + 1) * parser.value_count() > limits.values) {
      report.fail({number}, "more than the limit of " + counted(limits.values, "number"));
    }
    if (oddities.first_gap == 0) oddities.first_gap = blank_line;
    rows.keep_next_row();
  }
  if (rows.rows() == 0 && oddities.dropped > 0) {
    report.fail(oddities.first_dropped,
                "every row has a missing value, here or elsewhere; --ignore can leave out a "
                "feature with many");
  }
  if (rows.rows() == 0)
    report.fail({layout.model_line}, "there are no rows of data below the header");
  if (selection.weight && !has_positive_weight) report.fail({}, "all weights are zero");
  if (selection.target) check_levels(layout, selection, rows.rows(), report);
  oddities.tell(report);
  return rows;
}

/// Semicolons are the sign of a place where points may mark thousands.
std::optional<char> customary_mark(char separator, const Schema* training) {
  if (training && training->decimal_mark) return training->decimal_mark;
  return separator == ';' ? std::nullopt : std::optional('.');
}

constexpr std::string_view separators = "\t;|, ";

Layout layout_for_prediction(Lines& lines, ReadOptions options, const Schema& training,
                             Report& report) {
  // In a lone column, "1,5" is one number and "New York" one level.
  std::string candidates(separators);
  if (training.features == 1 && !training.offset) {
    if (training.decimal_mark == ',' || options.decimal_mark == ',') std::erase(candidates, ',');
    const auto has_space = [](const auto& level) {
      return level.first.find(' ') != std::string::npos;
    };
    if (training.levels.contains(0) && std::ranges::any_of(training.levels.at(0), has_space))
      std::erase(candidates, ' ');
  }
  // Without any numbers, the first row of categories would pass for a header.
  if (training.levels.size() == training.features && training.names.empty() && !options.header)
    options.header = false;
  return find_layout(lines, find_separator(lines, candidates, options, report), training.names,
                     options, report);
}

}  // namespace

Dataset read_table(Lines& lines, const ReadOptions& options, const Schema* training,
                   Report& report) {
  Layout layout = training ? layout_for_prediction(lines, options, *training, report)
                           : find_layout(lines, find_separator(lines, separators, options, report),
                                         names_in(options), options, report);
  const char separator = layout.separator;
  Selection selection = training ? select_for_prediction(layout, *training, report)
                                 : select_for_training(layout, options, report);

  DecimalMark mark(options.decimal_mark, report);
  TargetCheck target(options.family, report);
  GrowingMatrix rows = read_rows(lines, layout, selection, mark, target, options, report);
  mark.finish(customary_mark(separator, training), /*note_doubt=*/separator != ',');

  Dataset data;
  if (selection.weight) data.weights = rows.take_last_column();
  if (selection.fold) {
    for (const double fold : rows.take_last_column()) data.folds.push_back(std::lround(fold));
  }
  if (selection.offset) data.offsets = rows.take_last_column();
  if (selection.target) data.response = rows.take_last_column();
  data.classes = target.finish(data.response);
  data.features = std::move(rows).finish();
  if (!layout.names.empty()) {
    for (const std::size_t column : selection.features)
      data.names.push_back(std::move(layout.names[column]));
    if (selection.target) data.target_name = layout.names[*selection.target];
  }
  data.schema = {selection.roles(layout.columns),
                 selection.features.size(),
                 data.names,
                 selection.levels,
                 mark.known(),
                 std::nullopt};
  if (selection.offset) {
    data.schema.offset = layout.names.empty() ? "" : layout.names[*selection.offset];
    data.schema.has_exposure = selection.has_exposure;
  }
  if (!selection.levels.empty()) expand_categories(selection, data);
  return data;
}

}  // namespace lasso::io
