#pragma once

#include <string>
#include <utility>

#include "defbal/core/detail/splitting/split_process.hpp"
#include "defbal/core/outer_loop.hpp"

// One solve of a subproblem's problem by given policies: what Solver and the plans of `solve`
// share.
namespace defbal::detail {

template <class Policy>
std::string name_of() {
  if constexpr (requires { Policy::name; }) {
    return Policy::name;
  } else {
    return "custom";
  }
}

template <class Outer, class Inner>
std::string method_name() {
  const std::string outer = name_of<Outer>();
  return (outer.empty() ? outer : outer + "-") + name_of<Inner>();
}

template <std::floating_point Scalar>
SolveLimits limits_of(const Options<Scalar>& options, const Budget& budget) {
  return {budget.deadline(), options.memory_limit};
}

/// The vectors of the subproblem, the stopping test and the searches for certificates.
template <std::floating_point Scalar>
double work_space_bytes(Index rows, Index cols) {
  constexpr double vectors = 30;
  return vectors * sizeof(Scalar) * static_cast<double>(rows + cols);
}

/// The functions stay within the user's reach, so they keep the deadline for one solve only.
template <AnyProblem P>
class SharedDeadline {
 public:
  SharedDeadline(Subproblem<P>& sub, const SolveLimits& limits) : sub_(sub), limits_(limits) {
    sub.deadline = limits.for_method();
    internals_of(sub.problem).has_cut_a_function.clear();
    let_interrupt(false);
  }
  SharedDeadline(const SharedDeadline&) = delete;
  SharedDeadline& operator=(const SharedDeadline&) = delete;
  // NOLINTNEXTLINE(bugprone-exception-escape): Blocks visits variants, which all have values.
  ~SharedDeadline() { share(sub_.deadline = Deadline()); }

  /// Outside the outer loop, nothing would catch an interruption.
  void let_interrupt(bool interrupts) {
    share(limits_.for_functions(interrupts, internals_of(sub_.problem).has_cut_a_function));
  }

 private:
  void share(const Deadline& deadline) {
    set_deadline(sub_.problem.f(), deadline);
    set_deadline(sub_.problem.g(), deadline);
  }

  Subproblem<P>& sub_;
  const SolveLimits& limits_;
};

/// Moves what a solve has found into the user's result, whose memory serves the next solve.
template <std::floating_point Scalar>
void overwrite(Result<Scalar>& result, Result<Scalar>& found, VectorPool<Scalar>& pool) {
  if (result.x.size() == found.x.size() && result.z.size() == found.z.size()) {
    for (Vector<Scalar>* v : {&result.x, &result.z, &result.p}) pool.give(*v);
  }
  found.term_starts.swap(result.term_starts);
  result = std::move(found);
}

/// `left` has the iterations and seconds that remain.
template <AnyProblem P, class Stepper, OuterPolicy Outer, PenaltyRule Penalty>
Result<typename P::Scalar> run(Subproblem<P>& sub, Stepper& stepper, const Outer& outer,
                               const Penalty& penalty,
                               const SolveSetting<typename P::Scalar>& setting,
                               const Limits& left) {
  using Scalar = typename P::Scalar;
  const WarmStart<Scalar>& start = setting.start;
  if (start.penalty) require_positive("the warm start's penalty", *start.penalty);
  SharedDeadline<P> shared(sub, setting.limits);
  sub.deadline.admit("the work space of a solve",
                     {.bytes = work_space_bytes<Scalar>(sub.problem.rows(), sub.problem.cols())});
  sub.start(start);
  ProcessOf<P, Stepper> process(sub, stepper, setting);

  if (start.x.size() > 0 && start.p.size() > 0 && process.starts_solved()) {
    return process.monitor().finish(
        {.status = Status::converged, .penalty = start.penalty.value_or(process.first_penalty())});
  }
  shared.let_interrupt(true);
  const Summary summary = augmented_lagrangian(process, outer, penalty, left);
  shared.let_interrupt(false);
  return process.monitor().finish(summary);
}

}  // namespace defbal::detail
