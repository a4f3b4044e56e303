#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <utility>

#include "defbal/inner/detail/interior/formulation.hpp"

namespace defbal::detail {

/// Semismooth Newton steps between complementary points: z is from the prox of g, and p_bar a true
/// subgradient there. They leave the interior iterates alone.
///
/// A row at a kink or a bound is an equation, so without cones a step ends a solve exactly if the
/// right rows are active. The Jacobian of a cone's projection is its weight at a point of the
/// central path whose gap is as small as the squared residuals.
template <AnyProblem P>
class Polishing {
 public:
  using Scalar = typename P::Scalar;
  using Doubles = Vector<double>;

  explicit Polishing(Formulation& formulation)
      : model_(formulation.stated), form_(formulation.form), system_(formulation.method.system) {}

  /// Starts from the subproblem's x and this p.
  void start(Subproblem<P>& sub, const Vector<Scalar>& p) {
    p_ = in_double(p);
    model_.evaluate(x_ = in_double(sub.x), z_, gradient_);
    set_prox_steps();
    project(sub);
  }

  /// Starts from an interior point without cones. Each row goes to the knot where it seems to end,
  /// or else takes the slope that g has at Mx.
  void start_at_predicted_rows(Subproblem<P>& sub, const PredictorCorrector<double>& interior) {
    gradient_ = interior.gradient();
    z_ = interior.mx();
    p_ = interior.p_bar();
    model_.smooth_part(z_, slopes_, at_.curvatures);
    for (Index i = 0; i < z_.size(); ++i) {
      const Shape<double>& term = model_.shapes[i];
      const double below = std::isfinite(term.below) && z_[i] < term.lower ? term.below : 0;
      const double above = std::isfinite(term.above) && z_[i] > term.upper ? term.above : 0;
      const double knot = interior.active_knot(i);
      const bool is_free = std::isnan(knot);
      p_[i] = choose(is_free && !interior.is_equation(i), slopes_[i] + (above - below), p_[i]);
      z_[i] = choose(is_free, z_[i], knot);
    }
    set_prox_steps();
    project(sub);
  }

  /// Returns whether the step has halved the residuals. The system must have the Hessian at the
  /// subproblem's x.
  bool step(Subproblem<P>& sub) {
    const InteriorSettings& settings = system_.settings;
    const double first = set_right_side(sub);
    if (!linearize(sub, first)) return false;
    const Regularization usual =
        std::exchange(system_.regularization, {.primal = settings.polishing_regularization});
    system_.factor_for(settings.polishing_penalty * system_.unit(), at_.inverse_curvatures,
                       settings.most_polishing_factorizations,
                       [&] { return system_.solve(at_.top, at_.bottom, at_.dx, at_.dp); });
    system_.regularization = usual;

    // While the linearisation holds, the factor also takes out what the proximal terms have left.
    const std::uint64_t active = signature_;
    double residual = first;
    for (int round = 1; move(sub); ++round) {
      const double before = std::exchange(residual, set_right_side(sub));
      const bool holds =
          has_cones() ? residual <= before / settings.round_gain : signature_ == active;
      if (!holds || round == settings.polishing_rounds) break;
      system_.solve_unrefined(at_.top, at_.bottom, at_.dx, at_.dp);
    }
    return residual < first / 2;
  }

  /// A hash of the active rows of a problem without cones.
  std::uint64_t signature() const { return signature_; }

 private:
  /// Which rows are active is as good as random, so a branch would be mispredicted.
  static double choose(bool condition, double if_true, double if_false) {
    const double both[] = {if_false, if_true};
    return both[condition];
  }

  bool has_cones() const { return !form_.cones.empty(); }

  /// The step of the prox in row k of the system.
  double prox_step(Index k) const { return 1 / (std::pow(system_.row_scales()[k], 2) * unit_); }

  void set_prox_steps() {
    unit_ = system_.unit();
    if (!has_cones()) {
      steps_ = system_.inverse_row_weights() * (1 / unit_);
      return;
    }
    form_.to_own_rows(z_, at_.z);
    form_.to_own_rows(form_.unbalance(rows_ = p_), at_.p);
    const double ratio = system_.size_ratio(at_.z += form_.offsets, at_.p);
    const double farthest = system_.settings.farthest_unit;
    if (std::isnormal(ratio)) unit_ = std::clamp(ratio, unit_ / farthest, unit_ * farthest);
    steps_.resize(z_.size());
    for_each_entry(form_.transform, [&](Index k, Index i, double /*factor*/) {
      if (k < form_.end_of_cones) steps_[i] = prox_step(k);
    });
  }

  /// Sets the subproblem's z, p_bar and s from the estimates z_ and p_.
  void project(Subproblem<P>& sub) {
    rounded_steps_ = steps_.template cast<Scalar>();
    shifted_ = (z_ + p_.cwiseProduct(in_double(rounded_steps_))).template cast<Scalar>();
    sub.problem.block_prox_g(shifted_, rounded_steps_, sub.z);
    if (!has_cones()) differentiate_prox(sub);
    signature_ = 0;
    for (Index i = 0; i < p_.size(); ++i) {
      const bool is_active = has_cones() ? shifted_[i] != sub.z[i] : derivatives_[i] == 0;
      const double c = 1 / steps_[i];
      // The first keeps the digits of a p that is small beside z, and the second its exact zeros.
      sub.p_bar[i] = static_cast<Scalar>(
          choose(is_active, p_[i] + c * (z_[i] - sub.z[i]), c * (shifted_[i] - sub.z[i])));
      signature_ = signature_ * 0x9E3779B97F4A7C15 + is_active;
    }
    sub.problem.apply_adjoint(sub.p_bar, sub.s_x);
    sub.s_x += gradient_.template cast<Scalar>();
    sub.complementarity = {};
  }

  /// Sets the derivative of the last prox in each row that is in no cone. A g that is not separable
  /// has none to give, so its shapes tell.
  void differentiate_prox(Subproblem<P>& sub) {
    derivatives_.resize(shifted_.size());
    if constexpr (Separable<FunctionG<P>, Scalar> || Erased<FunctionG<P>>) {
      if (sub.problem.g_offers().separable)
        return sub.problem.block_prox_g_diagonal(shifted_, rounded_steps_, derivatives_);
    }
    model_.smooth_part(rows_ = in_double(sub.z), slopes_, at_.curvatures);
    for (Index i = 0; i < rows_.size(); ++i) {
      const Shape<double>& term = model_.shapes[i];
      const bool is_active =
          (rows_[i] == term.lower && term.below > 0) || (rows_[i] == term.upper && term.above > 0);
      derivatives_[i] =
          is_active ? 0 : static_cast<Scalar>(1 / (1 + steps_[i] * at_.curvatures[i]));
    }
  }

  /// Returns the length of both residuals, in the equilibrated system.
  double set_right_side(const Subproblem<P>& sub) {
    at_.top = -in_double(sub.s_x);
    form_.to_own_rows(rows_ = in_double(sub.z - sub.mx), at_.bottom);
    const double dual = at_.top.cwiseAbs2().cwiseQuotient(system_.column_weights()).sum();
    return std::sqrt(at_.bottom.cwiseProduct(system_.row_scales()).squaredNorm() +
                     dual * system_.unit() / (unit_ * unit_));
  }

  /// Sets the weights of the Newton system. Returns false if a cone has none at this point.
  bool linearize(Subproblem<P>& sub, double residual) {
    if (has_cones()) differentiate_prox(sub);
    at_.inverse_curvatures.setZero(at_.bottom.size());
    const Index separable_rows = has_cones() ? std::ssize(form_.sources) : at_.bottom.size();
    for (Index k = 0; k < separable_rows; ++k) {
      const Index i = has_cones() ? form_.sources[k] : k;
      const double slope = derivatives_[i];
      at_.inverse_curvatures[k] = steps_[i] * slope / (1 - slope);
    }
    return !has_cones() || scale_cones(sub, residual);
  }

  bool scale_cones(const Subproblem<P>& sub, double residual) {
    const InteriorSettings& settings = system_.settings;
    const Doubles& scales = system_.row_scales();
    form_.to_own_rows(rows_ = in_double(sub.z), at_.z);
    at_.z += form_.offsets;
    form_.to_own_rows(form_.unbalance(rows_ = in_double(sub.p_bar) - form_.cone_slopes), at_.p);
    at_.deadline = system_.deadline();
    const double size =
        at_.z.cwiseProduct(scales).norm() + at_.p.cwiseQuotient(scales).norm() / unit_;
    Index degree = std::ssize(form_.sources);
    for (const auto& cone : form_.cones) degree += cone->degree();
    const double smoothing =
        (std::max)(settings.smoothing * residual, settings.least_smoothing * size) /
        std::sqrt(degree);
    for (const auto& cone : form_.cones) {
      const Index k = cone->rows().start;
      cone->center(prox_step(k), smoothing / scales[k], at_);
      if (!cone->update_scaling(at_)) return false;
    }
    return true;
  }

  /// Takes no step that is not finite, or that leaves the domain of f. Returns whether it took one.
  bool move(Subproblem<P>& sub) {
    if (!at_.dx.allFinite() || !at_.dp.allFinite()) return false;
    x_ = in_double(sub.x);
    p_ = in_double(sub.p_bar);
    const bool moves = model_.evaluate(trial_x_ = x_ + at_.dx, z_, gradient_);
    if (moves) {
      form_.to_stated_rows(at_.dp, rows_);
      p_ += rows_;
    } else {
      model_.evaluate(x_, z_, gradient_);
    }
    project(sub);
    return moves;
  }

  InteriorModel& model_;
  const ConicForm& form_;
  InteriorSystem<double>& system_;
  double unit_ = 1;  // |p| / |z| in the equilibrated system.
  std::uint64_t signature_ = 0;
  NewtonStep<double> at_;  // In the rows of the system; the others are in those of z.
  Doubles x_, trial_x_, gradient_, z_, p_, slopes_, rows_, steps_;
  Vector<Scalar> rounded_steps_, shifted_, derivatives_;
};

}  // namespace defbal::detail
