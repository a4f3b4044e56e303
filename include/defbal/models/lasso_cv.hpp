#pragma once

#include <algorithm>
#include <cmath>
#include <future>
#include <mutex>
#include <utility>
#include <vector>

#include "defbal/models/folds.hpp"
#include "defbal/models/lasso_path.hpp"

namespace defbal {

template <std::floating_point Scalar = double>
struct LassoCv {
  Status status = Status::converged;  ///< `converged` if every fit of every fold is.
  LassoPath<Scalar> path;             ///< On all rows.
  /// The weighted mean error on held-out rows, for each step that all folds reached: the squared
  /// error, or a loss less its least value.
  std::vector<double> mean_error;
  std::vector<double> standard_error;  ///< The standard error of that mean, over the folds.
  Index minimum = 0;                   ///< The step with the least mean error.
  Index one_standard_error = 0;    ///< The step with the largest nu within a standard error of it.
  std::vector<Index> fold_of_row;  ///< -1 for a row of weight 0.
  double seconds = 0;
};

namespace detail {

/// What cross-validation needs of a response b.
template <std::floating_point Scalar>
struct SquaredError {
  const VectorIn<Scalar>& b;

  Model<Scalar> model(DesignSource A, const LassoOptions<Scalar>& options) const {
    return {std::move(A), b, b.size(), options};
  }
  Vector<double> classes() const { return Vector<double>::Zero(b.size()); }
  double error(Model<Scalar>& /*model*/, const Vector<double>& z,
               const Vector<double>& held) const {
    return (z - b.template cast<double>()).cwiseAbs2().dot(held);
  }
};

/// The same of a loss.
template <std::floating_point Scalar>
struct LossError {
  std::unique_ptr<Loss> loss;
  Index rows = 0;

  LossModel<Scalar> model(DesignSource A, const LassoOptions<Scalar>& options) const {
    return {std::move(A), loss->clone(), rows, options};
  }
  /// The way that each row pulls at 0, which for labels is the label.
  Vector<double> classes() const {
    Vector<double> slopes;
    loss->slopes(Vector<double>::Zero(rows), slopes);
    return slopes.cwiseSign();
  }
  double error(LossModel<Scalar>& fitted, const Vector<double>& z,
               const Vector<double>& held) const {
    return fitted.sums.excess(z, held);
  }
};

template <class R>
concept Scored = requires(const R& response) { response.classes(); };

struct FoldErrors {
  Status status = Status::converged;
  double weight = 0;           ///< The total weight of the held-out rows.
  std::vector<double> errors;  ///< Their mean error at each step.
};

/// Rows are held out by a weight of 0, so A is not copied. The other weights are scaled up to the
/// full sum, so that each nu means the same in a fold as on all rows.
template <Scored Response, std::floating_point Scalar>
FoldErrors validate_fold(const DesignSource& A, const Response& response,
                         LassoOptions<Scalar> options, const std::vector<double>& nus,
                         const std::vector<Index>& fold_of_row, Index fold, const Budget& budget) {
  Vector<Scalar>& training = options.sample_weights;
  const Scalar total = training.sum();
  Vector<double> held = Vector<double>::Zero(training.size());
  for (Index i = 0; i < held.size(); ++i) {
    if (fold_of_row[i] == fold) held[i] = std::exchange(training[i], 0);
  }
  training *= total / training.sum();

  FoldErrors result{.weight = held.sum(), .errors = {}};
  const auto plain = A(Samples(held.size(), {}, false));
  auto model = response.model(A, options);
  PathSolver(model, nus, budget)
      .solve([&](const LassoSummary& summary, Columns columns, const Vector<double>& x) {
        const Vector<double> z = plain->combination(columns, x).array() + summary.intercept;
        result.errors.push_back(response.error(model, z, held) / result.weight);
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
    if (std::isinf(mean)) variance = mean;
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

template <Scored Response, std::floating_point Scalar>
LassoCv<Scalar> cross_validate(const DesignSource& A, const Response& response, const Folds& folds,
                               const Grid& grid, const LassoOptions<Scalar>& options,
                               const Budget& budget) {
  const Vector<double> classes = response.classes();
  LassoOptions<Scalar> weighted = options;
  if (weighted.sample_weights.size() == 0) weighted.sample_weights.setOnes(classes.size());
  LassoCv<Scalar> cv;
  cv.fold_of_row = assign_folds(folds, weighted.sample_weights.template cast<double>(), classes);
  const std::vector<Index> names = distinct_folds(cv.fold_of_row);
  const Index count = std::ssize(names);

  SharedProgress progress(options.callback, count + 1);
  const auto reporting = [&progress](LassoOptions<Scalar> copy, Index path) {
    copy.callback = progress.callback_of(path);
    return copy;
  };
  const LassoOptions<Scalar> on_all_rows = reporting(options, count);
  auto model = response.model(A, on_all_rows);
  cv.path = fit_path(model, grid, budget);
  cv.status = cv.path.status;
  std::vector<double> nus;
  for (const LassoSummary& step : cv.path.steps) nus.push_back(step.nu);

  std::vector<FoldErrors> errors(count);
  const Index threads = (std::min)(folds.threads, count);
  const auto work = [&](Index thread) {
    for (Index k = thread; k < count; k += threads) {
      errors[k] =
          validate_fold(A, response, reporting(weighted, k), nus, cv.fold_of_row, names[k], budget);
    }
  };
  std::vector<std::future<void>> others;
  for (Index t = 1; t < threads; ++t) others.push_back(std::async(std::launch::async, work, t));
  work(0);
  for (std::future<void>& other : others) other.get();

  summarise_folds(errors, cv);
  cv.seconds = budget.seconds();
  return cv;
}

}  // namespace detail

/// Chooses nu by K-fold cross-validation over a path.
///
///     auto cv = lasso_cv(A, b, {.count = 5, .threads = 2}, {}, {.intercept = true});
///     auto fit = cv.path.fit(cv.one_standard_error);
template <detail::EigenMatrix Source>
LassoCv<typename Source::Scalar> lasso_cv(const Source& A, detail::ResponseOf<Source> b,
                                          const Folds& folds = {}, const Grid& grid = {},
                                          const detail::OptionsOf<Source>& options = {}) {
  const detail::Budget budget = detail::begin_call(A, options);
  detail::require_size("the size of b", b.size(), "the number of rows of A", A.rows());
  const detail::SquaredError<typename Source::Scalar> response{b};
  return detail::cross_validate(detail::design_source(A), response, folds, grid, options, budget);
}

/// The same with a loss, which also scores the held-out rows. Each fold gets its share of a class.
template <detail::EigenMatrix Source, detail::SmoothLoss F>
LassoCv<typename Source::Scalar> lasso_cv(const Source& A, const F& loss, const Folds& folds = {},
                                          const Grid& grid = {},
                                          const detail::OptionsOf<Source>& options = {}) {
  const detail::Budget budget = detail::begin_call(A, options);
  const detail::LossError<typename Source::Scalar> response{
      std::make_unique<detail::LossOf<F>>(loss, A.rows()), A.rows()};
  return detail::cross_validate(detail::design_source(A), response, folds, grid, options, budget);
}

}  // namespace defbal
