#include "work/run.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>
#include <variant>

#include "methods.hpp"
#include "work/input.hpp"
#include "work/models.hpp"
#include "work/terms.hpp"

namespace lasso {
namespace {

double nu_of(const Request& request, const Input& input) {
  if (request.nu) return *request.nu;
  const double nu = request.nu_ratio.value_or(paper_nu_ratio) * largest_nu(request, input);
  if (!std::isfinite(nu)) throw std::invalid_argument("--nu-ratio gives no finite nu; use --nu");
  return nu;
}

Fit fit_by(Method method, const Request& request, const Input& input, double nu, Console& console) {
  MethodSettings settings = request.settings;
  settings.history = !request.plot.empty();
  settings.progress = [&](long done) { console.progress_in_iterations(name_of(method), done); };
  Outcome outcome = std::visit(
      [&](const auto& A) { return run_method(method, A, input.data.response, nu, settings); },
      input.data.features);
  return {.method = std::string(name_of(method)),
          .status = outcome.status,
          .nu = nu,
          .objective = outcome.objective,
          .optimality_distance = outcome.optimality_distance,
          .outer_iterations = outcome.outer_iterations,
          .inner_iterations = outcome.inner_iterations,
          .seconds = outcome.seconds,
          .terms = terms_of(outcome.coefficients),
          .history = std::move(outcome.history)};
}

/// A model takes too few iterations to plot, so its picture is the path that leads to it.
std::vector<Fit> path_down_to(double nu, Request request, const Input& input, Console& console) {
  constexpr int intervals = 50;
  const double first = std::max(largest_nu(request, input), 2 * nu);
  const double ratio = nu > 0 ? nu / first : 1e-3;
  for (int k = 0; k <= intervals; ++k) {
    request.nus.push_back(first * std::pow(ratio, static_cast<double>(k) / intervals));
  }
  return fit_path(request, input, console).path;
}

Findings fit_one_nu(const Request& request, const Input& input, Console& console) {
  const double nu = nu_of(request, input);
  Findings findings;
  if (request.task() == Task::comparison) {
    for (const Method method : paper_methods) {
      findings.fits.push_back(fit_by(method, request, input, nu, console));
    }
  } else if (const std::optional<Method> method = method_named(request.method)) {
    findings.fits = {fit_by(*method, request, input, nu, console)};
  } else {
    findings.fits = {fit_model(request, input, nu, console)};
    if (!request.plot.empty()) findings.path = path_down_to(nu, request, input, console);
  }
  for (const Fit& fit : findings.fits) {
    if (findings.status == defbal::Status::converged) findings.status = fit.status;
  }
  return findings;
}

}  // namespace

Findings run(const Request& request, Console& console) {
  Input input = load_input(request, console);
  if (request.settings.preset && !input.subject.is_normalized) {
    console.say("the paper tuned its presets on scaled data; --normalize scales as it does");
  }

  const Task task = request.task();
  Findings findings = task == Task::cross_validation ? cross_validate(request, input, console)
                      : task == Task::path           ? fit_path(request, input, console)
                                                     : fit_one_nu(request, input, console);
  if (findings.status == defbal::Status::unbounded) {
    const bool has_classes = input.subject.family == io::Family::logistic;
    console.say(std::string("no finite model is best") +
                (task == Task::cross_validation ? ", on all rows or in a fold" : "") +
                (request.intercept ? ": the intercept and the" : ": the") +
                " features without a penalty " +
                (has_classes ? "set rows of one class apart" : "set zero counts apart"));
  }
  if (input.to_predict) findings.predictions = predict(input, findings.fits.front());
  findings.task = task;
  findings.subject = std::move(input.subject);
  console.clear_progress();
  return findings;
}

}  // namespace lasso
