#pragma once

namespace defbal {

/// How a solve ended. Misuse is no status: it throws std::invalid_argument.
enum class Status {
  converged,          ///< The stopping test holds at the returned point.
  iteration_limit,    ///< `max_iterations` inner iterations were spent.
  time_limit,         ///< `time_limit` seconds were spent.
  stopped,            ///< The callback asked to stop.
  stalled,            ///< Progress has ended short of the tolerance, as rounding errors make it do.
  infeasible,         ///< No x in the domain of f has Mx in the domain of g.
  unbounded,          ///< There is a feasible point, and the objective falls without limit.
  numerical_failure,  ///< A NaN or an infinity appeared.
};

/// The name of the enumerator.
constexpr const char* to_string(Status status) {
  switch (status) {
    case Status::converged:
      return "converged";
    case Status::iteration_limit:
      return "iteration_limit";
    case Status::time_limit:
      return "time_limit";
    case Status::stopped:
      return "stopped";
    case Status::stalled:
      return "stalled";
    case Status::infeasible:
      return "infeasible";
    case Status::unbounded:
      return "unbounded";
    case Status::numerical_failure:
      return "numerical_failure";
  }
  return "unknown";
}

}  // namespace defbal
