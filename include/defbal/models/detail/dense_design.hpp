#pragma once

#include <algorithm>
#include <vector>

#include "defbal/core/detail/matrix_map.hpp"
#include "defbal/models/detail/dots.hpp"
#include "defbal/models/detail/row_block.hpp"
#include "defbal/models/detail/samples.hpp"
#include "defbal/models/detail/sketch.hpp"

namespace defbal::detail {

/// A dense Design. Columns are read in place, or transformed a piece at a time; sums are in double.
template <std::floating_point Real>
class DenseDesign {
 public:
  using Scalar = Real;
  using Map = DenseMap<Scalar, Eigen::ColMajor>;

  DenseDesign(const Map& map, Samples samples)
      : A_(map.matrix()),
        samples_(std::move(samples)),
        in_place_(std::same_as<Scalar, double> && !samples_.weighted() && !samples_.centred) {
    if (samples_.centred) means_.resize(cols());
    for (Index j = 0; j < means_.size(); ++j) means_[j] = samples_.mean(A_.col(j));
    if (!in_place_) buffer_.resize(rows(), tile);
  }

  const typename Map::View& matrix() const { return A_; }
  const Samples& samples() const { return samples_; }
  Index rows() const { return A_.rows(); }
  Index cols() const { return A_.cols(); }
  double mean(Index j) const { return samples_.centred ? means_[j] : 0; }

  bool starts_with_gram() const { return true; }

  /// Up to this size the Gram matrix is small, or smaller than A.
  bool suits_gram(Columns columns) const {
    const auto count = std::ssize(columns);
    return count <= 500 || (count <= 4 * rows() && count * count <= rows() * cols() + 4'000'000);
  }

  /// Asks `statistics` to make a sketch too, where that pays.
  void plan_sketch() {
    if (Sketch::suits(rows(), cols())) sketch_.resize(rows(), cols());
  }

  ColumnStatistics statistics(const Vector<double>& b) {
    ColumnStatistics result{Vector<double>(cols()), Vector<double>(cols())};
    for (Index j = 0; j < cols(); j += tile) {
      const Pointers<tile> four = whole_columns(j);
      const auto sums = dots<1, tile, true>({b.data()}, four, rows());
      for (Index k = 0; k < std::min<Index>(tile, cols() - j); ++k) {
        result.slopes[j + k] = -sums[0][k];
        result.norms[j + k] = sums[1][k];
        if (sketch_.empty() || !std::isfinite(sums[1][k])) continue;
        sketch_.set(j + k, four[k]);
      }
    }
    result.norms = result.norms.cwiseSqrt();
    return result;
  }

  /// The statistics and the whole Gram matrix, in one pass over A.
  ColumnStatistics statistics(const Vector<double>& b, Columns all, Matrix<double>& gram) {
    ColumnStatistics result{{}, Vector<double>::Zero(cols())};
    gram.setZero(cols(), cols());
    for_each_row_block(all, cols(), [&](const RowBlock& block) {
      block.add_upper_products(0, gram);
      block.add_products(b, result.slopes);
    });
    result.slopes = -result.slopes;
    gram.template triangularView<Eigen::StrictlyLower>() = gram.transpose();
    result.norms = gram.diagonal().cwiseSqrt();
    return result;
  }

  void add_columns(Columns columns, const Vector<double>& weights, Eigen::Ref<Vector<double>> out) {
    Combination sum(out.data(), rows());
    for (Index k = 0; k < weights.size(); ++k) {
      if (weights[k] != 0)
        sum.add(weights[k], piece(columns[k], 0, rows(), buffer_, sum.position()));
    }
    sum.finish();
  }

  void correlate(Columns columns, const Vector<double>& v, Vector<double>& out) {
    const auto count = std::ssize(columns);
    for (Index first = 0; first < count; first += tile) {
      Pointers<tile> four{};
      for (int k = 0; k < tile; ++k) {
        four[k] = piece(columns[std::min<Index>(first + k, count - 1)], 0, rows(), buffer_, k);
      }
      const auto sums = dots<1, tile>({v.data()}, four, rows());
      std::copy_n(sums[0].begin(), std::min<Index>(tile, count - first), &out[first]);
    }
  }

  template <std::copy_constructible Visitor>
  void pass(const Matrix<double>& vectors, Visitor visit) {
    const Index count = vectors.cols();
    Matrix<double> products(pass_chunk, count + tile);
    Vector<double> errors;
    const bool sketched = count == 1 && !sketch_.empty();
    if (sketched) sketch_.aim(vectors.col(0));
    for (Index first = 0; first < cols(); first += pass_chunk) {
      const Index length = (std::min)(pass_chunk, cols() - first);
      if (sketched) sketch_.estimate(first, products.col(0).head(length), errors);
      for (Index j = 0; j < length && !sketched; j += tile) {
        const Pointers<tile> four = whole_columns(first + j);
        if (count == 1) {
          std::copy_n(dots<1, tile>({vectors.data()}, four, rows())[0].begin(), tile,
                      products.data() + j);
          continue;
        }
        for (Index i = 0; i < count; i += tile) {
          Pointers<tile> left{};
          for (int k = 0; k < tile; ++k) left[k] = &vectors(0, (std::min)(i + k, count - 1));
          const auto sums = dots<tile, tile>(left, four, rows());
          for (int k = 0; k < tile; ++k) std::copy_n(sums[k].begin(), tile, &products(j, i + k));
        }
      }
      visit(PassBlock{first, products.topLeftCorner(length, count), errors});
    }
  }

  void fill_gram(Columns columns, Columns positions, Matrix<double>& gram) {
    // The new columns go last, where the products form a trapezium.
    std::vector<bool> is_new(columns.size());
    for (const Index position : positions) is_new[position] = true;
    std::vector<Index> order;
    for (Index k = 0; k < std::ssize(columns); ++k) {
      if (!is_new[k]) order.push_back(k);
    }
    order.insert(order.end(), positions.begin(), positions.end());
    std::vector<Index> ordered = order;
    for (Index& position : ordered) position = columns[position];

    // In batches, to keep the products small beside the Gram matrix.
    const auto count = std::ssize(order);
    Matrix<double> products;
    for (Index begin = count - std::ssize(positions); begin < count; begin += 256) {
      const Index end = std::min<Index>(begin + 256, count);
      products.setZero(end, end - begin);
      for_each_row_block(Columns(ordered).first(end), end - begin,
                         [&](const RowBlock& block) { block.add_upper_products(begin, products); });
      for (Index j = begin; j < end; ++j) {
        for (Index i = 0; i < end; ++i) {
          gram(order[i], order[j]) = i <= j ? products(i, j - begin) : products(j, i - begin);
        }
      }
      for (Index i = 0; i < begin; ++i) {
        for (Index j = begin; j < end; ++j) gram(order[j], order[i]) = products(i, j - begin);
      }
    }
  }

 private:
  /// Part of a transformed column, put into a column of `buffer` if it cannot be read in place.
  const double* piece(Index j, Index start, Index length, Matrix<double>& buffer, Index k,
                      bool copied = false) const {
    const Scalar* column = A_.data() + j * A_.outerStride();
    if constexpr (std::same_as<Scalar, double>) {
      if (in_place_ && !copied) return column + start;
    }
    samples_.transform(column, mean(j), start, length, &buffer(0, k));
    return &buffer(0, k);
  }

  /// The last column is repeated to fill a tile.
  Pointers<tile> whole_columns(Index first) {
    Pointers<tile> four{};
    for (int k = 0; k < tile; ++k) {
      four[k] = piece((std::min)(first + k, cols() - 1), 0, rows(), buffer_, k);
    }
    return four;
  }

  /// Pieces that will each be read many times are worth copying, as aligned loads are faster.
  template <std::invocable<const RowBlock&> Visitor>
  void for_each_row_block(Columns columns, Index uses, Visitor visit) const {
    const Index height = std::min<Index>(rows(), 384);
    const bool copied = !in_place_ || (uses >= 64 && rows() > 4 * height);
    Matrix<double> buffer(copied ? height + 8 : 0, columns.size());
    RowBlock block{.pieces = std::vector<const double*>(columns.size())};
    for (; block.start < rows(); block.start += height) {
      block.length = (std::min)(height, rows() - block.start);
      block.is_continued = !copied && block.start + 2 * height <= rows();
      for (Index k = 0; k < std::ssize(columns); ++k) {
        block.pieces[k] = piece(columns[k], block.start, block.length, buffer, k, copied);
      }
      visit(block);
    }
  }

  typename Map::View A_;
  Samples samples_;
  bool in_place_;
  Vector<double> means_;
  Matrix<double> buffer_;
  Sketch sketch_;
};

}  // namespace defbal::detail
