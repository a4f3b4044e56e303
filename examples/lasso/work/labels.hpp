#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "io/schema.hpp"

namespace lasso {

/// What the user calls each feature: its name, or else its column or svmlight index in the file.
class Labels {
 public:
  Labels() = default;
  Labels(std::size_t count, std::vector<std::string> names, const io::Schema& schema);

  std::size_t size() const { return count_; }
  std::string operator[](std::size_t feature) const;

  /// Empty without header or categories.
  const std::vector<std::string>& names() const { return names_; }

  /// The features that a name or a number stands for, by the rules of --target.
  std::vector<std::size_t> matching(const std::string& column) const;

 private:
  std::size_t number(std::size_t feature) const {
    return columns_.empty() ? feature + index_base_ : columns_[feature];
  }

  std::size_t count_ = 0;
  std::vector<std::string> names_;
  std::vector<std::size_t> columns_;  // Empty unless the file is a table.
  std::size_t index_base_ = 1;
};

}  // namespace lasso
