#include "io/svmlight.hpp"

#include <algorithm>
#include <charconv>
#include <limits>
#include <string>
#include <utility>
#include <vector>

#include "io/number.hpp"
#include "io/record.hpp"
#include "io/scan_number.hpp"
#include "io/text.hpp"

namespace lasso::io {
namespace {

constexpr std::size_t largest_int = std::numeric_limits<int>::max();

class SvmlightParser {
 public:
  SvmlightParser(const Limits& limits, const std::optional<Training>& training, Report& report)
      : index_limit_(std::min(limits.columns, largest_int - 1)),
        value_limit_(std::min(limits.values, largest_int)),
        training_(training),
        report_(report) {}

  void add_row(std::string_view text, std::size_t line) {
    Place place{line, 1};
    std::string_view word = take_word(text);
    if (word.find(':') == word.npos) {
      if (!training_) rows_.labels.push_back(number_in(word, place));
      // A label is not needed to predict, but a title must not pass for a row of zeros.
      if (training_ && kind_of(word) != CellKind::missing) number_in(word, place);
      word = take_word(text);
      ++place.column;
    } else if (!training_) {
      report_.fail(place, "the row starts with " + excerpt(word) + " and has no label");
    }
    const std::size_t before = rows_.values.size();
    seen_.clear();
    for (; !word.empty(); word = take_word(text), ++place.column) {
      if (!word.starts_with("qid:") || !is_whole_number(word.substr(4))) add_pair(word, place);
    }
    refuse_repeats(line);
    rows_.row_sizes.push_back(static_cast<int>(rows_.values.size() - before));
    if (rows_.values.size() + rows_.row_sizes.size() > value_limit_) {
      report_.fail({line}, "more than the limit of " + counted(value_limit_, "number"));
    }
  }

  SparseRows finish() {
    rows_.index_base = known_base().value_or(first_zero_ ? 0 : 1);
    if (first_zero_ && rows_.index_base == 1) {
      report_.fail(*first_zero_, "index 0, but the training file's indices start at 1");
    }
    if (first_zero_) report_.note(*first_zero_, "index 0, so the file is read as zero-based");
    if (training_ && !known_base() && !first_zero_) {
      report_.note({}, "index 1 is taken as the model's first feature");
    }
    if (first_unknown_) {
      report_.note(*first_unknown_, "features beyond those of the training file are left out");
    }
    const std::size_t columns = largest_ + 1 - rows_.index_base;
    if (columns == 0 && !training_) report_.fail({}, "there are no features");
    rows_.columns = training_ ? training_->features : columns;
    if (columns > rows_.columns) {
      report_.fail(largest_place_, "index " + std::to_string(largest_) + ", but the model has " +
                                       counted(rows_.columns, "feature"));
    }
    return std::move(rows_);
  }

 private:
  std::optional<std::size_t> known_base() const {
    return training_ ? training_->schema.index_base : std::nullopt;
  }

  double number_in(std::string_view text, Place place) const {
    const auto number = parse_number(text, '.');
    // A comma is refused: it may be a decimal comma, or separate several labels.
    if (!number || number->grouped) report_.fail(place, why_not_a_number(text));
    return number->value;
  }

  void add_pair(std::string_view word, Place place) {
    const char* const end = word.data() + word.size();
    std::size_t index = 0;
    const auto [colon, error] = std::from_chars(word.data(), end, index);
    if (error == std::errc::invalid_argument || end - colon < 2 || *colon != ':') {
      report_.fail(place, excerpt(word) + " is not of the form index:value");
    }
    if (error != std::errc{} || index > index_limit_) {
      report_.fail(place, "the index in " + excerpt(word) + " is above the limit of " +
                              std::to_string(index_limit_));
    }
    double value = 0;
    if (scan_number(colon + 1, end, '.', value) != end) value = number_in({colon + 1, end}, place);
    seen_.emplace_back(index, place.column);
    if (index == 0 && !first_zero_) first_zero_ = place;
    // A feature that was zero in all of the training file has the coefficient zero.
    if (known_base() && index >= training_->features + *known_base()) {
      if (!first_unknown_) first_unknown_ = place;
      return;
    }
    if (index > largest_) {
      largest_ = index;
      largest_place_ = place;
    }
    if (value == 0) return;
    rows_.indices.push_back(static_cast<int>(index));
    rows_.values.push_back(value);
  }

  void refuse_repeats(std::size_t line) {
    if (!std::is_sorted(seen_.begin(), seen_.end())) std::sort(seen_.begin(), seen_.end());
    for (std::size_t i = 1; i < seen_.size(); ++i) {
      const auto [index, column] = seen_[i];
      if (index == seen_[i - 1].first) {
        report_.fail({line, column}, "index " + std::to_string(index) + " occurs twice in the row");
      }
    }
  }

  std::size_t index_limit_;
  std::size_t value_limit_;
  const std::optional<Training>& training_;
  Report& report_;
  SparseRows rows_;
  std::vector<std::pair<std::size_t, std::size_t>> seen_;  ///< Index and column, in this row.
  std::size_t largest_ = 0;
  Place largest_place_;
  std::optional<Place> first_zero_;
  std::optional<Place> first_unknown_;
};

}  // namespace

SparseRows read_svmlight(Lines& lines, const ReadOptions& options,
                         const std::optional<Training>& training, Report& report) {
  if (!training && !(options.target.empty() && options.weights.empty() && options.ignore.empty())) {
    report.fail({}, "an svmlight file has no columns for --target, --weights or --ignore");
  }
  SvmlightParser parser(options.limits, training, report);
  lines.stream_from(1);
  while (const auto line = lines.next()) {
    const std::string_view text = trim(*line);
    if (text.empty() || is_comment(text, ' ')) continue;
    parser.add_row(text.substr(0, text.find('#', 1)), lines.number());
  }
  return parser.finish();
}

}  // namespace lasso::io
