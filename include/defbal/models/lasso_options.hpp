#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "defbal/core/options.hpp"

namespace defbal {

/// What a model's callback sees, after each look at the full problem.
struct LassoProgress {
  double nu = 0;
  long inner_iterations = 0;       ///< Sweeps and Newton steps on this nu.
  double optimality_distance = 0;  ///< It is measured at the present coefficients.
  double fraction = 0;             ///< The share of a path or a cross-validation that is done.
};

/// The model, with sample weights w, penalty weights v, l1_ratio r and column scales s, is
///
///     min 1/2 sum_i w_i (b_i - intercept - a_i'x)^2
///         + nu sum_j v_j (r |s_j x_j| + (1 - r)/2 (s_j x_j)^2).
///
/// With a loss, its term i at intercept + a_i'x takes the place of half the square. For a
/// group of m columns, the sum of v_j |s_j x_j| becomes sqrt(m) times the length of v s x.
template <std::floating_point Scalar = double>
struct LassoOptions {
  bool intercept = false;  ///< Whether to fit one. It is never penalised.
  /// Whether s_j is the standard deviation of column j (without an intercept, its root mean square)
  /// and not 1. Coefficients are in the original units either way.
  bool standardize = false;
  bool positive = false;             ///< Whether coefficients must be non-negative.
  double l1_ratio = 1;               ///< In [0, 1]: from ridge regression to the LASSO.
  Vector<Scalar> sample_weights{};   ///< Non-negative, one per row. Empty stands for ones.
  Vector<Scalar> penalty_weights{};  ///< Non-negative, one per column. Empty stands for ones.

  /// Relative accuracy of each optimality condition: 1e-6, or 1e-4 in float.
  double tolerance = detail::default_tolerance<Scalar>;
  /// If set, the test is instead that the optimality distance is at most this.
  std::optional<double> absolute_tolerance{};
  long max_iterations = Limits{}.max_iterations;  ///< Inner iterations, for each nu.
  double time_limit = Limits{}.time_limit;        ///< Seconds, for the whole call.
  /// Never called from two threads at once.
  std::function<Decision(const LassoProgress&)> callback{};

  /// A label for each column. Those with equal labels enter and leave the model together. Empty
  /// stands for labels that all differ.
  std::vector<Index> groups{};
  /// One per column, with lower <= 0 <= upper; empty or infinite for none. Like `positive`, they
  /// are only for columns that share their group with no other.
  Vector<Scalar> lower_limits{};
  Vector<Scalar> upper_limits{};
};

}  // namespace defbal
