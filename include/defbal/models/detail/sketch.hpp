#pragma once

#include <algorithm>
#include <array>
#include <cstdint>

#include "defbal/models/detail/dots.hpp"

namespace defbal::detail {

/// The columns of a matrix at one byte an entry. A pass over A waits for memory; one over the
/// sketch reads an eighth as much, and its error bound clears nearly every column.
class Sketch {
 public:
  /// A must be wide and outgrow the cache. Longer columns are correlated too weakly for the bound.
  static bool suits(Index rows, Index cols) {
    return rows >= chunk && rows <= 10'000 && cols >= 2 * rows && rows * cols >= 400000;
  }

  bool empty() const { return steps_.size() == 0; }

  void resize(Index rows, Index cols) {
    rows_ = rows;
    levels_.resize((rows + chunk - 1) / chunk * chunk, (cols + tile - 1) / tile * tile);
    levels_.rightCols(levels_.cols() - cols).setZero();
    steps_.resize(cols);
  }

  void set(Index j, const double* column) {
    const double largest = Vector<double>::Map(column, rows_).cwiseAbs().maxCoeff();
    const double scale = largest > 1e-300 ? 127 / largest : 0;
    steps_[j] = largest / 127;
    std::uint8_t* out = &levels_(0, j);
    // The last chunk overlaps the one before, so that each has the same length.
    std::fill_n(out + levels_.rows() - chunk, chunk, 0);
    for (Index start = 0; start < rows_; start += chunk) {
      const Index first = (std::min)(start, rows_ - chunk);
      std::array<std::uint8_t, chunk> part;
      for (Index i = 0; i < chunk; ++i) {
        part[i] =
            static_cast<std::uint8_t>(static_cast<int>(scale * column[first + i] + (zero + 0.5)));
      }
      std::copy(part.begin(), part.end(), out + first);
    }
  }

  /// Sets the vector whose products `estimate` gives.
  void aim(const Vector<double>& v) {
    const double norm = v.norm();
    unit_ = norm / 32000;
    rounded_.setZero(levels_.rows());
    if (norm > 0) rounded_.head(rows_) = (v / unit_).array().round().cast<std::int16_t>();
    offset_ = zero * rounded_.cast<int>().sum();
    error_ = v.lpNorm<1>() / 2 + 64 * unit_ * static_cast<double>(rows_);
  }

  /// The products of columns from `first`, a multiple of `tile`, and bounds on their errors.
  void estimate(Index first, Eigen::Ref<Vector<double>> products, Vector<double>& errors) const {
    const Index count = products.size();
    const Index length = levels_.rows() / chunk * chunk;
    for (Index j = 0; j < count; j += tile) {
      const std::uint8_t* column = &levels_(0, first + j);
      std::array<int, tile> sums{};
      for (Index i = 0; i < length; ++i) {
        for (int k = 0; k < tile; ++k)
          sums[k] += std::int16_t{column[k * length + i]} * rounded_.data()[i];
      }
      for (Index k = 0; k < std::min<Index>(tile, count - j); ++k)
        products[j + k] = sums[k] - offset_;
    }
    products.array() *= unit_ * steps_.segment(first, count).array();
    errors = error_ * steps_.segment(first, count);
  }

 private:
  static constexpr Index chunk = 32;
  static constexpr int zero = 128;  ///< The level that stands for 0.

  Index rows_ = 0;
  Eigen::Matrix<std::uint8_t, Eigen::Dynamic, Eigen::Dynamic, Eigen::ColMajor> levels_;
  Vector<double> steps_;  // Between the levels of each column.
  Eigen::Matrix<std::int16_t, Eigen::Dynamic, 1> rounded_;
  double unit_ = 0;
  int offset_ = 0;
  double error_ = 0;
};

}  // namespace defbal::detail
