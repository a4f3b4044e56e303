#pragma once

#include <memory>
#include <utility>

#include "defbal/core/solver.hpp"
#include "defbal/mpi/collectively.hpp"
#include "defbal/mpi/detail/agreement.hpp"
#include "defbal/mpi/detail/consensus.hpp"
#include "defbal/mpi/detail/fingerprint.hpp"
#include "defbal/mpi/detail/shared_options.hpp"

namespace defbal::mpi {

/// min sum_i f_i(x) + g(x) by a first-order method, where rank i states Problem{f_i, g}. All ranks
/// give the same g and the same policies. Construction and `solve` are collective, and end in the
/// same way on every rank. The communicator must outlive the solves.
///
/// The solution is the result's z, which all ranks share; x and p are each rank's own.
///
///     mpi::Solver solver{MPI_COMM_WORLD, Problem{f_i, g}, AdaptiveRelaxation{}, FistaCd{}};
///     mpi::Solver admm{MPI_COMM_WORLD, Problem{f_i, g}, Admm{}, FixedPenalty{2}};
template <detail::AnyProblem P, OuterPolicy Outer, std::move_constructible Inner,
          PenaltyRule Penalty>
class Solver {
  static_assert(detail::ConsensusShare<P>,
                "defbal: a rank's problem takes no M, and its f needs prox(v, step, out)");

 public:
  using Scalar = typename P::Scalar;

  Solver(MPI_Comm communicator, P problem, Outer outer, Inner inner, Penalty penalty = {})
      : team_(std::make_unique<detail::Team>(communicator)),
        size_(problem.map.cols()),
        method_(outer, inner, penalty),
        local_(collectively(communicator, [&] {
          return Local(detail::consensus_problem(std::move(problem), team_.get()), std::move(outer),
                       std::move(inner), std::move(penalty));
        })) {
    using F = detail::FunctionF<P>;
    constexpr bool has_objective = HasValue<F, Scalar> && HasValue<detail::FunctionG<P>, Scalar>;
    detail::require_same(team_->ranks(),
                         {{"the size of x", static_cast<double>(size_)},
                          {"the scalar type", sizeof(Scalar), false},
                          {"whether f and g have values", has_objective ? 1 : 0, false},
                          {"whether f has a gradient", HasGradient<F, Scalar> ? 1 : 0, false},
                          {"the method and its parameters", method_.value(), false}});
  }

  Solver(MPI_Comm communicator, P problem, Inner method, Penalty penalty = {})
    requires detail::OneLoopMethod<Inner>
      : Solver(communicator, std::move(problem), Outer{}, std::move(method), std::move(penalty)) {}

  /// This rank's functions, to change b, a weight or a bound between solves.
  detail::FunctionF<P>& f() { return local_.f().function; }
  detail::FunctionG<P>& g() { return local_.g().function; }

  /// The time limit, the callback and the log may differ between ranks. A stopping test must hold
  /// on all of them.
  Result<Scalar> solve(const Options<Scalar>& options = {}, const WarmStart<Scalar>& start = {}) {
    const detail::Communicator& ranks = team_->ranks();
    detail::throw_together(ranks, detail::error_of([&] { validate(options, start); }));
    detail::require_same_options(ranks, options, start);

    Result<Scalar> result;
    team_->run({.time_limit = options.time_limit},
               [&] { result = local_.solve(detail::shared_options(options, *team_), start); });
    if (result.status == Status::stopped) result.status = *team_->ending();
    if (result.status != Status::numerical_failure) detail::require_same_g(ranks, result.z);
    return result;
  }

  /// Starts from an earlier result of this rank.
  template <std::same_as<Result<Scalar>> Earlier>
  Result<Scalar> solve(const Options<Scalar>& options, const Earlier& earlier) {
    WarmStart<Scalar> start;
    return solve(options, detail::copy_start(earlier, start));
  }

  /// Starts from that result of this rank, and overwrites it. Returns its status.
  Status resolve(Result<Scalar>& result, const Options<Scalar>& options = {}) {
    result = solve(options, result);
    return result.status;
  }

 private:
  using Local = defbal::Solver<detail::ConsensusProblem<P>, Outer, Inner, Penalty>;

  /// The arguments that are a rank's own. The loop rejects the others on all ranks alike.
  void validate(const Options<Scalar>& options, const WarmStart<Scalar>& start) {
    detail::require(options.time_limit >= 0, "time_limit", "non-negative", options.time_limit);
    detail::require_size("the size of f", detail::size_of(f()), "that of x", size_);
    detail::require_size("the size of g", detail::size_of(g()), "that of x", size_);
    Vector<Scalar> checked;
    detail::start_vector("the warm start's x", start.x, size_, checked);
    detail::start_vector("the warm start's z", start.z, size_, checked);
    detail::start_vector("the warm start's p", start.p, size_, checked);
  }

  std::unique_ptr<detail::Team> team_;  // The functions point to it, also after a move.
  Index size_;
  detail::Fingerprint method_;
  Local local_;
};

template <class P, OuterPolicy Outer, class Inner>
Solver(MPI_Comm, P, Outer, Inner) -> Solver<P, Outer, Inner, typename Outer::DefaultPenalty>;
template <class P, detail::OneLoopMethod Method,
          PenaltyRule Penalty = typename Method::DefaultPenalty>
Solver(MPI_Comm, P, Method, Penalty = {}) -> Solver<P, EveryStep, Method, Penalty>;

}  // namespace defbal::mpi
