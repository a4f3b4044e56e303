#pragma once

#include <functional>
#include <optional>

#include "defbal/core/limits.hpp"
#include "defbal/core/progress.hpp"
#include "defbal/core/types.hpp"

namespace defbal {

/// The three inequalities of the stopping test: on Mx - z, on s, and on the error of the objective.
enum class TestPart { primal, dual, gap };

/// The name of the enumerator.
constexpr const char* to_string(TestPart part) {
  return part == TestPart::primal ? "primal" : part == TestPart::dual ? "dual" : "gap";
}

/// The progress and the residuals after an inner step: one line of the log.
struct Record : Progress {
  double primal_residual = 0;  ///< |Mx - z|.
  double dual_residual = 0;    ///< |s|.
  /// An estimate of `Result::accuracy`, by sizes that may be some steps old.
  double accuracy = detail::infinity<double>;
  TestPart lagging = TestPart::primal;  ///< The part that sets it.
  /// On the first step after `solve` has changed its method, the name of the new one.
  const char* new_method = nullptr;
};

/// What a stopping test and a callback see. The vectors are valid during the call.
template <std::floating_point Scalar = double>
struct Iterate : Record {
  const Vector<Scalar>& x;
  const Vector<Scalar>& z;
  const Vector<Scalar>& p;  ///< The multiplier estimate that belongs to x and z.
  const Vector<Scalar>& s;  ///< A member of (the subdifferential of f at x) + M'p.
};

/// What a callback returns.
enum class Decision { proceed, stop };

namespace detail {
template <std::floating_point Scalar>
inline constexpr double default_tolerance = std::same_as<Scalar, float> ? 1e-4 : 1e-6;
}

template <std::floating_point Scalar = double>
struct Options {
  /// Relative accuracy of both residuals and of the objective: 1e-6, or 1e-4 in float.
  double tolerance = detail::default_tolerance<Scalar>;
  /// If set, every entry of Mx - z must also be this small.
  std::optional<double> constraint_tolerance{};
  long max_iterations = Limits{}.max_iterations;  ///< Inner iterations, in all.
  double time_limit = Limits{}.time_limit;        ///< Seconds.
  /// Replaces the test of the tolerances. Called after every inner iteration.
  std::function<bool(const Iterate<Scalar>&)> stopping_test{};
  /// Called after every inner iteration.
  std::function<Decision(const Iterate<Scalar>&)> callback{};
  /// Whether to fill `Result::log`, which is the one thing that allocates as a solve goes on.
  bool log = false;
  /// If set, a residual this small always passes, in place of the floor that follows the point.
  std::optional<double> absolute_tolerance{};
  /// Bytes for the work space and the factors of a method. By default three quarters of the
  /// physical memory, or of the limit that the system sets the process if that is less.
  std::optional<double> memory_limit{};
};

}  // namespace defbal
