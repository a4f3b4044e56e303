#pragma once

#include <algorithm>
#include <cmath>
#include <optional>

#include "defbal/core/detail/stopping/unboundedness.hpp"

namespace defbal::detail {

/// Looks for a proof that a problem has no saddle point. Iterates that drift only raise the
/// suspicion, since a slow solve has them too; probes of f and g far along the drift decide.
template <AnyProblem P>
class DivergenceProbe {
 public:
  using Scalar = typename P::Scalar;

  DivergenceProbe(Subproblem<P>& sub, StoppingTest<P>& test)
      : search(sub, test), sub_(sub), rays_(sub, test.sizes) {
    last_x_ = sub.x;
    last_p_ = sub.p;
  }

  /// Infeasible comes first: a ray proves nothing without a feasible point.
  std::optional<Status> examine(const Measurements& now, long iteration) {
    least_dual_ = (std::min)(least_dual_, now.dual);
    // Newton's method runs off in a few steps, after which rounding hides the direction.
    const bool runs_off = now.x > 10 * last_.x;
    if (iteration < next_examination_ && !runs_off) return std::nullopt;
    next_examination_ = iteration + (std::max)(4L, iteration / 4);

    const bool p_drifts = now.p > last_.p && lingers(now.primal, last_.primal);
    const bool x_drifts = now.x > (smooth_f ? 1 : 1.1) * last_.x && lingers(now.dual, last_.dual);
    if (iteration > 1 && x_drifts && !has_ray_)
      has_ray_ = rays_.finds_ray(last_x_, now.x, least_dual_);
    if (has_ray_) {
      search.finish();
    } else if (iteration > 1 && (p_drifts || (x_drifts && runs_off))) {
      search.advance(iteration, last_p_ = sub_.p_bar - last_p_);
    }
    last_ = now;
    last_x_ = sub_.x;
    last_p_ = sub_.p_bar;
    return verdict();
  }

  /// For a solve that has no other hope.
  std::optional<Status> examine_thoroughly() {
    search.finish_with_less_margin();
    return verdict();
  }

  /// The proof of a status, in the user's units.
  Vector<Scalar> certificate(Status status) {
    if (status != Status::unbounded && status != Status::infeasible) return {};
    Vector<Scalar> proof = status == Status::unbounded ? rays_.direction() : search.normal();
    if (status == Status::infeasible) sub_.problem.scale(proof);
    return proof / static_cast<Scalar>(sub_.problem.norm(proof));
  }

  FeasibilitySearch<P> search;

 private:
  static constexpr bool smooth_f = HasGradient<FunctionF<P>, Scalar>;

  std::optional<Status> verdict() const {
    if (sub_.deadline.has_passed()) return Status::time_limit;
    if (search.verdict() == Feasibility::infeasible) return Status::infeasible;
    if (search.verdict() == Feasibility::feasible && has_ray_) return Status::unbounded;
    return std::nullopt;
  }

  /// Without a gradient, a probe asks f for a prox with another step, which may cost it a
  /// factorisation. That takes firmer grounds.
  static bool lingers(double residual, double before) {
    if (smooth_f) return residual > before / 2;
    return residual > 0 && std::abs(residual - before) <= 0.01 * residual;
  }

  Subproblem<P>& sub_;
  RayProbe<P> rays_;
  bool has_ray_ = false;
  long next_examination_ = 1;
  double least_dual_ = infinity<double>;
  Measurements last_;
  Vector<Scalar> last_x_, last_p_;
  Loan<Scalar> columns_loan_ = lend_columns(sub_.problem, {&last_x_});
  Loan<Scalar> rows_loan_ = lend_rows(sub_.problem, {&last_p_});
};

}  // namespace defbal::detail
