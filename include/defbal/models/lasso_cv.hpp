#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <future>
#include <mutex>
#include <random>
#include <utility>
#include <vector>

#include "defbal/models/lasso_path.hpp"

namespace defbal {

struct Folds {
  Index count = 10;
  std::uint64_t seed = 0;  ///< The same seed gives the same folds on every platform.
  Index threads = 1;       ///< The result does not depend on it.
};

template <std::floating_point Scalar = double>
struct LassoCv {
  Status status = Status::converged;  ///< `converged` if every fit of every fold is.
  LassoPath<Scalar> path;             ///< On all rows.
  /// The weighted mean squared error on held-out rows, for each step that all folds reached.
  std::vector<double> mean_error;
  std::vector<double> standard_error;  ///< Of that mean, over the folds.
  Index minimum = 0;                   ///< The step with the least mean error.
  Index one_standard_error = 0;    ///< The step with the largest nu within a standard error of it.
  std::vector<Index> fold_of_row;  ///< -1 for a row of weight 0.
  double seconds = 0;
};

namespace detail {

/// Deals the rows of positive weight into folds of nearly equal size.
template <std::floating_point Scalar>
std::vector<Index> deal_folds(const Vector<Scalar>& weights, const Folds& folds) {
  std::vector<Index> rows;
  for (Index i = 0; i < weights.size(); ++i) {
    if (weights[i] > 0) rows.push_back(i);
  }
  require(folds.count >= 2 && folds.count <= std::ssize(rows), "the count of folds",
          "from 2 to the number of rows of positive weight", static_cast<double>(folds.count));
  require_positive("the number of threads", static_cast<double>(folds.threads));

  // Not std::shuffle, whose result differs between standard libraries.
  std::mt19937_64 engine(folds.seed);
  for (std::size_t k = rows.size(); k > 1; --k) std::swap(rows[k - 1], rows[engine() % k]);
  std::vector<Index> fold_of_row(weights.size(), -1);
  for (Index k = 0; k < std::ssize(rows); ++k) fold_of_row[rows[k]] = k % folds.count;
  return fold_of_row;
}

struct FoldErrors {
  Status status = Status::converged;
  double weight = 0;           ///< Of the held-out rows.
  std::vector<double> errors;  ///< Their mean squared error at each step.
};

/// Rows are held out by a weight of 0, so A is not copied. The other weights are scaled up to the
/// full sum, so that each nu means the same in a fold as on all rows.
template <std::floating_point Scalar>
FoldErrors validate_fold(const DesignSource& A, VectorIn<Scalar> b, LassoOptions<Scalar> options,
                         const std::vector<double>& nus, const std::vector<Index>& fold_of_row,
                         Index fold, const Budget& budget) {
  Vector<Scalar>& training = options.sample_weights;
  const Scalar total = training.sum();
  Vector<double> held = Vector<double>::Zero(b.size());
  for (Index i = 0; i < b.size(); ++i) {
    if (fold_of_row[i] == fold) held[i] = std::exchange(training[i], 0);
  }
  training *= total / training.sum();

  FoldErrors result{.weight = held.sum(), .errors = {}};
  const auto plain = A(Samples(b.size(), {}, false));
  Model<Scalar> model(A, b, options);
  PathSolver(model, nus, budget)
      .solve([&](const LassoSummary& summary, Columns columns, const Vector<double>& x) {
        Vector<double> error = plain->combination(columns, x) - b.template cast<double>();
        error.array() += summary.intercept;
        result.errors.push_back(error.cwiseAbs2().dot(held) / result.weight);
        if (summary.status != Status::converged) result.status = summary.status;
      });
  return result;
}

template <std::floating_point Scalar>
void summarise_folds(const std::vector<FoldErrors>& folds, LassoCv<Scalar>& cv) {
  std::size_t steps = cv.path.steps.size();
  double total = 0;
  for (const FoldErrors& fold : folds) {
    steps = (std::min)(steps, fold.errors.size());
    total += fold.weight;
    if (fold.status != Status::converged) cv.status = fold.status;
  }
  for (std::size_t k = 0; k < steps; ++k) {
    double mean = 0;
    double variance = 0;
    for (const FoldErrors& fold : folds) mean += fold.weight / total * fold.errors[k];
    for (const FoldErrors& fold : folds) {
      variance += fold.weight / total * std::pow(fold.errors[k] - mean, 2);
    }
    cv.mean_error.push_back(mean);
    cv.standard_error.push_back(std::sqrt(variance / static_cast<double>(folds.size() - 1)));
  }

  const auto& errors = cv.mean_error;
  cv.minimum = cv.one_standard_error =
      std::min_element(errors.begin(), errors.end()) - errors.begin();
  for (Index k = 0; k < std::ssize(errors); ++k) {
    const bool close = errors[k] <= errors[cv.minimum] + cv.standard_error[cv.minimum];
    if (close && cv.path.steps[k].nu > cv.path.steps[cv.one_standard_error].nu) {
      cv.one_standard_error = k;
    }
  }
}

/// Gives the user's callback the progress of several paths as that of one job.
class SharedProgress {
 public:
  using Callback = decltype(LassoOptions<>::callback);

  SharedProgress(Callback callback, Index paths)
      : callback_(std::move(callback)), fractions_(Vector<double>::Zero(paths)) {}

  Callback callback_of(Index path) {
    if (!callback_) return {};
    return [this, path](LassoProgress progress) {
      const std::scoped_lock lock(mutex_);
      fractions_[path] = progress.fraction;
      progress.fraction = fractions_.mean();
      if (decision_ == Decision::proceed) decision_ = callback_(progress);
      return decision_;
    };
  }

 private:
  Callback callback_;
  Vector<double> fractions_;
  Decision decision_ = Decision::proceed;
  std::mutex mutex_;
};

}  // namespace detail

/// Chooses nu by K-fold cross-validation over a path.
///
///     auto cv = lasso_cv(A, b, {.count = 5, .threads = 2}, {}, {.intercept = true});
///     auto fit = cv.path.fit(cv.one_standard_error);
template <detail::EigenMatrix Source>
LassoCv<typename Source::Scalar> lasso_cv(const Source& A, detail::ResponseOf<Source> b,
                                          const Folds& folds = {}, const Grid& grid = {},
                                          const detail::OptionsOf<Source>& options = {}) {
  using Scalar = typename Source::Scalar;
  const detail::Budget budget({options.max_iterations, options.time_limit});
  detail::validate_model<Scalar>(A.rows(), A.cols(), b, options);
  detail::validate_grid(grid);
  LassoOptions<Scalar> weighted = options;
  if (weighted.sample_weights.size() == 0) weighted.sample_weights.setOnes(A.rows());
  LassoCv<Scalar> cv;
  cv.fold_of_row = detail::deal_folds(weighted.sample_weights, folds);

  detail::SharedProgress progress(options.callback, folds.count + 1);
  const auto reporting = [&progress](LassoOptions<Scalar> copy, Index path) {
    copy.callback = progress.callback_of(path);
    return copy;
  };
  const LassoOptions<Scalar> on_all_rows = reporting(options, folds.count);
  detail::Model<Scalar> model(detail::design_source(A), b, on_all_rows);
  const std::vector<double> nus = detail::nus_of(grid, model, budget);
  cv.path = detail::fit_path(model, nus, budget);
  cv.status = cv.path.status;

  std::vector<detail::FoldErrors> errors(folds.count);
  const Index threads = (std::min)(folds.threads, folds.count);
  const auto work = [&](Index thread) {
    for (Index k = thread; k < folds.count; k += threads) {
      errors[k] = detail::validate_fold<Scalar>(model.source, b, reporting(weighted, k), nus,
                                                cv.fold_of_row, k, budget);
    }
  };
  std::vector<std::future<void>> others;
  for (Index t = 1; t < threads; ++t) others.push_back(std::async(std::launch::async, work, t));
  work(0);
  for (std::future<void>& other : others) other.get();

  detail::summarise_folds(errors, cv);
  cv.seconds = budget.seconds();
  return cv;
}

}  // namespace defbal
