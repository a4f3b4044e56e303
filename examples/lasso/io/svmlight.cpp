#include <algorithm>
#include <charconv>
#include <deque>
#include <limits>
#include <numeric>
#include <string>
#include <utility>
#include <vector>

#include "io/number.hpp"
#include "io/readers.hpp"
#include "io/record.hpp"
#include "io/scan_number.hpp"
#include "io/target.hpp"
#include "io/text.hpp"

namespace lasso::io {
namespace {

constexpr std::size_t largest_int = std::numeric_limits<int>::max();

class SvmlightParser {
 public:
  SvmlightParser(const ReadOptions& options, const Schema* training, Report& report)
      : index_limit_(std::min(options.limits.columns, largest_int - 1)),
        value_limit_(std::min(options.limits.values, largest_int)),
        training_(training),
        report_(report),
        target_(options.family, report) {}

  void add_row(std::string_view text, std::size_t line) {
    Place place{line, 1};
    std::string_view word = take_word(text);
    if (word.find(':') == word.npos) {
      if (!training_) target_.add(labels_.emplace_back(number_in(word, place)), place);
      // A label is not needed to predict, but a title must not pass for a row of zeros.
      if (training_ && kind_of(word) != CellKind::missing) number_in(word, place);
      word = take_word(text);
      ++place.column;
    } else if (!training_) {
      report_.fail(place, "the row starts with " + excerpt(word) + " and has no label");
    }
    const std::size_t before = values_.size();
    seen_.clear();
    for (; !word.empty(); word = take_word(text), ++place.column) {
      if (!word.starts_with("qid:") || !is_whole_number(word.substr(4))) add_pair(word, place);
    }
    refuse_repeats(line);
    row_sizes_.push_back(static_cast<int>(values_.size() - before));
    if (values_.size() + row_sizes_.size() > value_limit_) {
      report_.fail({line}, "more than the limit of " + counted(value_limit_, "number"));
    }
  }

  Dataset finish() {
    if (row_sizes_.empty()) report_.fail({}, "there are no rows of data");
    const std::size_t base = known_base().value_or(first_zero_ ? 0 : 1);
    if (first_zero_ && base == 1) {
      report_.fail(*first_zero_, "index 0, but the training file's indices start at 1");
    }
    if (first_zero_) report_.note(*first_zero_, "index 0, so the file is read as zero-based");
    if (training_ && !known_base() && !first_zero_) {
      report_.note({}, "index 1 is taken as the model's first feature");
    }
    if (first_unknown_) {
      report_.note(*first_unknown_, "features beyond those of the training file are left out");
    }
    const std::size_t columns = largest_ + 1 - base;
    if (columns == 0 && !training_) report_.fail({}, "there are no features");
    const std::size_t features = training_ ? training_->features : columns;
    if (columns > features) {
      report_.fail(largest_place_, "index " + std::to_string(largest_) + ", but the model has " +
                                       counted(features, "feature"));
    }
    return assemble(features, base);
  }

 private:
  /// A counting sort straight into Eigen's arrays; setFromTriplets would hold two more copies.
  Dataset assemble(std::size_t features, std::size_t index_base) {
    Dataset data;
    data.schema.features = features;
    data.schema.index_base = index_base;
    data.response.resize(std::ssize(labels_));
    std::copy(labels_.begin(), labels_.end(), data.response.data());
    labels_.clear();
    data.classes = target_.finish(data.response);

    const auto columns = static_cast<Eigen::Index>(features);
    const auto base = static_cast<int>(index_base);
    auto& matrix =
        data.features.emplace<Eigen::SparseMatrix<double>>(std::ssize(row_sizes_), columns);
    matrix.resizeNonZeros(std::ssize(values_));
    // Each column fills from its end, last row first, which leaves `starts` at its start.
    int* const starts = matrix.outerIndexPtr();
    for (const int index : indices_) ++starts[index - base];
    std::partial_sum(starts, starts + columns + 1, starts);
    for (auto row = static_cast<int>(matrix.rows()); row-- > 0; row_sizes_.pop_back()) {
      for (int left = row_sizes_.back(); left > 0; --left) {
        const int position = --starts[indices_.back() - base];
        matrix.innerIndexPtr()[position] = row;
        matrix.valuePtr()[position] = values_.back();
        indices_.pop_back();
        values_.pop_back();
      }
    }
    return data;
  }

  std::optional<std::size_t> known_base() const {
    return training_ ? training_->index_base : std::nullopt;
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
    indices_.push_back(static_cast<int>(index));
    values_.push_back(value);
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
  const Schema* training_;
  Report& report_;
  TargetCheck target_;
  // The nonzeros, row after row. Deques grow without copying and shrink as they are consumed.
  std::deque<double> labels_;
  std::deque<int> row_sizes_;
  std::deque<int> indices_;
  std::deque<double> values_;
  std::vector<std::pair<std::size_t, std::size_t>> seen_;  ///< Index and column, in this row.
  std::size_t largest_ = 0;
  Place largest_place_;
  std::optional<Place> first_zero_;
  std::optional<Place> first_unknown_;
};

}  // namespace

Dataset read_svmlight(Lines& lines, const ReadOptions& options, const Schema* training,
                      Report& report) {
  if (!training &&
      (options.names_columns() || options.text_is_categorical || options.drop_incomplete)) {
    report.fail({},
                "an svmlight file has no columns for --target, --weights, --folds, --offset, "
                "--exposure, --ignore, --categorical or --drop-incomplete");
  }
  if (training && !training->levels.empty()) {
    report.fail({}, "svmlight cannot hold the model's categories; give a table");
  }
  if (training && training->offset) {
    report.fail({}, "svmlight cannot hold the model's offset; give a table");
  }
  SvmlightParser parser(options, training, report);
  lines.stream_from(1);
  while (const auto line = lines.next()) {
    const std::string_view text = trim(*line);
    if (text.empty() || is_comment(text, ' ')) continue;
    parser.add_row(text.substr(0, text.find('#', 1)), lines.number());
  }
  return parser.finish();
}

}  // namespace lasso::io
