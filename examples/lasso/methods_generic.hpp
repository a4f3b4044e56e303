#pragma once

#include <chrono>
#include <stdexcept>
#include <string>

#include "defbal/admm/admm.hpp"
#include "defbal/admm/anderson.hpp"
#include "defbal/functions/l1_norm.hpp"
#include "defbal/functions/least_squares.hpp"
#include "defbal/inner/alternating_minimization.hpp"
#include "defbal/inner/fista_cd.hpp"
#include "defbal/inner/semismooth_newton.hpp"
#include "defbal/models/optimality_distance.hpp"
#include "defbal/outer/adaptive_relaxation.hpp"
#include "defbal/outer/fixed_relaxation.hpp"
#include "defbal/penalty/fixed_penalty.hpp"
#include "defbal/solve.hpp"
#include "methods.hpp"

// `run_method` for any matrix. Only methods.cpp and methods_sparse.cpp include this.
namespace lasso::generic {

template <class Matrix>
concept EigenMatrix = std::derived_from<Matrix, Eigen::EigenBase<Matrix>>;

template <std::copy_constructible Problem, defbal::PenaltyRule Penalty>
defbal::Result<> solve_as_in_paper(Method method, const Problem& problem, const Penalty& penalty,
                                   const MethodSettings& settings,
                                   const defbal::Options<>& options) {
  defbal::FixedRelaxation fixed;
  defbal::AdaptiveRelaxation adaptive;
  if (settings.preset) {
    const PaperParameters parameters = paper_parameters(*settings.preset, method);
    fixed.reset.after = adaptive.reset.after = parameters.reset_after;
    adaptive.strict_steps = parameters.strict_steps;
  }
  const defbal::AlternatingMinimization adss;
  defbal::FistaCd fista;
  if (settings.restart_momentum) fista.momentum = defbal::Momentum::restarted;

  switch (method) {
    case Method::alm_fista_cd:
      return defbal::Solver{problem, fixed, fista, penalty}.solve(options);
    case Method::alm_ar_fista_cd:
      return defbal::Solver{problem, adaptive, fista, penalty}.solve(options);
    case Method::alm_adss:
      return defbal::Solver{problem, fixed, adss, penalty}.solve(options);
    case Method::alm_ar_adss:
      return defbal::Solver{problem, adaptive, adss, penalty}.solve(options);
    default:
      return defbal::Solver{problem, defbal::Admm{}, penalty}.solve(options);
  }
}

template <std::copy_constructible Problem>
defbal::Result<> solve_by(Method method, const Problem& problem, const MethodSettings& settings,
                          const defbal::Options<>& options) {
  if (settings.preset) {
    if (!is_in_paper(method)) {
      throw std::invalid_argument("the paper has no preset for " + std::string(name_of(method)));
    }
    const defbal::FixedPenalty penalty{paper_parameters(*settings.preset, method).penalty};
    return solve_as_in_paper(method, problem, penalty, settings, options);
  }
  if (method == Method::solve) return defbal::solve(problem, options);
  if (method == Method::anderson) return defbal::Solver{problem, defbal::Anderson{}}.solve(options);
  if (method == Method::newton) {
    defbal::Solver solver{problem, defbal::AdaptiveRelaxation{}, defbal::SemismoothNewton{}};
    return solver.solve(options);
  }
  return solve_as_in_paper(method, problem, defbal::AutomaticPenalty{}, settings, options);
}

inline std::optional<double> distance_to_reach(const MethodSettings& settings) {
  if (settings.absolute_tolerance) return settings.absolute_tolerance;
  if (settings.preset && !settings.tolerance) return paper_optimality_distance;
  return std::nullopt;
}

/// At most a few thousand points, evenly spread on a logarithmic axis.
inline bool is_due(const std::vector<HistoryPoint>& history, long iteration) {
  return history.empty() || iteration > history.back().inner_iterations + iteration / 200;
}

template <EigenMatrix Matrix>
Outcome run(Method method, const Matrix& A, const Eigen::VectorXd& b, double nu,
            const MethodSettings& settings) {
  using Clock = std::chrono::steady_clock;
  defbal::OptimalityDistance distance{A, b, nu};
  Outcome outcome;
  Clock::time_point start = Clock::now();

  defbal::Options<> options;
  options.tolerance = settings.tolerance.value_or(options.tolerance);
  options.max_iterations = settings.max_iterations.value_or(options.max_iterations);
  options.time_limit = settings.time_limit.value_or(options.time_limit);
  if (const auto goal = distance_to_reach(settings))
    options.stopping_test = distance.at_most(*goal);
  options.callback = [&](const defbal::Iterate<>& at) {
    if (settings.progress) settings.progress(at.inner_iterations);
    if (settings.history && is_due(outcome.history, at.inner_iterations)) {
      const Clock::time_point pause = Clock::now();
      outcome.history.push_back({at.inner_iterations, distance(at.z)});
      start += Clock::now() - pause;
    }
    return defbal::Decision::proceed;
  };

  defbal::Problem problem{defbal::LeastSquares{A, b}, defbal::L1Norm{nu}};
  defbal::Result<> result = solve_by(method, problem, settings, options);
  outcome.seconds = std::chrono::duration<double>(Clock::now() - start).count();

  outcome.status = result.status;
  outcome.objective = problem.f.value(result.z) + problem.g.value(result.z);
  outcome.optimality_distance = distance(result.z);
  outcome.outer_iterations = result.outer_iterations;
  outcome.inner_iterations = result.inner_iterations;
  outcome.coefficients = std::move(result.z);
  if (!outcome.history.empty() && outcome.status == defbal::Status::converged) {
    outcome.history.back() = {outcome.inner_iterations, outcome.optimality_distance};
  }
  return outcome;
}

}  // namespace lasso::generic
