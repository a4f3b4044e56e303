#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include "defbal/cones/detail/orthant/barrier.hpp"
#include "defbal/inner/detail/interior/model.hpp"

namespace defbal::detail {

/// Mehrotra's predictor-corrector steps on the optimality conditions of the augmented Lagrangian
/// with the multiplier p, for n unknowns x and m rows z:
///
///     s = gradient f(x) + M' p_bar = 0,    v = z - Mx + (p_bar - p) / c = 0,
///
/// with p_bar a subgradient of g at z. The barriers replace that last condition by one of
/// centrality, whose linearisation is dz = D^-1 dp + r (see Barrier). Eliminating dz leaves
///
///     [ hessian f + delta I          M'       ] [dx]   [  -s   ]
///     [          M           -(1 / c + D^-1)  ] [dp] = [ v + r ],
///
/// which one factorisation solves for the predictor's r and the corrector's. An equation has
/// D^-1 = 0, and the rows of a cone have no 1 / c. The iterates carry on through an update of p or
/// a change of c.
template <std::same_as<double> Real>
class PredictorCorrector {
 public:
  using Doubles = Vector<Real>;

  InteriorSystem<Real> system;

  /// Goes from an x in the domain of f to the point whose rows are nearest to the least values that
  /// their knots allow.
  void start(InteriorModel& model, const Doubles& x, double c);

  /// The system must have the Hessian at x.
  void step(InteriorModel& model, double c);

  /// The error is in the units of the objective, with the gap added to A: see docs/workings.md.
  InnerError error(double c) const {
    return {.U = squared_violation(c),
            .S = s_.cwiseAbs2().cwiseQuotient(system.column_weights()).sum(),
            .A = std::abs((x_ - anchor_).dot(s_)) + gap_};
  }

  void update(double rho) {
    anchor_ -= rho * s_.cwiseQuotient(system.column_weights());
    p_ += rho * (at_.p - p_);
  }
  void reset_anchor() { anchor_ = x_; }

  /// c grows as the gap falls.
  double wanted_penalty() const { return wanted_penalty_ * system.unit(); }
  /// The share of the gap that the last step has left.
  double gap_ratio() const { return gap_ratio_; }
  bool is_stuck() const { return is_stuck_; }
  bool has_barrier() const { return degree_ > 0; }
  double gap() const { return gap_; }
  /// Whether the gap is as small as rounding lets it be, beside the terms of its sum.
  bool is_gap_rounding() const {
    return gap_ < 1e4 * epsilon<double> * at_.z.cwiseProduct(at_.p).template lpNorm<1>();
  }

  const Doubles& x() const { return x_; }
  const Doubles& z() const { return at_.z; }
  const Doubles& s() const { return s_; }
  const Doubles& mx() const { return mx_; }
  const Doubles& gradient() const { return gradient_; }
  const Doubles& p_bar() const { return at_.p; }
  bool is_equation(Index i) const { return equations_[i] > 0; }
  /// The kink or bound at which a row seems to end, or NaN.
  double active_knot(Index i) const { return active_knots_[i]; }

 private:
  static constexpr double flat = 1e-100;  ///< Stands for 0, and can be divided by.

  /// Sets p_bar and s from the barrier, and from the slopes and curvatures of the smooth parts at
  /// z.
  void evaluate_rows(InteriorModel& model) {
    at_.curvatures += equations_;
    at_.p = (equations_.array() > 0).select(at_.p, kink_slopes_ + slopes_);
    orthant_.add_multipliers(at_.p);
    model.apply_adjoint(at_.p, s_);
    s_ += gradient_;
  }

  double squared_violation(double c) const {
    return (at_.p - p_).cwiseAbs2().dot(system.inverse_row_weights()) / c;
  }

  template <std::invocable<Barrier<Real>&> Visit>
  void for_each_barrier(const InteriorModel& model, Visit visit) {
    visit(orthant_);
    for (const auto& cone : model.cones) visit(*cone);
  }

  double gap_after(const InteriorModel& model, StepLengths lengths) {
    double gap = 0;
    for_each_barrier(model,
                     [&](Barrier<Real>& barrier) { gap += barrier.gap_after(at_, lengths); });
    return gap;
  }

  bool update_scaling(const InteriorModel& model) {
    bool is_scaled = true;
    for_each_barrier(model,
                     [&](Barrier<Real>& barrier) { is_scaled &= barrier.update_scaling(at_); });
    return is_scaled;
  }

  /// The predictor tells how far the gap could fall, which decides the corrector's centring.
  StepLengths find_direction(const InteriorModel& model, double c) {
    const InteriorSettings& settings = system.settings;
    const double least_centering =
        (std::min)(1.0, settings.least_gap_beside_violation * squared_violation(c) / gap_);
    double ratio = 0;
    double length = 1;
    system.factor_for(c, at_.inverse_curvatures, settings.most_factorizations, [&] {
      set_right_side(model, 0, false);
      if (has_barrier()) {
        system.solve_unrefined(at_.top, at_.bottom, at_.dx, at_.dp);
        const StepLengths predictor = step_to_boundary(model, 1);
        length = (std::min)(predictor.primal, predictor.dual);
        ratio = std::clamp(gap_after(model, predictor) / gap_, 0.0, 1.0);
        const double power =
            (std::max)(settings.least_centering_power, settings.centering_power * length * length);
        const double centering = (std::max)(std::pow(ratio, power), least_centering);
        set_right_side(model, centering * gap_ / static_cast<double>(degree_), true);
      }
      return system.solve(at_.top, at_.bottom, at_.dx, at_.dp);
    });
    const double least = settings.least_step_fraction;
    const double most = settings.most_step_fraction;
    return step_to_boundary(model, settings.step_fraction_follows_gap
                                       ? std::clamp(1 - ratio, least, most)
                                       : least + (most - least) * length);
  }

  void set_right_side(const InteriorModel& model, double sigma_mu, bool is_corrector) {
    at_.top = -s_;
    at_.bottom = at_.violation;
    for_each_barrier(model, [&](Barrier<Real>& barrier) {
      barrier.add_right_side(sigma_mu, is_corrector, at_);
    });
  }

  /// Completes the direction, and returns the step lengths that go at most this fraction of the way
  /// to the boundary.
  StepLengths step_to_boundary(const InteriorModel& model, double fraction) {
    at_.dz = (at_.dp + at_.offsets).cwiseProduct(at_.inverse_curvatures);
    StepLengths longest{1 / fraction, 1 / fraction};
    for_each_barrier(model, [&](Barrier<Real>& barrier) {
      barrier.recover_direction(at_);
      longest = barrier.step_length(at_, longest);
    });
    if (model.needs_equal_lengths)
      longest.primal = longest.dual = (std::min)(longest.primal, longest.dual);
    return {fraction * longest.primal, fraction * longest.dual};
  }

  bool evaluate_trial(InteriorModel& model, double length) {
    trial_x_ = x_ + length * at_.dx;
    return model.evaluate(trial_x_, trial_mx_, trial_gradient_);
  }

  double length_within_domain(InteriorModel& model) {
    if (model.f_is_quadratic) return 1;
    double length = 1;
    while (length > 0 && !evaluate_trial(model, length)) length /= 2;
    // The edge of the domain may be just beyond.
    return length < 1 ? length / 2 : length;
  }

  /// By how much the slope of the smooth parts along the direction grows over a step.
  double change_of_slope(InteriorModel& model, double length) {
    trial_z_ = at_.z + length * at_.dz;
    model.smooth_part(trial_z_, trial_slopes_, trial_curvatures_);
    const double of_g = (trial_slopes_ - slopes_).dot(at_.dz);
    if (model.f_is_quadratic) return of_g;
    if (!evaluate_trial(model, length)) return infinity<double>;
    return of_g + (trial_gradient_ - gradient_).dot(at_.dx);
  }

  /// Where the smooth parts bend, one step length is halved until their slope changes over it by
  /// little more than the model predicts. The trial rows are left at the length that is returned.
  StepLengths damped(InteriorModel& model, StepLengths lengths) {
    if (model.f_is_quadratic && change_of_slope(model, lengths.primal) == 0) return lengths;
    double predicted = -at_.dx.dot(s_) - at_.dp.dot(at_.violation + at_.dz);
    for (Index i = 0; i < at_.z.size(); ++i) {
      if (!is_equation(i)) predicted += at_.curvatures[i] * at_.dz[i] * at_.dz[i];
    }
    double length = (std::min)(lengths.primal, lengths.dual);
    const double allowed = system.settings.most_change_of_slope * std::abs(predicted);
    while (!(change_of_slope(model, length) <= allowed) && length > 0) length /= 2;
    return {length, length};
  }

  OrthantBarrier<Real> orthant_;
  NewtonStep<Real> at_;  // Its p is p_bar.
  bool is_stuck_ = false;
  Index degree_ = 0;
  double gap_ = 0;
  double wanted_penalty_ = 1;
  double gap_ratio_ = 1;
  Doubles x_, anchor_, gradient_, s_, mx_, p_, slopes_;
  Doubles equations_;    // Infinite for an equation, and otherwise 0.
  Doubles kink_slopes_;  // What the barrier leaves to the smooth part.
  Doubles active_knots_;
  Doubles trial_x_, trial_gradient_, trial_mx_, trial_z_, trial_slopes_, trial_curvatures_;
};

template <std::same_as<double> Real>
void PredictorCorrector<Real>::start(InteriorModel& model, const Doubles& x, double c) {
  const InteriorSettings& settings = system.settings;
  at_.deadline = system.deadline();
  x_ = x;
  model.evaluate(x_, mx_, gradient_);
  for (Doubles* v : {&at_.z, &kink_slopes_, &slopes_, &equations_, &at_.curvatures, &at_.offsets,
                     &at_.p, &at_.dz, &at_.dp})
    v->setZero(mx_.size());
  at_.inverse_curvatures = system.inverse_row_weights() / system.unit();
  orthant_.clear();
  for (Index i = 0; i < at_.z.size(); ++i) {
    const Shape<double>& term = model.shapes[i];
    at_.z[i] = std::clamp(0.0, term.lower, term.upper);
    if (term.lower == term.upper && std::isinf(term.below) && std::isinf(term.above)) {
      equations_[i] = infinity<double>;
      at_.inverse_curvatures[i] = 0;
    } else {
      kink_slopes_[i] = orthant_.add(i, term);
    }
    if (is_free(term)) at_.inverse_curvatures[i] /= settings.free_row_weight;
  }
  at_.top = -gradient_;
  at_.bottom = at_.z - mx_;
  model.set_first_scaling(system, at_);
  system.factor_for(c, at_.inverse_curvatures, settings.most_factorizations,
                    [&] { return system.solve(at_.top, at_.bottom, at_.dx, at_.p); });
  x_ += length_within_domain(model) * at_.dx;
  const Doubles& first_mx = trial_z_ = mx_;
  model.evaluate(x_, mx_, gradient_);
  at_.z = (equations_.array() > 0).select(at_.z, mx_);
  const Shifts shifts = model.move_into_cones(system, at_, first_mx, mx_);
  orthant_.start(at_.z, at_.p, system.row_scales(), system.unit(), shifts);
  degree_ = 0;
  for_each_barrier(model, [&](const Barrier<Real>& barrier) { degree_ += barrier.degree(); });
  gap_ = gap_after(model, {0, 0});
  active_knots_.setConstant(at_.z.size(), not_a_number<double>);
  model.smooth_part(at_.z, slopes_, at_.curvatures);
  evaluate_rows(model);
  p_ = at_.p;
  if (!settings.anchors_first_multiplier) p_.setZero();
  anchor_ = x_;
  wanted_penalty_ = c / system.unit();
  gap_ratio_ = 1;
  is_stuck_ = false;
}

template <std::same_as<double> Real>
void PredictorCorrector<Real>::step(InteriorModel& model, double c) {
  const InteriorSettings& settings = system.settings;
  is_stuck_ = is_stuck_ || !update_scaling(model);
  if (is_stuck_) return;
  at_.inverse_curvatures = at_.curvatures.cwiseMax(flat * system.unit()).cwiseInverse();
  at_.violation = at_.z - mx_ + (at_.p - p_).cwiseProduct(system.inverse_row_weights()) * (1 / c);

  system.balance_regularization(at_.z, at_.p);
  const StepLengths longest = find_direction(model, c);
  is_stuck_ = settings.stalls_on_overflow &&
              !(at_.dx.allFinite() && std::isfinite(gap_after(model, longest)));
  if (is_stuck_) return;
  const StepLengths lengths = damped(model, longest);
  const double gap = std::exchange(gap_, gap_after(model, lengths));
  x_ += lengths.primal * at_.dx;
  at_.z.swap(trial_z_);
  slopes_.swap(trial_slopes_);
  at_.curvatures.swap(trial_curvatures_);
  at_.p += lengths.dual * at_.dp;
  active_knots_.setConstant(not_a_number<double>);
  orthant_.move(lengths, at_.bottom = system.inverse_row_weights() / system.unit(), active_knots_);
  model.evaluate(x_, mx_, gradient_);
  evaluate_rows(model);

  gap_ratio_ = std::clamp(has_barrier() ? gap_ / gap : 0, settings.least_gap_ratio, 1.0);
  system.reduce_regularization(gap_ratio_, x_, at_.dx, gap_);
  // A deep start leaves the gap further to fall, which must not take c to where it spoils solves.
  double deepest = 1;
  for (const auto& cone : model.cones) deepest = (std::max)(deepest, cone->start_depth());
  wanted_penalty_ = (std::min)(wanted_penalty_ / gap_ratio_, settings.largest_penalty / deepest);
}

#ifdef DEFBAL_SEPARATE_COMPILATION
extern template class PredictorCorrector<double>;
#endif

}  // namespace defbal::detail
