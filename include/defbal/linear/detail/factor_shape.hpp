#pragma once

#include <Eigen/SparseCore>
#include <algorithm>
#include <cstdint>
#include <vector>

#include "defbal/core/concepts.hpp"
#include "defbal/linear/detail/deadline_watch.hpp"

namespace defbal::detail {

struct BlockSize {
  int width = 0;
  int height = 0;  ///< With the diagonal part.
};

/// The elimination tree and the column counts of the factor of a symmetric matrix.
class FactorShape {
 public:
  /// Walks up the tree from each entry of the upper triangle, and gives up beyond the cost `most`.
  template <SparseMatrix Sparse>
  FactorShape(const Sparse& upper, double most, const Deadline& deadline = Deadline())
      : parent_(upper.cols(), -1), count_(upper.cols()) {
    std::vector<int> visited(parent_);
    DeadlineWatch watch(deadline);
    for (int k = 0; k < upper.cols(); ++k) {
      visited[k] = k;
      std::int64_t row_operations = 0;
      std::int64_t row_entries = 0;
      for (typename Sparse::InnerIterator above(upper, k); above; ++above) {
        for (int i = above.index(); visited[i] != k; i = parent_[i]) {
          if (parent_[i] < 0) parent_[i] = k;
          visited[i] = k;
          row_operations += 2 * count_[i]++ + 1;
          ++row_entries;
        }
      }
      watch.count(row_entries);
      operations_ += static_cast<double>(row_operations);
      entries_ += static_cast<double>(row_entries);
      if (cost() > most || entries_ > most_entries) {
        operations_ = infinity<double>;
        return;
      }
    }
  }

  /// In the operations of a factorisation column by column; infinite if the count was given up.
  double cost() const { return (std::min)(operations_, cost_by_blocks()); }
  bool favours_blocks() const { return cost_by_blocks() < operations_; }

  /// The memory of the factor. A simplicial one has four indices for each entry.
  double bytes(double per_value) const {
    return entries_ * (favours_blocks() ? padding * per_value : per_value + 4 * sizeof(int));
  }

  /// The runs of columns with nearly the same pattern.
  std::vector<BlockSize> blocks() const {
    std::vector<BlockSize> blocks;
    double entries = 0;
    for (int j = 0; j < std::ssize(count_); ++j) {
      const int width = j > 0 && parent_[j - 1] == j ? blocks.back().width + 1 : 1;
      entries += count_[j] + 1;
      const double stored = width * (count_[j] + (width + 1) / 2.0);
      if (width > 1 && width <= widest_block && stored <= padding * entries) {
        blocks.back() = {width, width + count_[j]};
      } else {
        blocks.push_back({1, 1 + count_[j]});
        entries = count_[j] + 1;
      }
    }
    return blocks;
  }

 private:
  static constexpr double most_entries = 3e8;  ///< Well within an int, and some gigabytes.
  static constexpr int widest_block = 64;      ///< Eigen's LDLT is slow on a wider one.
  static constexpr double padding = 1.2;       ///< A few stored zeros make for fewer blocks.
  // Dense kernels are so much quicker, but it takes so many operations to bring them an entry.
  static constexpr double block_speed = 8;
  static constexpr double block_overhead = 35;

  double cost_by_blocks() const { return operations_ / block_speed + block_overhead * entries_; }

  std::vector<int> parent_, count_;
  double operations_ = 0;
  double entries_ = 0;
};

}  // namespace defbal::detail
