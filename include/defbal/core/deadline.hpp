#pragma once

#include <atomic>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <exception>
#include <memory>
#include <optional>
#include <stdexcept>

#include "defbal/core/detail/checks.hpp"
#include "defbal/core/detail/memory.hpp"

namespace defbal {
namespace detail {

/// What a factorisation or a step takes. The operations are those of a sparse factorisation; dense
/// kernels do about ten in the same time.
struct Cost {
  double operations = 0;
  double bytes = 0;
};

/// Refuses work that is over the limits of a solve, before any of it is done.
struct OverBudget : std::invalid_argument {
  OverBudget(const char* message, Cost counted, bool lacks_memory)
      : std::invalid_argument(message), cost(counted), is_for_memory(lacks_memory) {}

  Cost cost;
  bool is_for_memory;
};

/// Leaves a step that cannot return a partial result. The outer loop ends as `time_limit`.
struct DeadlinePassed : std::exception {};

class SolveLimits;

/// Whether a function has seen the deadline pass, and so may have returned an inexact prox. The
/// deadlines of the functions share it, and a copy has its own.
class CutFlag {
 public:
  CutFlag() = default;
  CutFlag(const CutFlag& /*other*/) {}
  // NOLINTNEXTLINE(bugprone-unhandled-self-assignment): it changes nothing.
  CutFlag& operator=(const CutFlag& /*other*/) { return *this; }
  ~CutFlag() = default;

  explicit operator bool() const { return *flag_; }
  void clear() { *flag_ = false; }

 private:
  friend class SolveLimits;

  std::shared_ptr<std::atomic<bool>> flag_ = std::make_shared<std::atomic<bool>>(false);
};

}  // namespace detail

/// When the time limit of a solve passes, for loops that may run long within one step. It also
/// carries the limits of that solve on a factorisation, which must reach the same places.
class Deadline {
 public:
  /// So many seconds from now; by default never.
  explicit Deadline(double seconds = detail::infinity<double>) : seconds_(seconds) {}

  bool has_passed() const {
    if (!std::isfinite(seconds_) || elapsed() < seconds_) return false;
    if (was_noticed_) *was_noticed_ = true;
    return true;
  }
  /// The seconds since it was set.
  double elapsed() const { return std::chrono::duration<double>(Clock::now() - start_).count(); }

  // The members below act only for the deadline of a solve, and not for one that a user has made.

  /// Whether `interrupt_if_passed` can ever throw.
  bool interrupts() const { return interrupts_ && std::isfinite(seconds_); }

  /// Ends the solve as `time_limit`, by an exception, if the time is up.
  void interrupt_if_passed() const {
    if (interrupts_ && has_passed()) throw detail::DeadlinePassed();
  }

  /// Whether so many bytes are within `Options::memory_limit`.
  bool has_room_for(double bytes) const {
    // Asking the system for the default would slow small solves down.
    constexpr double surely_available = 1e7;
    if (memory_limit_) return bytes <= *memory_limit_;
    return bytes <= surely_available || bytes <= detail::default_memory_limit();
  }

  /// To be called before a large allocation or factorisation. It throws if that is over
  /// `Options::memory_limit`, or if `solve` has cheaper steps to try first.
  void admit(const char* what, detail::Cost cost) const {
    const bool lacks_memory = !has_room_for(cost.bytes);
    if (!lacks_memory && cost.operations <= most_operations_) return;
    // A user sees only the refusals for memory, since `solve` handles the others.
    char message[256];
    std::snprintf(message, sizeof message, "defbal: %s needs %.3g bytes, but memory_limit is %.3g",
                  what, cost.bytes, memory_limit_.value_or(detail::default_memory_limit()));
    throw detail::OverBudget(message, cost, lacks_memory);
  }

 private:
  friend class detail::SolveLimits;
  using Clock = std::chrono::steady_clock;

  double seconds_;
  Clock::time_point start_ = Clock::now();
  bool interrupts_ = false;
  std::optional<double> memory_limit_ = detail::infinity<double>;  // Empty for the default.
  double most_operations_ = detail::infinity<double>;
  std::shared_ptr<std::atomic<bool>> was_noticed_;
};

namespace detail {

/// The deadlines that one solve hands out.
class SolveLimits {
 public:
  SolveLimits(const Deadline& time, std::optional<double> memory_limit)
      : deadline_(for_memory(time, memory_limit)) {
    deadline_.interrupts_ = true;
  }

  /// For a method that calls no function which could be cut short.
  static Deadline for_memory(Deadline time, std::optional<double> memory_limit) {
    require(memory_limit.value_or(1) > 0, "memory_limit", "positive", memory_limit.value_or(1));
    time.memory_limit_ = memory_limit;
    return time;
  }

  /// Limits each factorisation.
  void limit_operations(double most) { deadline_.most_operations_ = most; }

  const Deadline& for_method() const { return deadline_; }

  /// A prox has no cheaper form, so its operations are not limited.
  Deadline for_functions(bool interrupts, const CutFlag& has_cut) const {
    Deadline own = deadline_;
    own.interrupts_ = interrupts;
    own.most_operations_ = infinity<double>;
    own.was_noticed_ = has_cut.flag_;
    return own;
  }

 private:
  Deadline deadline_;
};

/// For a function whose prox iterates.
template <class F>
void set_deadline([[maybe_unused]] F& f, [[maybe_unused]] const Deadline& deadline) {
  if constexpr (requires { f.set_deadline(deadline); }) f.set_deadline(deadline);
}

}  // namespace detail
}  // namespace defbal
