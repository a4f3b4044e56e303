#include "io/record.hpp"

#include "io/number.hpp"
#include "io/text.hpp"

namespace lasso::io {

bool is_comment(std::string_view line, char separator) {
  if (line.empty() || is_digit(line.front())) return false;
  if (line.starts_with("```")) return line.find(separator) == line.npos;
  if (separator == '\t' && line.starts_with('\t')) return false;
  line = trim(line);
  if (!line.starts_with('#')) return false;
  if (line.starts_with("# ")) return true;
  if (separator != ' ' && line.find(separator) != line.npos) return false;
  return kind_of(take_word(line)) != CellKind::missing;
}

std::string_view Record::operator[](std::size_t column) const {
  const std::size_t begin = column == 0 ? 0 : ends_[column - 1];
  return trim(std::string_view(text_).substr(begin, ends_[column] - begin));
}

std::size_t Record::width() const {
  std::size_t cells = size();
  while (cells > 0 && (*this)[cells - 1].empty()) --cells;
  return cells;
}

void Record::split(std::string_view rest, std::size_t number, Lines* lines) {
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

void Record::take_quoted(std::string_view& rest, Lines* lines) {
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

std::string_view Record::take_unquoted(std::string_view& rest) const {
  const auto separates = [this](char c) {
    return separator_ == ' ' ? is_blank(c) : c == separator_;
  };
  std::size_t length = 0;
  while (length < rest.size() && !separates(rest[length])) ++length;
  const std::string_view cell = rest.substr(0, length);
  rest.remove_prefix(length);
  return cell;
}

}  // namespace lasso::io
