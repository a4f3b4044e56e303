#pragma once

#include <algorithm>
#include <vector>

#include "defbal/core/matrix_map.hpp"
#include "defbal/models/detail/dots.hpp"
#include "defbal/models/detail/samples.hpp"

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

  /// Up to this size the Gram matrix is small, or smaller than A.
  bool suits_gram(Columns columns) const {
    const auto count = std::ssize(columns);
    return count <= 500 || (count <= 4 * rows() && count * count <= rows() * cols() + 4'000'000);
  }

  ColumnStatistics statistics(const Vector<double>& b) {
    ColumnStatistics result{Vector<double>(cols()), Vector<double>(cols())};
    for (Index j = 0; j < cols(); j += tile) {
      const auto sums = dots<1, tile, true>({b.data()}, whole_columns(j), rows());
      for (Index k = 0; k < std::min<Index>(tile, cols() - j); ++k) {
        result.slopes[j + k] = -sums[0][k];
        result.norms[j + k] = sums[1][k];
      }
    }
    result.norms = result.norms.cwiseSqrt();
    return result;
  }

  /// The statistics and the whole Gram matrix, in one pass over A.
  ColumnStatistics statistics(const Vector<double>& b, Columns all, Matrix<double>& gram) {
    ColumnStatistics result{{}, Vector<double>::Zero(cols())};
    gram.setZero(cols(), cols());
    for_each_row_block(
        all, [&](const std::vector<const double*>& pieces, Index start, Index length) {
          for (Index j = 0; j < cols(); j += tile) {
            const auto sums = dots<1, tile>({b.data() + start}, group(pieces, j), length);
            for (Index k = 0; k < std::min<Index>(tile, cols() - j); ++k)
              result.slopes[j + k] -= sums[0][k];
          }
          add_upper_products(pieces, 0, length, gram);
        });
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
        four[k] = piece(columns[std::min(first + k, count - 1)], 0, rows(), buffer_, k);
      }
      const auto sums = dots<1, tile>({v.data()}, four, rows());
      std::copy_n(sums[0].begin(), std::min<Index>(tile, count - first), &out[first]);
    }
  }

  template <std::copy_constructible Visitor>
  void pass(const Matrix<double>& vectors, Visitor visit) {
    constexpr Index chunk = 256;
    const Index count = vectors.cols();
    Matrix<double> products(chunk, count + tile);
    for (Index first = 0; first < cols(); first += chunk) {
      const Index length = std::min(chunk, cols() - first);
      for (Index j = 0; j < length; j += tile) {
        const Pointers<tile> four = whole_columns(first + j);
        if (count == 1) {
          std::copy_n(dots<1, tile>({vectors.data()}, four, rows())[0].begin(), tile,
                      &products(j, 0));
          continue;
        }
        for (Index i = 0; i < count; i += tile) {
          Pointers<tile> left{};
          for (int k = 0; k < tile; ++k) left[k] = &vectors(0, std::min(i + k, count - 1));
          const auto sums = dots<tile, tile>(left, four, rows());
          for (int k = 0; k < tile; ++k) std::copy_n(sums[k].begin(), tile, &products(j, i + k));
        }
      }
      visit(first, products.topLeftCorner(length, count));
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
    std::vector<Index> ordered;
    for (const Index position : order) ordered.push_back(columns[position]);

    // In batches, to keep the products small beside the Gram matrix.
    const auto count = std::ssize(order);
    Matrix<double> products;
    for (Index begin = count - std::ssize(positions); begin < count; begin += 256) {
      const Index end = std::min(begin + 256, count);
      products.setZero(end, end - begin);
      for_each_row_block(Columns(ordered).first(end), [&](const auto& pieces, Index, Index length) {
        add_upper_products(pieces, begin, length, products);
      });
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
  const double* piece(Index j, Index start, Index length, Matrix<double>& buffer, Index k) const {
    const Scalar* column = A_.data() + j * A_.outerStride();
    if constexpr (std::same_as<Scalar, double>) {
      if (in_place_) return column + start;
    }
    samples_.transform(column, mean(j), start, length, &buffer(0, k));
    return &buffer(0, k);
  }

  /// Here and in `group`, the last vector is repeated to fill a tile.
  Pointers<tile> whole_columns(Index first) {
    Pointers<tile> four{};
    for (int k = 0; k < tile; ++k) {
      four[k] = piece(std::min(first + k, cols() - 1), 0, rows(), buffer_, k);
    }
    return four;
  }

  static Pointers<tile> group(const std::vector<const double*>& pieces, Index first) {
    Pointers<tile> four{};
    for (int k = 0; k < tile; ++k) four[k] = pieces[std::min(first + k, std::ssize(pieces) - 1)];
    return four;
  }

  /// Blocks of rows that stay in the cache while every product is taken.
  template <std::copy_constructible Visitor>
  void for_each_row_block(Columns columns, Visitor visit) const {
    const Index height = std::min<Index>(rows(), 512);
    Matrix<double> buffer(in_place_ ? 0 : height, columns.size());
    std::vector<const double*> pieces(columns.size());
    for (Index start = 0; start < rows(); start += height) {
      const Index length = std::min(height, rows() - start);
      for (Index k = 0; k < std::ssize(columns); ++k) {
        pieces[k] = piece(columns[k], start, length, buffer, k);
      }
      visit(pieces, start, length);
    }
  }

  /// products(i, j - begin) += <pieces[i], pieces[j]>, for j >= begin and at least all i <= j.
  static void add_upper_products(const std::vector<const double*>& pieces, Index begin,
                                 Index length, Matrix<double>& products) {
    const auto count = std::ssize(pieces);
    for (Index i = 0; i < count; i += tile) {
      const Pointers<tile> left = group(pieces, i);
      for (Index j = std::max(begin, i); j < count; j += tile) {
        const auto sums = dots<tile, tile>(group(pieces, j), left, length);
        for (Index k = 0; k < std::min<Index>(tile, count - j); ++k) {
          for (Index l = 0; l < std::min<Index>(tile, count - i); ++l) {
            products(i + l, j + k - begin) += sums[k][l];
          }
        }
      }
    }
  }

  typename Map::View A_;
  Samples samples_;
  bool in_place_;
  Vector<double> means_;
  Matrix<double> buffer_;
};

}  // namespace defbal::detail
