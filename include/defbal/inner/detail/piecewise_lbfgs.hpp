#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>
#include <vector>

#include "defbal/core/policies.hpp"
#include "defbal/core/subproblem.hpp"
#include "defbal/inner/detail/domain.hpp"
#include "defbal/inner/detail/inverse_hessian.hpp"
#include "defbal/inner/detail/pieces.hpp"

namespace defbal::detail {

template <class P>
concept PiecewiseProblem = IdentityMap<MapM<P>> && HasShape<FunctionG<P>, typename P::Scalar>;

/// Quasi-Newton steps on f + g, for M = I and a g that states its kinks and bounds. An entry is
/// held on a kink while its least subgradient is 0. The others follow the L-BFGS direction, each as
/// far as the first kink that it meets. So z = x, and neither a multiplier nor a penalty is needed.
template <AnyProblem P>
class PiecewiseLbfgs {
 public:
  using Scalar = typename P::Scalar;

  explicit PiecewiseLbfgs(Index memory) : memory_(memory) {}

  std::optional<double> advise(const Progress& /*at*/, const Subproblem<P>& /*sub*/) const {
    return std::nullopt;
  }
  void update(Subproblem<P>& /*sub*/, double /*rho*/) {}
  void reset_anchor(Subproblem<P>& /*sub*/) {}

  void begin(Subproblem<P>& sub) {
    if (!sub.is_first) return;
    const Index n = sub.x.size();
    for (Vector<Scalar>* v : {&here_.gradient, &trial_.gradient, &here_.smooth_slopes,
                              &trial_.smooth_slopes, &curvatures_, &slopes_, &free_, &stops_}) {
      v->resize(n);
    }
    sub.problem.shapes_of_g(sub.x, shapes_);
    has_values_ = sub.problem.f_offers().value && sub.problem.g_offers().value;
    if (!starts_at(sub, sub.x) && !starts_at(sub, Vector<Scalar>::Ones(n)) &&
        !starts_between_bounds(sub)) {
      throw OutsideDomain();
    }
    target_ = here_.x;
    publish(sub);
    restart(sub);
  }

  InnerError step(Subproblem<P>& sub) {
    choose_direction(sub);
    if (search(sub)) {
      step_ = trial_.x - here_.x;
      change_ = trial_.gradient - here_.gradient;
      inverse_.learn(step_, change_);
      std::swap(here_, trial_);
      publish(sub);
    } else {
      restart(sub);
    }
    return {.U = 0, .S = squared_norm(sub.s_x), .A = 0};
  }

 private:
  static constexpr double least_decrease = 1e-4;  ///< The share of what the slope promises.
  static constexpr double flatness = 0.9;         ///< The share of the slope that a step may leave.
  static constexpr double least_factor = 0.1;
  static constexpr int most_trials = 60;
  /// The share of its way that an entry keeps from a kink at which f is not finite.
  static constexpr Scalar shortfall = static_cast<Scalar>(0.01);

  struct Point {
    Vector<Scalar> x;
    Vector<Scalar> gradient;       ///< That of f plus that of the smooth part of g.
    Vector<Scalar> smooth_slopes;  ///< The share of g in that.
    double value = 0;              ///< f + g, if both have a value.
  };

  /// These two return whether the point is in the domain of f.
  bool set_value(Subproblem<P>& sub, Point& point) const {
    const VectorIn<Scalar> x = point.x;
    if constexpr (HasValue<FunctionF<P>, Scalar> && HasValue<FunctionG<P>, Scalar>) {
      if (has_values_) {
        point.value = static_cast<double>(sub.problem.f().value(x)) + sub.problem.g().value(x);
        return std::isfinite(point.value);
      }
    }
    return admits<Scalar>(sub.problem.f(), x);
  }
  bool set_gradient(Subproblem<P>& sub, Point& point) {
    sub.problem.f().gradient(VectorIn<Scalar>(point.x), VectorOut<Scalar>(point.gradient));
    sub.problem.smooth_part_of_g(point.x, point.smooth_slopes, curvatures_);
    point.gradient += point.smooth_slopes;
    return point.gradient.allFinite();
  }

  bool starts_at(Subproblem<P>& sub, const Vector<Scalar>& x) {
    here_.x = x;
    for (Index i = 0; i < x.size(); ++i) here_.x[i] = pieces(i).nearest_allowed(x[i]);
    return set_value(sub, here_) && set_gradient(sub, here_);
  }
  bool starts_between_bounds(Subproblem<P>& sub) {
    for (Index i = 0; i < stops_.size(); ++i) stops_[i] = pieces(i).inner_point();
    return starts_at(sub, stops_);
  }

  Pieces<Scalar> pieces(Index i) const { return {shapes_[i]}; }

  /// Forgets all curvature. The next step has unit length.
  void restart(const Subproblem<P>& sub) {
    const double scale = 1 / std::sqrt(squared_norm(sub.s_x));
    inverse_.start(sub.x.size(), memory_, static_cast<Scalar>(std::isfinite(scale) ? scale : 1));
  }

  /// s is the least subgradient. An entry that fell short of a kink and would be held there has
  /// that kink as its z.
  void publish(Subproblem<P>& sub) {
    sub.x = sub.mx = sub.z = here_.x;
    for (Index i = 0; i < sub.x.size(); ++i) {
      const Pieces<Scalar> term = pieces(i);
      const Scalar pull = -here_.gradient[i];
      if (term.nearest_slope(target_[i], pull) == pull) sub.z[i] = target_[i];
      slopes_[i] = term.nearest_slope(sub.z[i], pull);
      sub.p_bar[i] = slopes_[i] + here_.smooth_slopes[i];
      sub.s_x[i] = slopes_[i] - pull;
      free_[i] = sub.s_x[i] == 0 && term.is_kink(sub.z[i]) ? 0 : 1;
    }
  }

  /// Also sets where each entry must stop, and the slope of the piece that it moves on.
  void choose_direction(const Subproblem<P>& sub) {
    direction_ = -sub.s_x;
    inverse_.multiply(direction_, free_);
    for (Index i = 0; i < direction_.size(); ++i) {
      const Pieces<Scalar> term = pieces(i);
      const Scalar x = here_.x[i];
      if (term.is_kink(x) && direction_[i] * sub.s_x[i] > 0) direction_[i] = 0;
      stops_[i] = free_[i] == 0 ? sub.z[i] : term.next_kink(x, direction_[i]);
      if (!term.is_kink(x)) slopes_[i] = term.nearest_slope(x, 0);
    }
  }

  struct Moves {
    bool reaches_kink = false;
    bool can_go_on = false;  ///< Whether a longer step would be another.
  };

  Moves set_trial(Scalar length, bool falls_short) {
    Moves moves;
    trial_.x = here_.x;
    for (Index i = 0; i < target_.size(); ++i) {
      const Scalar distance = stops_[i] - here_.x[i];
      const bool stops = free_[i] == 0 || std::abs(length * direction_[i]) >= std::abs(distance);
      target_[i] = stops ? stops_[i] : here_.x[i] + length * direction_[i];
      moves.reaches_kink |= stops && distance != 0;
      moves.can_go_on |= !stops && direction_[i] != 0;
      if (!stops || !falls_short) {
        trial_.x[i] = target_[i];
      } else if (const Scalar x = stops_[i] - shortfall * distance; std::isnormal(x - stops_[i])) {
        trial_.x[i] = x;
      }
    }
    return moves;
  }

  double slope_along_step(const Point& point) const {
    return inner_product(point.gradient + slopes_, step_);
  }

  /// What a trial shows.
  struct Verdict {
    bool is_better = false;
    bool is_outside = false;
    double factor = 0.5;  ///< For the length of the next trial; 1 if none is needed.
  };

  /// The straight way to a trial lies within one piece of g, so f + g is smooth and convex along
  /// it. Values judge it, or slopes where the values are missing or differ only by rounding.
  Verdict judge(Subproblem<P>& sub) {
    const Verdict outside{.is_outside = true, .factor = least_factor};
    const auto shorter = [](double factor) {
      return Verdict{.factor = std::clamp(factor, least_factor, 0.9)};
    };
    step_ = trial_.x - here_.x;
    const double slope = slope_along_step(here_);
    if (!(slope < 0)) return {};
    if (!set_value(sub, trial_)) return outside;
    const double rise = trial_.value - here_.value;
    const bool falls = has_values_ && rise <= least_decrease * slope;
    if (!falls && rise > rounding_of_values()) return shorter(-slope / (rise - slope) / 2);
    if (!set_gradient(sub, trial_)) return outside;
    const double end_slope = slope_along_step(trial_);
    if (!falls && end_slope > (has_values_ ? -flatness * slope : 0)) {
      return shorter(0.9 * slope / (slope - end_slope));
    }
    return {.is_better = true, .factor = end_slope < flatness * slope ? 4.0 : 1.0};
  }

  /// Generous, since the terms of a value may cancel.
  double rounding_of_values() const { return std::sqrt(epsilon<Scalar>) * std::abs(here_.value); }

  /// Lengthens the step while the slope stays steep, and shortens it until it is an improvement.
  /// Returns whether it found one.
  bool search(Subproblem<P>& sub) {
    double length = 1;
    double good_length = 0;
    bool may_grow = true;
    bool falls_short = false;
    for (int trial = 0; trial < most_trials; ++trial) {
      const Moves moves = set_trial(static_cast<Scalar>(length), falls_short);
      if (!moves.can_go_on && !moves.reaches_kink) return false;
      if (trial_.x == here_.x) {
        if (!may_grow) return false;
        length *= 16;  // Rounding hides the step.
        continue;
      }
      const Verdict verdict = judge(sub);
      if (verdict.is_outside && moves.reaches_kink && !std::exchange(falls_short, true)) continue;
      may_grow &= verdict.is_better && trial < most_trials / 2;
      if (verdict.is_better && !(may_grow && moves.can_go_on && verdict.factor > 1)) return true;
      if (verdict.is_better) good_length = length;
      length = (std::max)(verdict.factor * length, good_length);
    }
    return false;
  }

  Index memory_;
  bool has_values_ = false;
  std::vector<Shape<Scalar>> shapes_;  // Only their kinks and bounds count.
  InverseHessian<Scalar> inverse_;
  Point here_, trial_;
  Vector<Scalar> target_;  // The last trial, had no entry fallen short.
  Vector<Scalar> curvatures_, slopes_, free_, stops_, direction_, step_, change_;
};

}  // namespace defbal::detail
