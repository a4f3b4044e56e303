#pragma once

#include <algorithm>
#include <cmath>
#include <optional>

#include "defbal/core/detail/stopping/entry_limits.hpp"
#include "defbal/core/detail/stopping/unboundedness.hpp"

namespace defbal::detail {

/// Looks for a proof that a problem has no saddle point. Iterates that drift only raise the
/// suspicion, since a slow solve has them too; probes of f and g far along the drift decide.
template <AnyProblem P>
class DivergenceProbe {
 public:
  using Scalar = typename P::Scalar;

  DivergenceProbe(Subproblem<P>& sub, EntryLimits<P>& limits, double tolerance)
      : sub_(sub),
        limits_(limits),
        search_(sub, limits, tolerance),
        rays_(sub, limits.first_slopes()),
        last_x_(sub.x),
        last_p_(sub.p) {}

  /// Infeasible comes first: a ray proves nothing without a feasible point.
  std::optional<Status> examine(const Measurements& now, long iteration) {
    least_dual_ = (std::min)(least_dual_, now.dual);
    // Newton's method runs off in a few steps, after which rounding hides the direction.
    const bool runs_off = now.x > 10 * last_.x;
    if (iteration < next_examination_ && !runs_off) return std::nullopt;
    next_examination_ = iteration + (std::max)(4L, iteration / 4);

    const bool p_drifts = now.p > last_.p && lingers(now.primal, last_.primal);
    const bool x_drifts = now.x > (smooth_f ? 1 : 1.1) * last_.x && lingers(now.dual, last_.dual);
    if (iteration > 1 && x_drifts && !has_ray_) {
      has_ray_ =
          rays_.falls_forever(last_x_, now.x, least_dual_) && rays_.is_open(limits_.row_lengths());
    }
    Feasibility found = Feasibility::unknown;
    const bool suspect = iteration > 1 && (p_drifts || (x_drifts && runs_off));
    if (has_ray_ || (suspect && limits_.has_bounds())) {
      found = search(has_ray_ ? thorough_steps : iteration / 4 + 4);
    }
    last_ = now;
    last_x_ = sub_.x;
    last_p_ = sub_.p_bar;
    return verdict(found);
  }

  /// For a solve that has no other hope.
  std::optional<Status> examine_thoroughly() { return verdict(search(thorough_steps)); }

  /// Gives a result that ended by `examine` its proof, in the scaled problem.
  void certify(Result<Scalar>& result) const {
    if (result.status == Status::infeasible) result.certificate = search_.normal();
    if (result.status != Status::unbounded) return;
    result.certificate = rays_.direction();
    result.x = search_.point();
    result.z = search_.image();
  }

 private:
  static constexpr bool smooth_f = HasGradient<FunctionF<P>, typename P::Scalar>;

  /// Enough for conjugate gradients on all but very ill-conditioned constraints.
  static constexpr long thorough_steps = 1000;

  Feasibility search(long steps) {
    last_p_ = sub_.p_bar - last_p_;
    return search_.advance(steps, last_p_);
  }

  std::optional<Status> verdict(Feasibility found) const {
    if (found == Feasibility::infeasible) return Status::infeasible;
    if (found == Feasibility::feasible && has_ray_) return Status::unbounded;
    return std::nullopt;
  }

  /// Without a gradient, a probe asks f for a prox with another step, which may cost it a
  /// factorisation. That takes firmer grounds.
  static bool lingers(double residual, double before) {
    if (smooth_f) return residual > before / 2;
    return residual > 0 && std::abs(residual - before) <= 0.01 * residual;
  }

  Subproblem<P>& sub_;
  EntryLimits<P>& limits_;
  FeasibilitySearch<P> search_;
  RayProbe<P> rays_;
  bool has_ray_ = false;
  long next_examination_ = 1;
  double least_dual_ = infinity<double>;
  Measurements last_;
  Vector<typename P::Scalar> last_x_, last_p_;
};

}  // namespace defbal::detail
