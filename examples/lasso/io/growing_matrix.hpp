#pragma once

#include <sys/mman.h>
#include <unistd.h>

#include <Eigen/Core>
#include <algorithm>
#include <cstdint>
#include <cstring>
#include <optional>
#include <utility>

namespace lasso::io {

/// Faulting in small pages costs about as much as parsing the numbers that fill them.
inline void prefer_huge_pages([[maybe_unused]] Eigen::MatrixXd& matrix) {
#ifdef MADV_HUGEPAGE
  const std::size_t bytes = sizeof(double) * matrix.size();
  if (bytes < std::size_t{1} << 21) return;
  const std::size_t into_page = reinterpret_cast<std::uintptr_t>(matrix.data()) % getpagesize();
  madvise(reinterpret_cast<char*>(matrix.data()) - into_page, bytes + into_page, MADV_HUGEPAGE);
#endif
}

inline double next_capacity(double rows, std::optional<double> fraction_read) {
  if (!fraction_read || rows < 16) return 1.5 * rows + 1;
  const double expected = 1.05 * rows / *fraction_read;
  // The first rows may be untypical, so a far-off total is approached in steps.
  return expected > 64 * rows ? std::min(64 * rows, expected / 32) : std::max(expected, 1.1 * rows);
}

/// A row of a column-major matrix.
struct RowView {
  double* first = nullptr;
  std::size_t stride = 0;

  double& operator[](std::size_t column) const { return first[column * stride]; }
};

/// A column-major matrix that is filled a row at a time, in the very memory that it ends up in.
/// Each column has room to spare, and the gaps are closed at the end.
class GrowingMatrix {
 public:
  explicit GrowingMatrix(Eigen::Index columns) : columns_(columns) {}

  Eigen::Index rows() const { return rows_; }
  bool is_full() const { return rows_ == capacity_; }

  /// Makes room in a full matrix for more rows: for all that are to come, if the share read so far
  /// is known.
  void grow(std::optional<double> fraction_read) {
    // Odd, since columns a power of two apart would compete for the same cache lines.
    capacity_ =
        static_cast<Eigen::Index>(next_capacity(static_cast<double>(rows_), fraction_read)) | 1;
    if (capacity_ > 2 * rows_) {
      // Eigen's realloc may move the whole new block to align it, and so touch it too early.
      Eigen::MatrixXd larger(1, capacity_ * columns_);
      prefer_huge_pages(larger);
      std::copy_n(storage_.data(), storage_.size(), larger.data());
      storage_.swap(larger);
    } else {
      storage_.conservativeResize(1, capacity_ * columns_);
    }
    double* const data = storage_.data();
    for (Eigen::Index column = columns_ - 1; column > 0; --column) {
      std::memmove(data + column * capacity_, data + column * rows_, sizeof(double) * rows_);
    }
  }

  /// Where the next row is to be written. The matrix must not be full.
  RowView next_row() { return {storage_.data() + rows_, static_cast<std::size_t>(capacity_)}; }
  void keep_next_row() {
    ++rows_;
    // The processor does not foresee writes to so many places. The columns take turns.
    constexpr Eigen::Index per_cache_line = 8;
    const Eigen::Index ahead = rows_ + 2 * per_cache_line;
    if (ahead >= capacity_) return;
    for (Eigen::Index column = rows_ % per_cache_line; column < columns_;
         column += per_cache_line) {
      __builtin_prefetch(storage_.data() + column * capacity_ + ahead, 1);
    }
  }

  Eigen::VectorXd take_last_column() {
    --columns_;
    return Eigen::VectorXd::Map(storage_.data() + columns_ * capacity_, rows_);
  }

  Eigen::MatrixXd finish() && {
    double* const data = storage_.data();
    for (Eigen::Index column = 1; column < columns_; ++column) {
      std::memmove(data + column * rows_, data + column * capacity_, sizeof(double) * rows_);
    }
    storage_.conservativeResize(1, rows_ * columns_);
    storage_.resize(rows_, columns_);  // Keeps the entries, as their number is the same.
    return std::move(storage_);
  }

 private:
  Eigen::MatrixXd storage_{1, 0};  ///< As one row, which Eigen resizes with realloc and no copy.
  Eigen::Index columns_;
  Eigen::Index rows_ = 0;
  Eigen::Index capacity_ = 0;
};

}  // namespace lasso::io
