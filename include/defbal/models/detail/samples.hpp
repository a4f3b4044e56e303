#pragma once

#include <cmath>
#include <span>

#include "defbal/core/detail/checks.hpp"

namespace defbal::detail {

using Columns = std::span<const Index>;

/// The most vectors that one pass over A is given.
inline constexpr int widest_pass = 8;
/// The columns in a block of a pass.
inline constexpr Index pass_chunk = 256;

/// What the sample weights and the intercept make of a column v: sqrt(w) (v - its weighted mean).
/// On the transformed A and b the model is a plain penalised least-squares problem.
struct Samples {
  Vector<double> roots;  ///< sqrt(w); empty for unit weights.
  double total = 0;      ///< The sum of w.
  bool centred = false;
  Index first = 0;  ///< A row of positive weight.

  Samples(Index rows, const Vector<double>& weights, bool intercept)
      : roots(weights.cwiseSqrt()),
        total(weighted() ? weights.sum() : static_cast<double>(rows)),
        centred(intercept) {
    require_positive("the sum of the sample weights", total);
    while (weighted() && roots[first] == 0) ++first;
  }

  bool weighted() const { return roots.size() > 0; }

  /// Taken about an entry, so that the mean of a constant is exactly that constant.
  template <DenseMatrix Column>
  double mean(const Column& column) const {
    if (!centred) return 0;
    const double origin = column[first];
    const auto offsets = column.template cast<double>().array() - origin;
    return origin + (weighted() ? (offsets * roots.array().square()).sum() : offsets.sum()) / total;
  }

  /// Transforms `length` entries of a column, from row `start`.
  template <std::floating_point Scalar>
  void transform(const Scalar* column, double mean, Index start, Index length, double* out) const {
    for (Index i = 0; i < length; ++i) out[i] = column[start + i] - mean;
    if (weighted())
      Vector<double>::Map(out, length).array() *= roots.segment(start, length).array();
  }
};

/// Of the transformed columns.
struct ColumnStatistics {
  Vector<double> norms;
  Vector<double> slopes;  ///< -A'b, the gradient at 0.
};

/// Consecutive rows of A' vectors.
struct PassBlock {
  Index first;
  Eigen::Ref<const Matrix<double>> products;
  const Vector<double>& errors;  ///< A bound for each row, or empty if the products are exact.
};

/// A transformed matrix A, by what the working-set method asks of it.
template <class D>
concept Design = requires(D& design, const Vector<double>& v, Vector<double>& out, Columns columns,
                          const Matrix<double>& vectors, Matrix<double>& products, Index j) {
  { design.mean(j) } -> std::convertible_to<double>;
  { design.statistics(v) } -> std::same_as<ColumnStatistics>;
  // out += A(:, columns) v
  design.add_columns(columns, v, out);
  // out = A(:, columns)' v
  design.correlate(columns, v, out);
  // Goes through A' vectors, a block at a time.
  design.pass(vectors, [](const PassBlock&) {});
  // Fills the rows and columns of A(:, columns)' A(:, columns) at the positions given second.
  design.fill_gram(columns, columns, products);
  // Whether to work with that Gram matrix, and not with the columns.
  { design.starts_with_gram() } -> std::convertible_to<bool>;
  { design.suits_gram(columns) } -> std::convertible_to<bool>;
};

}  // namespace defbal::detail
