#pragma once

#include <cmath>
#include <cstdint>

#include "defbal/inner/detail/interior/predictor_corrector.hpp"

namespace defbal::detail {

/// The point that is tested and returned: z from the prox of g, and p_bar a true subgradient there.
/// A full Newton step from it, with the active rows as equations, ends a solve exactly if those are
/// the right rows.
template <AnyProblem P, Storage Kind>
class ActiveSet {
 public:
  using Scalar = typename P::Scalar;
  using Doubles = Vector<double>;

  /// From the subproblem's x and p.
  void take_warm_start(Subproblem<P>& sub, const InteriorSystem<KktOf<Kind>>& system) {
    x_ = in_double(sub.x);
    SubproblemModel<P>(sub).evaluate(x_, z_, gradient_);
    p_ = in_double(sub.p);
    set_rows(sub, system);
  }

  /// Each row goes to the knot where it seems to end, or else takes the slope that g has at Mx.
  void take_interior_point(Subproblem<P>& sub, const PredictorCorrector<KktOf<Kind>>& interior) {
    const SubproblemModel<P> model(sub);
    gradient_ = interior.gradient();
    z_ = interior.mx();
    p_ = interior.p_bar();
    for (Index i = 0; i < z_.size(); ++i) {
      if (interior.is_equation(i)) continue;
      if (std::isnan(interior.active_knot(i))) {
        const Shape<double> term = model.shape(i, z_[i]);
        const double kink = z_[i] < term.lower ? -term.below : z_[i] > term.upper ? term.above : 0;
        p_[i] = term.slope + (std::isfinite(kink) ? kink : 0);
      } else {
        z_[i] = interior.active_knot(i);
      }
    }
    set_rows(sub, interior.system);
  }

  /// The system must have the Hessian at the subproblem's x.
  void step(Subproblem<P>& sub, InteriorSystem<KktOf<Kind>>& system) {
    const std::uint64_t active = signature_;
    const Regularization usual = std::exchange(system.regularization, {.primal = regularization});
    take_residuals(sub);
    system.factor_for(penalty * system.unit(), inverse_curvatures_,
                      [&] { return system.solve(top_, bottom_, dx_, dp_); });
    system.regularization = usual;
    // While the rows are the same, the factor also takes out what the proximal terms have left.
    for (int round = 1; move(sub, system) && signature_ == active && round < rounds; ++round) {
      take_residuals(sub);
      system.solve_unrefined(top_, bottom_, dx_, dp_);
    }
  }

  /// A hash of the active rows.
  std::uint64_t signature() const { return signature_; }

 private:
  // Each round gains about as many digits as these have; more would spoil the factor.
  static constexpr double penalty = 1e10;
  static constexpr double regularization = 1e-9;
  static constexpr int rounds = 3;

  /// Sets z, p_bar and s from the estimates z_ and p_.
  void set_rows(Subproblem<P>& sub, const InteriorSystem<KktOf<Kind>>& system) {
    inverse_curvatures_.resize(z_.size());
    const double unit_step = 1 / system.unit();
    signature_ = 0;
    for (Index i = 0; i < z_.size(); ++i) {
      const double inverse_c = system.inverse_row_weights()[i] * unit_step;
      const double c = 1 / inverse_c;
      const auto step = static_cast<Scalar>(inverse_c);
      const auto shifted = static_cast<Scalar>(z_[i] + p_[i] * step);
      const double slope = sub.problem.prox_g_derivative(i, shifted, step);
      sub.z[i] = sub.problem.prox_g(i, shifted, step);
      // The first keeps the digits of a p that is small beside z, and the second its exact zeros.
      sub.p_bar[i] = static_cast<Scalar>(slope == 0 ? p_[i] + c * (z_[i] - sub.z[i])
                                                    : c * (shifted - sub.z[i]));
      inverse_curvatures_[i] = inverse_c * slope / (1 - slope);
      if (slope == 0) signature_ = (signature_ + i + 1) * 0x9E3779B97F4A7C15;
    }
    sub.problem.apply_adjoint(sub.p_bar, sub.s_x);
    sub.s_x += gradient_.cast<Scalar>();
  }

  void take_residuals(const Subproblem<P>& sub) {
    top_ = -in_double(sub.s_x);
    bottom_ = in_double(sub.z - sub.mx);
  }

  /// Takes no step that is not finite, or that leaves the domain of f.
  bool move(Subproblem<P>& sub, const InteriorSystem<KktOf<Kind>>& system) {
    if (!dx_.allFinite() || !dp_.allFinite()) return false;
    SubproblemModel<P> model(sub);
    x_ = in_double(sub.x);
    p_ = in_double(sub.p_bar);
    const bool moves = model.evaluate(x_ + dx_, z_, gradient_);
    if (moves) {
      p_ += dp_;
    } else {
      model.evaluate(x_, z_, gradient_);
    }
    set_rows(sub, system);
    return moves;
  }

  std::uint64_t signature_ = 0;
  Doubles x_, gradient_, top_, dx_, z_, p_, inverse_curvatures_, bottom_, dp_;
};

}  // namespace defbal::detail
