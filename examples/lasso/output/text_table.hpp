#pragma once

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include "output/format.hpp"

namespace lasso {

/// Columns of text: the first few aligned left, and the rest, which hold numbers, right.
class TextTable {
 public:
  using Row = std::vector<std::string>;

  explicit TextTable(Row header, std::size_t left_aligned = 1)
      : left_aligned_(left_aligned), widths_(header.size()) {
    add(std::move(header));
  }

  void add(Row row) {
    for (std::size_t k = 0; k < widths_.size(); ++k) {
      widths_[k] = std::max(widths_[k], character_count(row.at(k)));
    }
    rows_.push_back(std::move(row));
  }

  std::string plain() const {
    std::string text;
    for (const Row& row : rows_) {
      text += joined(row, "  ");
      text.erase(text.find_last_not_of(' ') + 1) += '\n';
    }
    return text;
  }

  std::string markdown() const {
    Row rule;
    for (const std::size_t width : widths_) {
      rule.emplace_back(width, '-');
      if (rule.size() > left_aligned_) rule.back().back() = ':';
    }
    std::string text;
    for (const Row& row : rows_) {
      text += "| " + joined(row, " | ") + " |\n";
      if (&row == &rows_.front()) text += "| " + joined(rule, " | ") + " |\n";
    }
    return text;
  }

 private:
  std::string joined(const Row& row, const char* gap) const {
    std::string line;
    for (std::size_t k = 0; k < widths_.size(); ++k) {
      const std::string padding(widths_[k] - character_count(row[k]), ' ');
      if (k > 0) line += gap;
      line += k < left_aligned_ ? row[k] + padding : padding + row[k];
    }
    return line;
  }

  std::size_t left_aligned_;
  std::vector<std::size_t> widths_;
  std::vector<Row> rows_;
};

}  // namespace lasso
