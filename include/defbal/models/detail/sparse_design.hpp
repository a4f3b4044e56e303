#pragma once

#include <Eigen/SparseCore>
#include <algorithm>
#include <cmath>

#include "defbal/core/detail/matrix_map.hpp"
#include "defbal/models/detail/samples.hpp"

namespace defbal::detail {

/// A sparse Design. Centring would fill A, so it is applied to the vectors instead.
template <std::floating_point Real, std::integral StorageIndex>
class SparseDesign {
 public:
  using Scalar = Real;
  using Map = SparseMap<Eigen::SparseMatrix<Scalar, Eigen::ColMajor, StorageIndex>>;

  SparseDesign(const Map& map, Samples samples)
      : map_(map),
        A_(map.matrix()),
        samples_(std::move(samples)),
        counted_(samples_.weighted() ? (samples_.roots.array() > 0).count() : rows()) {
    if (samples_.centred) offsets_.resize(cols());
    for (Index j = 0; j < offsets_.size(); ++j) {
      if (length(j) >= counted_ && missing_weight(j) == 0) set_origin(j);
      offsets_[j] = mean_entry(j);
    }
  }

  const typename Map::View& matrix() const { return A_; }
  const Samples& samples() const { return samples_; }
  Index rows() const { return A_.rows(); }
  Index cols() const { return A_.cols(); }
  double mean(Index j) const { return origin(j) + offset(j); }

  /// Whether a product with the Gram matrix is about as cheap as one through the columns.
  bool suits_gram(Columns columns) const {
    return std::ssize(columns) * std::ssize(columns) <= 2 * entries(columns);
  }

  Index length(Index j) const { return end(j) - begin(j); }
  /// Short columns are better used as they are, from the start.
  bool starts_with_gram() const { return cols() < 50 || A_.nonZeros() >= 50 * cols(); }

  /// A copy of some columns. Side by side they are several times faster to go through.
  SparseDesign packed(Columns columns) const {
    typename Map::Plain copy(rows(), std::ssize(columns));
    copy.resizeNonZeros(entries(columns));
    Index filled = 0;
    for (Index k = 0; k < std::ssize(columns); ++k) {
      const Index j = columns[k];
      std::copy(A_.innerIndexPtr() + begin(j), A_.innerIndexPtr() + end(j),
                copy.innerIndexPtr() + filled);
      std::copy(A_.valuePtr() + begin(j), A_.valuePtr() + end(j), copy.valuePtr() + filled);
      filled += end(j) - begin(j);
      copy.outerIndexPtr()[k + 1] = static_cast<StorageIndex>(filled);
    }
    return {Map(std::move(copy)), samples_};
  }

  ColumnStatistics statistics(const Vector<double>& b) {
    ColumnStatistics result{Vector<double>(cols()), Vector<double>(cols())};
    const double sum = weigh(b);
    for (Index j = 0; j < cols(); ++j) {
      double dot = 0;
      double squares = 0;
      for_each_entry(j, [&](Index i, double value) {
        dot += value * work_[i];
        squares += value * value;
      });
      result.slopes[j] = offset(j) * sum - dot;
      result.norms[j] = samples_.weighted() || samples_.centred ? squared_norm(j) : squares;
    }
    result.norms = result.norms.cwiseSqrt();
    return result;
  }

  void add_columns(Columns columns, const Vector<double>& weights, Eigen::Ref<Vector<double>> out) {
    if (samples_.weighted()) work_.setZero(rows());
    double* sum = samples_.weighted() ? work_.data() : out.data();
    double total_offset = 0;
    for (Index k = 0; k < weights.size(); ++k) {
      const double weight = weights[k];
      if (weight == 0) continue;
      for_each_entry(columns[k], [&](Index i, double value) { sum[i] += weight * value; });
      total_offset += weight * offset(columns[k]);
    }
    if (samples_.weighted()) {
      out.array() += samples_.roots.array() * (work_.array() - total_offset);
    } else if (samples_.centred) {
      out.array() -= total_offset;
    }
  }

  void correlate(Columns columns, const Vector<double>& v, Vector<double>& out) {
    const bool plain = !samples_.weighted() && !samples_.centred;
    const double sum = plain ? 0 : weigh(v);
    const double* weighed = plain ? v.data() : work_.data();
    for (Index k = 0; k < std::ssize(columns); ++k) {
      out[k] = dot(columns[k], weighed) - offset(columns[k]) * sum;
    }
  }

  template <std::copy_constructible Visitor>
  void pass(const Matrix<double>& vectors, Visitor visit) {
    if (vectors.cols() == 1) return pass_with<1>(vectors, visit);
    pass_with<widest_pass>(vectors, visit);
  }

  void fill_gram(Columns columns, Columns positions, Matrix<double>& gram) {
    const auto count = std::ssize(columns);
    const Vector<double> one = Vector<double>::Ones(1);
    Vector<double> column(rows());
    Vector<double> products(count);
    for (const Index position : positions) {
      column.setZero();
      add_columns(columns.subspan(position, 1), one, column);
      correlate(columns, column, products);
      gram.col(position).head(count) = products;
      gram.row(position).head(count) = products.transpose();
    }
  }

 private:
  /// Only a full column can have a mean that dwarfs its spread, and would then lose its digits to
  /// centring the vectors. So its entries are read from an origin, which is one of them.
  double origin(Index j) const { return origins_.size() > 0 ? origins_[j] : 0; }
  /// The mean of a column, from its origin.
  double offset(Index j) const { return samples_.centred ? offsets_[j] : 0; }

  Index begin(Index j) const { return A_.outerIndexPtr()[j]; }
  Index end(Index j) const {
    return A_.isCompressed() ? A_.outerIndexPtr()[j + 1] : begin(j) + A_.innerNonZeroPtr()[j];
  }

  Index entries(Columns columns) const {
    Index count = 0;
    for (const Index j : columns) count += end(j) - begin(j);
    return count;
  }

  template <std::invocable<Index, double> Visitor>
  void for_each_entry(Index j, Visitor visit) const {
    const double zero = origin(j);
    for (Index k = begin(j), last = end(j); k < last; ++k) {
      visit(A_.innerIndexPtr()[k], A_.valuePtr()[k] - zero);
    }
  }

  double dot(Index j, const double* v) const {
    double sum = 0;
    for_each_entry(j, [&](Index i, double value) { sum += value * v[i]; });
    return sum;
  }

  double weight(Index i) const { return samples_.weighted() ? std::pow(samples_.roots[i], 2) : 1; }

  /// Sets work_ to sqrt(w) v, and returns its sum.
  double weigh(const Vector<double>& v) {
    work_ = v;
    if (samples_.weighted()) work_.array() *= samples_.roots.array();
    return work_.sum();
  }

  /// The weight of the rows in which a column stores nothing: exactly 0 if there are none.
  double missing_weight(Index j) const {
    Index stored = 0;
    double missing = samples_.total;
    for_each_entry(j, [&](Index i, double /*value*/) {
      stored += weight(i) > 0;
      missing -= weight(i);
    });
    return stored == counted_ ? 0 : (std::max)(missing, 0.0);
  }

  void set_origin(Index j) {
    double first = 0;
    for_each_entry(j, [&](Index i, double value) { first = i == samples_.first ? value : first; });
    if (origins_.size() == 0) origins_.setZero(cols());
    origins_[j] = first;
  }

  double mean_entry(Index j) const {
    double sum = 0;
    for_each_entry(j, [&](Index i, double value) { sum += weight(i) * value; });
    return sum / samples_.total;
  }

  double squared_norm(Index j) const {
    double sum = missing_weight(j) * offset(j) * offset(j);
    for_each_entry(
        j, [&](Index i, double value) { sum += weight(i) * std::pow(value - offset(j), 2); });
    return sum;
  }

  /// The vectors are interleaved, so that one entry of A meets all of them at once.
  template <int Width, std::copy_constructible Visitor>
  void pass_with(const Matrix<double>& vectors, Visitor visit) const {
    using Lanes = Eigen::Matrix<double, Width, 1>;
    Eigen::Matrix<double, Width, Eigen::Dynamic> interleaved;
    interleaved.setZero(Width, rows());
    interleaved.topRows(vectors.cols()) = vectors.transpose();
    if (samples_.weighted()) interleaved *= samples_.roots.asDiagonal();
    const Lanes sums = interleaved.rowwise().sum();

    Matrix<double> products(pass_chunk, Width);
    for (Index first = 0; first < cols(); first += pass_chunk) {
      const Index length = (std::min)(pass_chunk, cols() - first);
      for (Index j = 0; j < length; ++j) {
        Lanes sum = -offset(first + j) * sums;
        for_each_entry(first + j,
                       [&](Index i, double value) { sum += value * interleaved.col(i); });
        for (int k = 0; k < Width; ++k) products(j, k) = sum[k];
      }
      visit(PassBlock{first, products.topLeftCorner(length, vectors.cols()), {}});
    }
  }

  Map map_;  // Keeps alive what it owns.
  typename Map::View A_;
  Samples samples_;
  Index counted_;  // Rows of positive weight.
  Vector<double> origins_, offsets_, work_;
};

}  // namespace defbal::detail
