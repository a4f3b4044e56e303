#pragma once

#include <algorithm>
#include <cmath>

#include "defbal/inner/detail/interior/barrier.hpp"
#include "defbal/inner/detail/interior/cone_start.hpp"
#include "defbal/inner/detail/interior/model.hpp"
#include "defbal/inner/detail/interior/system.hpp"

namespace defbal::detail {

/// Mehrotra's predictor-corrector steps on the optimality conditions of the augmented Lagrangian.
/// The iterates carry on through an update of the multiplier or a change of c.
template <std::destructible Kkt>
class PredictorCorrector {
 public:
  using Doubles = Vector<double>;

  /// In the system's unit.
  static constexpr double first_penalty = 1e5;

  explicit PredictorCorrector(SparseFactorization<double> factorization) : system(factorization) {}

  InteriorSystem<Kkt> system;

  /// Goes from an x in the domain of f to the point whose rows are nearest to the least values that
  /// their knots allow.
  void start(InteriorModel& model, const Doubles& x, double c);

  /// The system must have the Hessian at x.
  void step(InteriorModel& model, double c);

  /// In the units of the objective, with the gap added to A: see docs/methods.md.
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
  static constexpr bool has_cones = InteriorSystem<Kkt>::has_blocks;
  static constexpr double flat = 1e-100;  ///< Stands for 0, and can be divided by.
  /// Second differences of 10000 points need all of it.
  static constexpr double largest_penalty = 1e14;
  static constexpr double least_gap_ratio = 0.01;  ///< That c and the regularisation follow.

  /// Sets p_bar, s and the curvatures of the smooth parts from z and the barrier.
  void evaluate_rows(InteriorModel& model) {
    model.smooth_part(at_.z, slopes_, at_.curvatures);
    at_.curvatures += equations_;
    at_.p = (equations_.array() > 0).select(at_.p, kink_slopes_ + slopes_);
    entrywise_.add_multipliers(at_.p);
    model.apply_adjoint(at_.p, s_);
    s_ += gradient_;
  }

  double squared_violation(double c) const {
    return (at_.p - p_).cwiseAbs2().dot(system.inverse_row_weights()) / c;
  }

  template <std::invocable<BarrierBlock<double>&> Visit>
  void for_each_block(const InteriorModel& model, Visit visit) {
    visit(entrywise_);
    for (const auto& cone : model.cones()) visit(*cone);
  }

  double gap_after(const InteriorModel& model, StepLengths lengths) {
    double gap = 0;
    for_each_block(model,
                   [&](BarrierBlock<double>& block) { gap += block.gap_after(at_, lengths); });
    return gap;
  }

  /// The predictor tells how far the gap could fall, and the corrector aims at the cube of that.
  /// The boundary of a cone is curved, so where it cuts the predictor short, the corrector aims
  /// only at the square, and stays further inside.
  StepLengths find_direction(const InteriorModel& model, double c) {
    // A gap far below U does nothing for the criterion, and would fix the active rows too soon.
    const double least_centering = (std::min)(1.0, 1e-4 * squared_violation(c) / gap_);
    double ratio = 0;
    double reach = 1;
    system.factor_for(c, at_.inverse_curvatures, [&] {
      aim(model, 0, false);
      if (has_barrier()) {
        system.solve_unrefined(at_.top, at_.bottom, at_.dx, at_.dp);
        const StepLengths predictor = follow(model, 1);
        reach = (std::min)(predictor.primal, predictor.dual);
        ratio = std::clamp(gap_after(model, predictor) / gap_, 0.0, 1.0);
        const double power = has_cones ? (std::max)(2.0, 3 * reach * reach) : 3;
        const double centering = (std::max)(std::pow(ratio, power), least_centering);
        aim(model, centering * gap_ / static_cast<double>(degree_), true);
      }
      return system.solve(at_.top, at_.bottom, at_.dx, at_.dp);
    });
    return follow(model, has_cones ? 0.9 + 0.099 * reach : std::clamp(1 - ratio, 0.99, 0.999));
  }

  void aim(const InteriorModel& model, double goal, bool is_corrector) {
    at_.top = -s_;
    at_.bottom = at_.violation;
    for_each_block(model, [&](BarrierBlock<double>& block) { block.aim(goal, is_corrector, at_); });
  }

  /// The step lengths that go at most this share of the way to the boundary.
  StepLengths follow(const InteriorModel& model, double share) {
    at_.dz = (at_.dp + at_.offsets).cwiseProduct(at_.inverse_curvatures);
    StepLengths longest{1 / share, 1 / share};
    for_each_block(model, [&](BarrierBlock<double>& block) { block.follow(at_, longest); });
    if (model.needs_equal_lengths())
      longest.primal = longest.dual = (std::min)(longest.primal, longest.dual);
    return {share * longest.primal, share * longest.dual};
  }

  double length_within_domain(InteriorModel& model) {
    if (model.f_is_quadratic()) return 1;
    double length = 1;
    while (length > 0 && !model.evaluate(x_ + length * at_.dx, trial_mx_, trial_gradient_))
      length /= 2;
    // The edge of the domain may be just beyond.
    return length < 1 ? length / 2 : length;
  }

  /// By how much the slope of the smooth parts along the direction grows over a step.
  double change_of_slope(InteriorModel& model, double length) {
    trial_z_ = at_.z + length * at_.dz;
    model.smooth_part(trial_z_, at_.offsets, at_.bottom);
    const double of_g = (at_.offsets - slopes_).dot(at_.dz);
    if (model.f_is_quadratic()) return of_g;
    if (!model.evaluate(x_ + length * at_.dx, trial_mx_, trial_gradient_)) return infinity<double>;
    return of_g + (trial_gradient_ - gradient_).dot(at_.dx);
  }

  /// Where the smooth parts bend, one step length is halved until their slope changes over it by no
  /// more than the whole model's does over one and a half full steps. A quadratic would allow two.
  StepLengths damped(InteriorModel& model, StepLengths lengths) {
    if (model.f_is_quadratic() && change_of_slope(model, lengths.primal) == 0) return lengths;
    double predicted = -at_.dx.dot(s_) - at_.dp.dot(at_.violation + at_.dz);
    for (Index i = 0; i < at_.z.size(); ++i) {
      if (!is_equation(i)) predicted += at_.curvatures[i] * at_.dz[i] * at_.dz[i];
    }
    double length = (std::min)(lengths.primal, lengths.dual);
    while (length > 0 && !(change_of_slope(model, length) <= 1.5 * std::abs(predicted)))
      length /= 2;
    return {length, length};
  }

  EntrywiseBarrier<typename Kkt::Scalar> entrywise_;
  NewtonStep<double> at_;  // Its p is p_bar.
  bool is_stuck_ = false;
  Index degree_ = 0;
  double gap_ = 0;
  double wanted_penalty_ = first_penalty;
  double gap_ratio_ = 1;
  Doubles x_, anchor_, gradient_, s_, trial_gradient_, mx_, p_, slopes_;
  Doubles equations_;    // Infinite for an equation, and otherwise 0.
  Doubles kink_slopes_;  // That the barrier leaves to the smooth part.
  Doubles active_knots_, trial_z_, trial_mx_;
};

template <std::destructible Kkt>
void PredictorCorrector<Kkt>::start(InteriorModel& model, const Doubles& x, double c) {
  x_ = x;
  model.evaluate(x_, mx_, gradient_);
  for (Doubles* v : {&at_.z, &kink_slopes_, &slopes_, &equations_, &at_.curvatures, &at_.offsets,
                     &at_.p, &at_.dz, &at_.dp})
    v->setZero(mx_.size());
  at_.inverse_curvatures = system.inverse_row_weights() / system.unit();
  entrywise_.clear();
  for (Index i = 0; i < at_.z.size(); ++i) {
    const Shape<double> term = model.shape(i, 0);
    at_.z[i] = std::clamp(0.0, term.lower, term.upper);
    if (term.lower == term.upper && std::isinf(term.below) && std::isinf(term.above)) {
      equations_[i] = infinity<double>;
      at_.inverse_curvatures[i] = 0;
    } else {
      kink_slopes_[i] = entrywise_.add(i, term);
    }
    // A weight would couple it with a cone.
    if (has_cones && is_free(term)) at_.inverse_curvatures[i] /= flat;
  }
  at_.top = -gradient_;
  at_.bottom = at_.z - mx_;
  ConeStart<double> cones(model.cones(), system.row_scales(), system.unit(), at_);
  if constexpr (has_cones) cones.set_weights(mx_);
  system.factor_for(c, at_.inverse_curvatures,
                    [&] { return system.solve(at_.top, at_.bottom, at_.dx, at_.p); });
  x_ += length_within_domain(model) * at_.dx;
  model.evaluate(x_, mx_, gradient_);
  at_.z = (equations_.array() > 0).select(at_.z, mx_);
  Shifts shifts;
  if constexpr (has_cones) shifts = cones.move_inside(mx_);
  entrywise_.start(at_.z, at_.p, system.row_scales(), system.unit(), shifts);
  degree_ = 0;
  for_each_block(model, [&](const BarrierBlock<double>& block) { degree_ += block.degree(); });
  gap_ = gap_after(model, {0, 0});
  active_knots_.setConstant(at_.z.size(), not_a_number<double>);
  evaluate_rows(model);
  p_ = at_.p;
  if constexpr (has_cones) p_.setZero();  // So deep a start says nothing of the multiplier.
  anchor_ = x_;
  wanted_penalty_ = c / system.unit();
  gap_ratio_ = 1;
  is_stuck_ = false;
}

template <std::destructible Kkt>
void PredictorCorrector<Kkt>::step(InteriorModel& model, double c) {
  if (is_stuck_) return;
  for_each_block(model, [&](BarrierBlock<double>& block) { block.linearize(at_); });
  at_.inverse_curvatures = at_.curvatures.cwiseMax(flat * system.unit()).cwiseInverse();
  at_.violation = at_.z - mx_ + (at_.p - p_).cwiseProduct(system.inverse_row_weights()) * (1 / c);

  if constexpr (has_cones) system.follow_iterates(at_.z, at_.p);
  const StepLengths longest = find_direction(model, c);
  // Iterates that have run off in a cone are a stall, which the search for a certificate can
  // follow.
  is_stuck_ = has_cones && !(at_.dx.allFinite() && std::isfinite(gap_after(model, longest)));
  if (is_stuck_) return;
  const StepLengths lengths = damped(model, longest);
  const double gap = std::exchange(gap_, gap_after(model, lengths));
  x_ += lengths.primal * at_.dx;
  at_.z += lengths.primal * at_.dz;
  at_.p += lengths.dual * at_.dp;
  active_knots_.setConstant(not_a_number<double>);
  entrywise_.move(lengths, at_.bottom = system.inverse_row_weights() / system.unit(),
                  active_knots_);
  model.evaluate(x_, mx_, gradient_);
  evaluate_rows(model);

  gap_ratio_ = std::clamp(has_barrier() ? gap_ / gap : 0, least_gap_ratio, 1.0);
  system.reduce_regularization(gap_ratio_);
  // A deep start leaves the gap further to fall, which must not take c to where it spoils solves.
  double deepest = 1;
  for (const auto& cone : model.cones()) deepest = (std::max)(deepest, cone->start_depth());
  wanted_penalty_ = (std::min)(wanted_penalty_ / gap_ratio_, largest_penalty / deepest);
}

#ifdef DEFBAL_SEPARATE_COMPILATION
extern template class PredictorCorrector<KktOf<Storage::dense>>;
extern template class PredictorCorrector<KktOf<Storage::sparse>>;
#endif

}  // namespace defbal::detail
