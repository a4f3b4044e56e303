#pragma once

#include <cmath>
#include <numeric>
#include <string>
#include <vector>

#include "defbal/models/detail/dense_design.hpp"
#include "defbal/models/detail/optimality.hpp"
#include "defbal/models/detail/sparse_design.hpp"
#include "defbal/models/lasso_options.hpp"

namespace defbal::detail {

template <class Source>
struct DesignType {
  using type = DenseDesign<typename Source::Scalar>;
};
template <SparseMatrix Source>
struct DesignType<Source> {
  using type = SparseDesign<typename Source::Scalar, typename Source::StorageIndex>;
};
template <EigenMatrix Source>
using DesignOf = typename DesignType<Source>::type;

/// A by columns: a view if it is stored so, and otherwise a copy.
template <EigenMatrix Source>
typename DesignOf<Source>::Map by_columns(const Source& A) {
  using Map = typename DesignOf<Source>::Map;
  if constexpr (Source::IsRowMajor) {
    return Map(typename Map::Plain(A));
  } else {
    return Map(A);
  }
}

template <std::floating_point Scalar>
void require_weights(const std::string& name, const Vector<Scalar>& weights, const char* counted,
                     Index count) {
  if (weights.size() == 0) return;
  require_size(("the size of " + name).c_str(), weights.size(), counted, count);
  require_finite(name.c_str(), weights);
  require_non_negative(("each of " + name).c_str(), weights.minCoeff());
}

template <std::floating_point Scalar>
void validate_model(Index rows, Index cols, VectorIn<Scalar> b,
                    const LassoOptions<Scalar>& options) {
  require_positive("the number of rows of A", static_cast<double>(rows));
  require_positive("the number of columns of A", static_cast<double>(cols));
  require_size("the size of b", b.size(), "the number of rows of A", rows);
  require_weights("sample_weights", options.sample_weights, "the number of rows of A", rows);
  require_weights("penalty_weights", options.penalty_weights, "the number of columns of A", cols);
  require(options.l1_ratio >= 0 && options.l1_ratio <= 1, "l1_ratio", "in [0, 1]",
          options.l1_ratio);
  require(options.tolerance > 0 && options.tolerance < 1, "tolerance", "in (0, 1)",
          options.tolerance);
  if (options.absolute_tolerance)
    require_positive("absolute_tolerance", *options.absolute_tolerance);
}

/// What a model is for, which decides what is worth preparing in the first pass over A.
enum class Use { no_fit, one_fit, path };

/// A model's data and penalty, transformed and measured once for every nu.
template <Design D>
struct Model {
  using Scalar = typename D::Scalar;

  const LassoOptions<Scalar>& options;
  Allowance accuracy{options.tolerance, options.absolute_tolerance};
  D design;
  Vector<double> b;
  double b_mean = 0;
  double b_norm = 0;
  ColumnStatistics columns;
  Matrix<double> whole_gram;  ///< Of all columns, where it came with the statistics.

  /// A and the options must outlive the model.
  Model(const typename D::Map& A, VectorIn<Scalar> response, const LassoOptions<Scalar>& given,
        Use use)
      : options(given),
        design(A, Samples(A.rows(), given.sample_weights.template cast<double>(), given.intercept)),
        b(A.rows()),
        b_mean(design.samples().mean(response)) {
    design.samples().transform(response.data(), b_mean, 0, b.size(), b.data());
    b_norm = b.norm();
    if (!std::isfinite(b_norm)) require_finite("b", response);
    if (!std::isfinite(b_norm)) reject("b has entries so large that their squares overflow");
    if (b_norm == 0 && !b.isZero(0)) reject("b is so small that its squares underflow");
    measure(use);
    check_columns();
  }

  /// The scale s_j.
  double scale(Index j) const {
    return options.standardize ? columns.norms[j] / std::sqrt(design.samples().total) : 1;
  }

  /// The penalty weight v_j.
  double weight(Index j) const {
    return options.penalty_weights.size() > 0 ? options.penalty_weights[j] : 1;
  }

  Term term(Index j, double nu) const {
    const double factor = nu * weight(j) * scale(j);
    return {factor * options.l1_ratio, factor * (1 - options.l1_ratio) * scale(j),
            options.positive};
  }

  /// term(j, 1).l1 for consecutive columns.
  void l1_weights(Index first, Index count, Vector<double>& out) const {
    out.setConstant(count, options.l1_ratio);
    if (!options.standardize && options.penalty_weights.size() == 0) return;
    for (Index k = 0; k < count; ++k) out[k] = term(first + k, 1).l1;
  }

  /// Computed anew if the stored ones have been released.
  void slopes_of(Columns chosen, Vector<double>& out) {
    if (columns.slopes.size() == 0) {
      design.correlate(chosen, b, out);
      out = -out;
    } else {
      for (Index k = 0; k < out.size(); ++k) out[k] = columns.slopes[chosen[k]];
    }
  }

  /// For coefficients of the type Real. `reach` is the sum of |x_j| |a_j|, which sets the rounding
  /// error of Ax. Where that dwarfs b, A is so ill-conditioned that a violation within rounding
  /// leaves x far off, so the excuse is limited.
  template <std::floating_point Real>
  Allowance allowance(double reach) const {
    static const double zero_level = std::pow(double{epsilon<Real>}, 0.75);
    return {accuracy.tolerance, accuracy.absolute, b_norm,
            (std::max)(zero_level * b_norm, 8 * epsilon<Real> * (std::min)(reach, 1e4 * b_norm))};
  }

 private:
  void measure(Use use) {
    if constexpr (std::same_as<D, DenseDesign<Scalar>>) {
      // With few columns, the whole Gram matrix costs no more than the passes that it saves.
      if (use != Use::no_fit &&
          design.cols() <= std::min<Index>(use == Use::path ? 500 : 64, design.rows())) {
        std::vector<Index> all(design.cols());
        std::iota(all.begin(), all.end(), 0);
        columns = design.statistics(b, all, whole_gram);
        return;
      }
      if (use == Use::one_fit) design.plan_sketch();
    }
    columns = design.statistics(b);
  }

  /// The statistics show any NaN in A, so it needs no pass of its own.
  void check_columns() {
    if (!std::isfinite(columns.norms.sum())) {
      require_finite("A", design.matrix());
      reject("A has entries so large that their squares overflow");
    }
    if (columns.norms.minCoeff() > 0) return;
    for (Index j = 0; j < design.cols(); ++j) {
      if (columns.norms[j] > 0) continue;
      if (columns.slopes[j] != 0 && design.mean(j) == 0) {
        reject("column " + std::to_string(j) + " of A is so small that its squares underflow");
      }
      columns.slopes[j] = 0;
    }
  }
};

}  // namespace defbal::detail
