#include "work/models.hpp"

#include <cstdint>
#include <variant>

#include "defbal/functions/logistic.hpp"
#include "defbal/functions/poisson.hpp"
#include "defbal/functions/translated.hpp"
#include "defbal/models/lasso.hpp"
#include "defbal/models/lasso_cv.hpp"
#include "defbal/models/lasso_path.hpp"
#include "work/terms.hpp"

namespace lasso {
namespace {

defbal::LassoOptions<> options_of(const Request& request, const Input& input) {
  const MethodSettings& settings = request.settings;
  defbal::LassoOptions<> options{.intercept = request.intercept,
                                 .standardize = request.standardize,
                                 .positive = request.positive,
                                 .sample_weights = input.data.weights,
                                 .penalty_weights = input.penalty.weights,
                                 .absolute_tolerance = settings.absolute_tolerance,
                                 .groups = input.penalty.groups,
                                 .lower_limits = input.penalty.lower_limits,
                                 .upper_limits = input.penalty.upper_limits};
  if (request.l1_ratio) options.l1_ratio = *request.l1_ratio;
  if (settings.tolerance) options.tolerance = *settings.tolerance;
  if (settings.max_iterations) options.max_iterations = *settings.max_iterations;
  if (settings.time_limit) options.time_limit = *settings.time_limit;
  return options;
}

defbal::LassoOptions<> with_progress(defbal::LassoOptions<> options, const char* activity,
                                     Console& console) {
  options.callback = [activity, &console](const defbal::LassoProgress& at) {
    console.progress(activity, at.fraction);
    return defbal::Decision::proceed;
  };
  return options;
}

defbal::Grid grid_of(const Request& request) {
  defbal::Grid grid{.nus = request.nus};
  if (request.grid_size) grid.count = *request.grid_size;
  grid.min_ratio = request.min_ratio;
  return grid;
}

Fit fit_of(const defbal::LassoFit<>& fit, const Request& request) {
  return {.method = "auto",
          .status = fit.status,
          .nu = fit.nu,
          .objective = fit.objective,
          .optimality_distance = fit.optimality_distance,
          .duality_gap = fit.duality_gap,
          .outer_iterations = fit.outer_iterations,
          .inner_iterations = fit.inner_iterations,
          .seconds = fit.seconds,
          .intercept = request.intercept ? std::optional(fit.intercept) : std::nullopt,
          .terms = terms_of(fit.coefficients)};
}

Findings findings_of(const defbal::LassoPath<>& path, const Request& request) {
  Findings findings{.status = path.status, .seconds = path.seconds, .saturated = path.saturated};
  for (Eigen::Index k = 0; k < std::ssize(path.steps); ++k) {
    findings.path.push_back(fit_of(path.fit(k), request));
  }
  return findings;
}

/// Returns work(A, b), or work(A, the family's loss).
template <std::copy_constructible Work>
auto with_data(const Input& input, Work work) {
  const Eigen::VectorXd& b = input.data.response;
  const Eigen::VectorXd& offsets = input.data.offsets;
  const auto with_matrix = [&](const auto& A) {
    const auto with_loss = [&](const auto& loss) {
      return offsets.size() > 0 ? work(A, defbal::Translated{loss, -offsets}) : work(A, loss);
    };
    if (input.subject.family == io::Family::logistic) return with_loss(defbal::Logistic{b});
    if (input.subject.family == io::Family::poisson) return with_loss(defbal::Poisson{b});
    return work(A, b);
  };
  return std::visit(with_matrix, input.data.features);
}

}  // namespace

double largest_nu(const Request& request, const Input& input) {
  const auto options = options_of(request, input);
  return with_data(input,
                   [&](const auto& A, const auto& b) { return defbal::max_nu(A, b, options); });
}

Fit fit_model(const Request& request, const Input& input, double nu, Console& console) {
  auto options = options_of(request, input);
  options.callback = [&](const defbal::LassoProgress& at) {
    console.progress_in_iterations("fitting", at.inner_iterations);
    return defbal::Decision::proceed;
  };
  const auto solve = [&](const auto& A, const auto& b) { return defbal::lasso(A, b, nu, options); };
  return fit_of(with_data(input, solve), request);
}

Findings fit_path(const Request& request, const Input& input, Console& console) {
  const auto options = with_progress(options_of(request, input), "fitting the path", console);
  const auto solve = [&](const auto& A, const auto& b) {
    return defbal::lasso_path(A, b, grid_of(request), options);
  };
  return findings_of(with_data(input, solve), request);
}

Findings cross_validate(const Request& request, const Input& input, Console& console) {
  const auto options = with_progress(options_of(request, input), "cross-validating", console);
  const auto count = request.folds.value_or(static_cast<long>(count_folds(input.data)));
  const defbal::Folds folds{.count = count,
                            .seed = static_cast<std::uint64_t>(request.seed.value_or(0)),
                            .threads = request.threads.value_or(1),
                            .fold_of_row = input.data.folds};
  const auto solve = [&](const auto& A, const auto& b) {
    return defbal::lasso_cv(A, b, folds, grid_of(request), options);
  };
  const defbal::LassoCv<> cv = with_data(input, solve);

  Findings findings = findings_of(cv.path, request);
  findings.status = cv.status;
  findings.seconds = cv.seconds;
  const auto minimum = static_cast<std::size_t>(cv.minimum);
  const auto one_standard_error = static_cast<std::size_t>(cv.one_standard_error);
  const auto chosen = request.one_standard_error.value_or(false) ? one_standard_error : minimum;
  findings.cross_validation =
      CrossValidation{count, cv.mean_error, cv.standard_error, minimum, one_standard_error, chosen};
  findings.fits = {findings.path.at(chosen)};
  return findings;
}

}  // namespace lasso
