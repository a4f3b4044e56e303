#pragma once

#include <algorithm>
#include <concepts>
#include <exception>
#include <optional>
#include <vector>

#include "defbal/core/limits.hpp"
#include "defbal/mpi/collectively.hpp"

namespace defbal::detail {

/// Keeps the ranks of a solve in step. What one rank alone knows (an exception, a wish to stop, its
/// clock) changes nothing at first: it rides on the next sum, and then all ranks act on it.
class Team {
 public:
  explicit Team(MPI_Comm communicator) : ranks_(communicator) {}

  const Communicator& ranks() const { return ranks_; }

  /// Collective. Runs a solve, and throws on every rank if anything has thrown on any.
  template <std::invocable Solve>
  void run(const Limits& limits, Solve solve) {
    state_ = {.budget = Budget(limits)};
    const std::exception_ptr escaped = error_of(solve);
    if (state_.error_is_shared) std::rethrow_exception(escaped);
    throw_together(ranks_, state_.error ? state_.error : escaped);
  }

  /// Runs the user's code, and keeps what it throws for the next sum. After that, runs no more.
  template <std::invocable Action>
  bool attempt(Action action) {
    if (!state_.error) state_.error = error_of(action);
    return !state_.error;
  }

  void ask_to_stop() { state_.wants_stop = true; }

  /// Collective. Adds up the ranks' sums, and throws on every rank if an attempt has failed on any.
  void reduce(double* sums, Index count) {
    message_.resize(flags + count);
    message_[failed] = state_.error ? 1 : 0;
    message_[stopping] = state_.wants_stop ? 1 : 0;
    message_[late] = state_.budget->exhausted(0) ? 1 : 0;
    std::copy_n(sums, count, message_.data() + flags);
    ranks_.sum(message_.data(), flags + count);
    std::copy_n(message_.data() + flags, count, sums);

    if (message_[failed] > 0) {
      state_.error_is_shared = true;
      throw_together(ranks_, state_.error);
    }
    if (message_[late] > 0) state_.ending = Status::time_limit;
    if (message_[stopping] > 0) state_.ending = Status::stopped;
  }

  /// Collective.
  bool all_hold(bool condition) {
    double exceptions = condition ? 0 : 1;
    reduce(&exceptions, 1);
    return exceptions == 0;
  }

  /// Why the solve is to end, as of the last sum: the same on every rank.
  std::optional<Status> ending() const { return state_.ending; }

 private:
  enum Flag { failed, stopping, late, flags };

  struct State {
    std::optional<Budget> budget{};
    std::exception_ptr error{};
    bool error_is_shared = false;
    bool wants_stop = false;
    std::optional<Status> ending{};
  };

  Communicator ranks_;
  State state_;
  std::vector<double> message_;
};

}  // namespace defbal::detail
