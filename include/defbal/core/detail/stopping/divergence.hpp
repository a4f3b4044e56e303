#pragma once

#include <algorithm>
#include <cmath>
#include <optional>

#include "defbal/core/detail/stopping/infeasibility.hpp"
#include "defbal/core/detail/stopping/unboundedness.hpp"

namespace defbal::detail {

/// Looks for a proof that a problem has no saddle point. Iterates that drift only raise the
/// suspicion, since a slow solve has them too; probes of f and g far along the drift decide.
template <AnyProblem P>
class DivergenceProbe {
 public:
  explicit DivergenceProbe(Subproblem<P>& sub)
      : sub_(sub), planes_(sub), rays_(sub), last_x_(sub.x), last_p_(sub.p) {}

  std::optional<Status> examine(const Measurements& now, long iteration) {
    least_dual_ = (std::min)(least_dual_, now.dual);
    // Newton's method runs off in a few steps, after which rounding hides the direction.
    if (iteration < next_examination_ && now.x <= 10 * last_.x) return std::nullopt;
    next_examination_ = iteration + (std::max)(4L, iteration / 4);

    const bool p_drifts = now.p > last_.p && lingers(now.primal, last_.primal);
    const bool x_drifts = now.x > (smooth_f ? 1 : 1.1) * last_.x && lingers(now.dual, last_.dual);
    std::optional<Status> verdict;
    if (iteration > 1 && p_drifts && planes_.separates(last_p_, now)) {
      verdict = Status::infeasible;
    } else if (iteration > 1 && x_drifts && rays_.falls_forever(last_x_, now.x, least_dual_)) {
      verdict = Status::unbounded;
    }
    last_ = now;
    last_x_ = sub_.x;
    last_p_ = sub_.p_bar;
    return verdict;
  }

 private:
  static constexpr bool smooth_f = HasGradient<FunctionF<P>, typename P::Scalar>;

  /// Without a gradient, a probe asks f for a prox with another step, which may cost it a
  /// factorisation. That takes firmer grounds.
  static bool lingers(double residual, double before) {
    if (smooth_f) return residual > before / 2;
    return residual > 0 && std::abs(residual - before) <= 0.01 * residual;
  }

  Subproblem<P>& sub_;
  PlaneProbe<P> planes_;
  RayProbe<P> rays_;
  long next_examination_ = 1;
  double least_dual_ = infinity<double>;
  Measurements last_;
  Vector<typename P::Scalar> last_x_, last_p_;
};

}  // namespace defbal::detail
