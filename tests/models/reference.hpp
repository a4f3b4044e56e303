#pragma once

#include <algorithm>
#include <cmath>
#include <defbal/models/lasso_cv.hpp>
#include <map>
#include <vector>

#include "support/catch.hpp"
#include "support/random.hpp"

namespace defbal::test {

using Eigen::MatrixXd;
using Eigen::VectorXd;
using Sparse = Eigen::SparseMatrix<double>;

inline double difference(const VectorXd& a, const VectorXd& b) {
  return (a - b).lpNorm<Eigen::Infinity>();
}

/// The size of a slope, unless a limit bars the way down. It is infinite beyond a limit.
inline double within_limits(const LassoOptions<>& options, Index j, double x, double slope) {
  constexpr double none = detail::infinity<double>;
  double lower = -none, upper = none;
  if (options.lower_limits.size() > 0) lower = options.lower_limits[j];
  if (options.upper_limits.size() > 0) upper = options.upper_limits[j];
  if (options.positive) lower = 0;
  if (x < lower || x > upper) return none;
  return x == (slope > 0 ? lower : upper) ? 0 : std::abs(slope);
}

/// The documented model at a fit, computed from its formula in extended precision.
struct Reference {
  double objective = 0;
  double distance = 0;
  double intercept_slope = 0;  ///< Relative to |b|.
  double relative = 0;         ///< The largest violation, relative to |a_j| |b|.
  double per_length = 0;       ///< The same, relative to |a_j| alone.

  Reference(const MatrixXd& A, const VectorXd& b, const LassoFit<>& fit,
            const LassoOptions<>& options = {}) {
    using Wide = Eigen::Array<long double, Eigen::Dynamic, 1>;
    const auto or_ones = [](const VectorXd& v, Index size) -> Wide {
      return (v.size() > 0 ? v : VectorXd::Ones(size).eval()).cast<long double>();
    };
    const Wide w = or_ones(options.sample_weights, A.rows());
    const Wide v = or_ones(options.penalty_weights, A.cols());
    const auto centred = [&](const VectorXd& column) -> Wide {
      const Wide wide = column.cast<long double>();
      return wide - (options.intercept ? (w * wide).sum() / w.sum() : 0);
    };
    const auto length = [&](const Wide& u) {
      return static_cast<double>(std::sqrt((w * u * u).sum()));
    };

    Wide residual = fit.intercept - b.cast<long double>().array();
    for (Index j = 0; j < A.cols(); ++j) {
      residual += fit.coefficients[j] * A.col(j).cast<long double>().array();
    }
    const double b_length = std::max(length(centred(b)), 1e-300);
    objective = std::pow(length(residual), 2) / 2;
    if (options.intercept) {
      intercept_slope =
          static_cast<double>(std::abs((w * residual).sum()) / std::sqrt(w.sum())) / b_length;
    }
    // Each column's slope without the L1 term, and that term's weight.
    VectorXd slope(A.cols()), l1(A.cols()), lengths(A.cols());
    std::map<Index, std::vector<Index>> groups;
    for (Index j = 0; j < A.cols(); ++j) {
      const Wide column = centred(A.col(j));
      lengths[j] = length(column);
      const double s =
          options.standardize ? lengths[j] / std::sqrt(static_cast<double>(w.sum())) : 1;
      const double l2 = fit.nu * static_cast<double>(v[j]) * (1 - options.l1_ratio) * s * s;
      const double x = fit.coefficients[j];
      l1[j] = fit.nu * static_cast<double>(v[j]) * options.l1_ratio * s;
      slope[j] = static_cast<double>((w * column * residual).sum()) + l2 * x;
      objective += l2 * x * x / 2;
      groups[options.groups.empty() ? j : options.groups[j]].push_back(j);
    }
    for (const auto& [label, members] : groups) {
      double h = 0, pull = 0, squares = 0;
      for (const Index j : members) {
        l1[j] *= std::sqrt(static_cast<double>(members.size()));
        h = std::hypot(h, l1[j] * fit.coefficients[j]);
        if (l1[j] > 0) pull = std::hypot(pull, slope[j] / l1[j]);
      }
      objective += h;
      for (const Index j : members) {
        const double x = fit.coefficients[j];
        double violation = slope[j];
        if (l1[j] > 0)
          violation =
              h > 0 ? slope[j] + l1[j] * l1[j] * x / h : slope[j] * std::max(0.0, 1 - 1 / pull);
        violation = within_limits(options, j, x, violation);
        if (l1[j] > 0) squares += violation * violation;
        distance = std::max({distance, violation, std::sqrt(squares)});
        if (violation > 1e-15 * b_length * A.col(j).norm()) {
          per_length = std::max(per_length, violation / lengths[j]);
        }
      }
    }
    relative = per_length / b_length;
  }
};

struct Regression {
  MatrixXd A;
  VectorXd b;
};

/// Neighbouring columns are correlated, and b follows the first few.
inline Regression regression(Random& random, Index rows, Index cols, double correlation = 0.5) {
  Regression data{random.matrix(rows, cols), {}};
  for (Index j = 1; j < cols; ++j) {
    data.A.col(j) =
        correlation * data.A.col(j - 1) + std::sqrt(1 - correlation * correlation) * data.A.col(j);
  }
  const Index used = std::min<Index>(cols, 5);
  data.b = data.A.leftCols(used) * random.vector(used);
  data.b += 0.5 * random.vector(rows);
  return data;
}

inline void check_survives(const Regression& data, const LassoFit<>& fit,
                           const LassoOptions<>& options) {
  const Reference reference(data.A, data.b, fit, options);
  const double size = data.b.squaredNorm();
  CHECK(reference.relative <= 1.01 * options.tolerance);
  CHECK((reference.intercept_slope <= 1e-8 || data.A.rows() <= 2));
  CHECK(fit.objective == Approx(reference.objective).epsilon(1e-8).margin(1e-14 * size));
  CHECK(fit.optimality_distance ==
        Approx(reference.distance).margin(1e-9 * data.A.norm() * data.b.norm()));
}

inline void thin_out(Random& random, MatrixXd& A, double density) {
  for (double& entry : A.reshaped()) entry = random.uniform(0, 1) < density ? entry : 0;
}

inline Regression awkward_regression(Random& random) {
  const double correlations[] = {0, 0.5, 0.95, 0.9999};
  const Index rows = random.integer(1, 60);
  const Index cols = random.integer(1, 120);
  Regression data = regression(random, rows, cols, correlations[random.integer(0, 3)]);
  MatrixXd& A = data.A;
  const int last = static_cast<int>(A.cols()) - 1;
  if (random.integer(0, 2) == 0) thin_out(random, A, 0.3);
  for (int copies = random.integer(0, 3); copies > 0; --copies) {
    const VectorXd copy = A.col(random.integer(0, last));
    A.col(random.integer(0, last)) = copy;
  }
  if (random.integer(0, 1) == 0) {
    for (auto column : A.colwise()) column *= std::pow(10, random.uniform(-4, 4));
  }
  return data;
}

inline LassoOptions<> random_options(Random& random, Index rows, Index cols) {
  const auto sometimes = [&] { return random.integer(0, 3) == 0; };
  const auto weights = [&](Index size) {
    VectorXd drawn = random.vector(size).cwiseAbs();
    if (size > 1) drawn[random.integer(0, static_cast<int>(size) - 1)] = 0;
    return drawn;
  };
  LassoOptions<> options{
      .intercept = sometimes(), .standardize = sometimes(), .positive = sometimes()};
  if (sometimes()) options.l1_ratio = sometimes() ? 0 : random.uniform(0, 1);
  if (sometimes()) options.sample_weights = weights(rows);
  if (sometimes()) options.penalty_weights = weights(cols);
  return options;
}

}  // namespace defbal::test
