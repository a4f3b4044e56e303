#include "io/growing_matrix.hpp"

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <utility>

namespace lasso::io {
namespace {

/// Faulting in small pages costs about as much as parsing the numbers that fill them.
void prefer_huge_pages([[maybe_unused]] Eigen::MatrixXd& matrix) {
#ifdef MADV_HUGEPAGE
  const std::size_t bytes = sizeof(double) * matrix.size();
  if (bytes < std::size_t{1} << 21) return;
  const std::size_t into_page = reinterpret_cast<std::uintptr_t>(matrix.data()) % getpagesize();
  madvise(reinterpret_cast<char*>(matrix.data()) - into_page, bytes + into_page, MADV_HUGEPAGE);
#endif
}

double next_capacity(double rows, std::optional<double> fraction_read) {
  if (!fraction_read || rows < 16) return 1.5 * rows + 1;
  const double expected = 1.05 * rows / *fraction_read;
  // The first rows may be untypical, so a far-off total is approached in steps.
  return expected > 64 * rows ? std::min(64 * rows, expected / 32) : std::max(expected, 1.1 * rows);
}

}  // namespace

void GrowingMatrix::grow(std::optional<double> fraction_read) {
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

void GrowingMatrix::keep_next_row() {
  ++rows_;
  // The processor does not foresee writes to so many places. The columns take turns.
  constexpr Eigen::Index per_cache_line = 8;
  const Eigen::Index ahead = rows_ + 2 * per_cache_line;
  if (ahead >= capacity_) return;
  for (Eigen::Index column = rows_ % per_cache_line; column < columns_; column += per_cache_line) {
    __builtin_prefetch(storage_.data() + column * capacity_ + ahead, 1);
  }
}

Eigen::VectorXd GrowingMatrix::take_last_column() {
  --columns_;
  return Eigen::VectorXd::Map(storage_.data() + columns_ * capacity_, rows_);
}

Eigen::MatrixXd GrowingMatrix::finish() && {
  double* const data = storage_.data();
  for (Eigen::Index column = 1; column < columns_; ++column) {
    std::memmove(data + column * rows_, data + column * capacity_, sizeof(double) * rows_);
  }
  storage_.conservativeResize(1, rows_ * columns_);
  storage_.resize(rows_, columns_);  // Keeps the entries, as their number is the same.
  return std::move(storage_);
}

}  // namespace lasso::io
