#pragma once

#include <algorithm>
#include <cstddef>
#include <deque>
#include <span>
#include <utility>
#include <vector>

namespace lasso::io {

/// Rows of one width, in blocks: unlike one growing array, they are never copied or over-allocated,
/// and a block fits the cache while it is turned into columns.
class RowBlocks {
 public:
  explicit RowBlocks(std::size_t width)
      : width_(width), block_size_(width * std::max<std::size_t>(1, block_values / width)) {}

  void append(std::span<const double> row) {
    if (blocks_.empty() || blocks_.back().size() == block_size_) {
      blocks_.emplace_back().reserve(block_size_);
    }
    blocks_.back().insert(blocks_.back().end(), row.begin(), row.end());
    ++rows_;
  }

  /// Gives up the oldest block, which holds whole rows one after another.
  std::vector<double> take_block() {
    std::vector<double> block = std::move(blocks_.front());
    blocks_.pop_front();
    rows_ -= block.size() / width_;
    return block;
  }

  std::size_t width() const { return width_; }
  std::size_t rows() const { return rows_; }

 private:
  static constexpr std::size_t block_values = 1 << 16;

  std::size_t width_;
  std::size_t block_size_;
  std::size_t rows_ = 0;
  std::deque<std::vector<double>> blocks_;
};

}  // namespace lasso::io
