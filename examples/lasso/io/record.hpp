#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "io/lines.hpp"
#include "io/number.hpp"
#include "io/read_options.hpp"
#include "io/report.hpp"
#include "io/text.hpp"

namespace lasso::io {

/// Whether a line of a table is a comment or a Markdown code fence. "#,y,x" and "#N/A,1" are not.
inline bool is_comment(std::string_view line, char separator) {
  if (line.empty() || is_digit(line.front())) return false;
  if (line.starts_with("```")) return line.find(separator) == line.npos;
  if (separator == '\t' && line.starts_with('\t')) return false;
  line = trim(line);
  if (!line.starts_with('#')) return false;
  if (line.starts_with("# ")) return true;
  if (separator != ' ' && line.find(separator) != line.npos) return false;
  return kind_of(take_word(line)) != CellKind::missing;
}

/// One row of a table, split into trimmed cells by the quoting rules of RFC 4180.
class Record {
 public:
  /// The separator ' ' is any run of blanks.
  Record(char separator, const Limits& limits, const Report& report)
      : separator_(separator), limits_(limits), report_(report) {}

  /// Splits the line that `lines` returned last, and takes more while a quote is open.
  void read(std::string_view line, Lines& lines) { split(line, lines.number(), &lines); }

  /// Splits one line on trial: a quote that is left open ends with it.
  void read_alone(std::string_view line, std::size_t number) { split(line, number, nullptr); }

  std::string_view operator[](std::size_t column) const {
    const std::size_t begin = column == 0 ? 0 : ends_[column - 1];
    return trim(std::string_view(text_).substr(begin, ends_[column] - begin));
  }

  std::size_t size() const { return ends_.size(); }

  /// The number of cells up to the last that is not empty: 0 for a blank row.
  std::size_t width() const {
    std::size_t cells = size();
    while (cells > 0 && (*this)[cells - 1].empty()) --cells;
    return cells;
  }

  std::size_t line() const { return line_; }
  bool starts_quoted() const { return starts_quoted_; }

 private:
  void split(std::string_view rest, std::size_t number, Lines* lines) {
    text_.clear();
    ends_.clear();
    line_ = number;
    starts_quoted_ = trim(rest).starts_with('"');
    while (true) {
      while (!rest.empty() && is_blank(rest[0]) && (separator_ == ' ' || rest[0] != separator_)) {
        rest.remove_prefix(1);
      }
      if (separator_ == ' ' && rest.empty()) return;
      if (size() == limits_.columns) {
        report_.fail({line_}, "more than the limit of " + counted(limits_.columns, "column"));
      }
      if (take_prefix(rest, "\"")) {
        take_quoted(rest, lines);
      } else {
        text_ += take_unquoted(rest);
      }
      ends_.push_back(text_.size());
      if (rest.empty()) return;
      rest.remove_prefix(1);
    }
  }

  void take_quoted(std::string_view& rest, Lines* lines) {
    const Place opening{lines ? lines->number() : line_, size() + 1};
    while (true) {
      const std::size_t quote = rest.find('"');
      text_ += rest.substr(0, quote);
      if (quote != rest.npos) {
        rest.remove_prefix(quote + 1);
        if (!take_prefix(rest, "\"")) break;
        text_ += '"';
      } else if (lines) {
        const auto next = lines->next();
        if (!next) report_.fail(opening, "the quote that opens here is never closed");
        text_ += '\n';
        lines->check_length(text_.size(), line_);
        rest = *next;
      } else {
        rest = {};
        return;
      }
    }
    const std::string_view tail = take_unquoted(rest);
    if (trim(tail).empty()) return;
    // What seemed to close the cell may open another, with whole rows lost in between.
    if (lines && lines->number() != opening.line) {
      report_.fail(opening, "the quote that opens here is not closed at the end of a cell");
    }
    // The quote stays, so that "1"2 does not become 12.
    text_.append("\"").append(tail);
  }

  std::string_view take_unquoted(std::string_view& rest) const {
    const auto separates = [this](char c) {
      return separator_ == ' ' ? is_blank(c) : c == separator_;
    };
    std::size_t length = 0;
    while (length < rest.size() && !separates(rest[length])) ++length;
    const std::string_view cell = rest.substr(0, length);
    rest.remove_prefix(length);
    return cell;
  }

  char separator_;
  const Limits& limits_;
  const Report& report_;
  std::string text_;  ///< All cells, end to end.
  std::vector<std::size_t> ends_;
  std::size_t line_ = 0;
  bool starts_quoted_ = false;
};

}  // namespace lasso::io
