#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <optional>
#include <utility>

#include "defbal/inner/detail/active_set.hpp"
#include "defbal/inner/detail/barrier.hpp"

namespace defbal::detail {

/// Mehrotra's predictor-corrector steps on the optimality conditions of the augmented Lagrangian.
/// The iterates carry on through an update of the multiplier or a change of c, and are not touched
/// by the steps on the active set that come between them.
template <AnyProblem P>
class InteriorProcess {
 public:
  using Scalar = typename P::Scalar;
  using Doubles = Vector<double>;

  static constexpr InnerTraits traits{
      .max_rho = 1, .reset_after = 0, .patience = 10, .endurance = 100};

  explicit InteriorProcess(SparseFactorization<double> factorization) : system_(factorization) {}

  double first_penalty(const Subproblem<P>& sub) const {
    return least_penalty * sub.natural_penalty;
  }

  /// c grows as the gap falls.
  std::optional<double> advise(const Progress& /*at*/, const Subproblem<P>& /*sub*/) const {
    return wanted_c_;
  }

  void begin(Subproblem<P>& sub) {
    c_ = sub.c;
    if (!sub.is_first) return;
    system_.start(sub);
    wanted_c_ = c_;
    course_ = {};
    if (sub.x.isZero(0) && sub.p.isZero(0)) return;
    course_.active_steps = warm_steps;
    x_ = sub.x.template cast<double>();
    z_ = sub.mx.template cast<double>();
    p_ = sub.p.template cast<double>();
    shown_.show_x(sub, x_);
    shown_.show_rows(sub, system_, z_, p_);
  }

  InnerError step(Subproblem<P>& sub) {
    if (course_.active_steps > 0) {
      --course_.active_steps;
      shown_.step(sub, system_);
      return {.U = 0, .S = 1, .A = 1};  // No multiplier update follows from it.
    }
    if (std::exchange(course_.started, true)) {
      improve(sub);
      evaluate(sub);
    } else {
      start(sub);
      evaluate(sub);
      p_ = p_bar_;
      anchor_ = x_;
    }
    show(sub);
    return error();
  }

  void update(Subproblem<P>& /*sub*/, double rho) {
    anchor_ -= rho * s_.cwiseQuotient(system_.column_weights());
    p_ += rho * (p_bar_ - p_);
  }
  void reset_anchor(Subproblem<P>& /*sub*/) { anchor_ = x_; }

 private:
  /// The state of one solve.
  struct Course {
    bool started = false;
    bool bends = false;  ///< Whether g has a smooth part.
    int active_steps = 0;
    double fall = 1;  ///< Of the gap, in the last step.
    std::optional<std::uint64_t> last_rows{}, tried_rows{};
  };

  // In the system's unit. Second differences of 10000 points need all of the largest.
  static constexpr double least_penalty = 1e5;
  static constexpr double largest_penalty = 1e14;
  static constexpr double steepest_fall = 0.01;  ///< That c and the proximal terms follow.
  static constexpr double final_fall = 0.2;      ///< A steeper one is a sign that the end is near.
  static constexpr int warm_steps = 8;           ///< More would cost as much as a cold start.
  static constexpr double free_pin = std::numeric_limits<double>::quiet_NaN();

  static Shape<double> shape(const Subproblem<P>& sub, Index i, double z) {
    const auto [lower, upper, below, above, slope, curvature] =
        sub.problem.shape_of_g(i, static_cast<Scalar>(z));
    const auto real = [](Scalar number) { return static_cast<double>(number); };
    return {real(lower), real(upper), real(below), real(above), real(slope), real(curvature)};
  }

  /// From the point whose rows are nearest to the least values that their knots allow.
  void start(Subproblem<P>& sub) {
    for (Doubles* v : {&z_, &slopes_, &equations_, &curvatures_, &pull_}) v->setZero(sub.z.size());
    barrier_.clear();
    for (Index i = 0; i < z_.size(); ++i) {
      const Shape<double> term = shape(sub, i, 0);
      z_[i] = std::clamp(0.0, term.lower, term.upper);
      course_.bends |= term.curvature != 0 || term.slope != 0 || shape(sub, i, 1).slope != 0 ||
                       shape(sub, i, -1).slope != 0;
      if (term.lower == term.upper && std::isinf(term.below) && std::isinf(term.above)) {
        equations_[i] = curvatures_[i] = infinity<double>;
      } else {
        slopes_[i] = barrier_.add(i, term);
        curvatures_[i] = system_.unit() / system_.row_softness()[i];
      }
    }
    x_.setZero(sub.x.size());
    shown_.show_x(sub, x_);
    top_ = -shown_.gradient().template cast<double>();
    flexibilities_ = curvatures_.cwiseInverse();
    system_.factor_for(sub, c_, flexibilities_,
                       [&] { return system_.solve(top_, z_, x_, p_bar_); });
    shown_.show_x(sub, x_);
    for (Index i = 0; i < z_.size(); ++i) {
      if (equations_[i] == 0) z_[i] = sub.mx[i];
    }
    barrier_.start(z_, p_bar_, system_.row_scales(), system_.unit());
    pins_.setConstant(z_.size(), free_pin);
  }

  /// Sets p_bar, s and the curvatures of the smooth parts from x, z and the barrier.
  void evaluate(Subproblem<P>& sub) {
    curvatures_ = equations_;
    for (Index i = 0; i < z_.size(); ++i) {
      if (equations_[i] > 0) continue;
      p_bar_[i] = slopes_[i];
      if (!course_.bends) continue;
      const Shape<double> term = shape(sub, i, z_[i]);
      p_bar_[i] += term.slope;
      curvatures_[i] = term.curvature;
    }
    barrier_.add_multipliers(p_bar_);
    sub.p_bar = p_bar_.cast<Scalar>();
    sub.problem.apply_adjoint(sub.p_bar, sub.s_x);
    s_ = (sub.s_x + shown_.gradient()).template cast<double>();
    mx_ = sub.mx.template cast<double>();
  }

  /// Each row goes to the knot where it seems to end, or else takes the slope that g has at Mx.
  /// Rows that are the same twice running are worth a step on the active set.
  void show(Subproblem<P>& sub) {
    dz_ = mx_;
    dp_ = p_bar_;
    for (Index i = 0; i < z_.size(); ++i) {
      if (equations_[i] > 0) continue;
      if (std::isnan(pins_[i])) {
        const Shape<double> term = shape(sub, i, mx_[i]);
        const double kink = mx_[i] < term.lower   ? -term.below
                            : mx_[i] > term.upper ? term.above
                                                  : 0;
        dp_[i] = term.slope + (std::isfinite(kink) ? kink : 0);
      } else {
        dz_[i] = pins_[i];
      }
    }
    shown_.show_rows(sub, system_, dz_, dp_);
    const std::uint64_t rows = shown_.signature();
    const bool same = std::exchange(course_.last_rows, rows) == rows;
    const bool steady = barrier_.is_empty() || (same && course_.fall < final_fall);
    if (steady && std::exchange(course_.tried_rows, rows) != rows) course_.active_steps = 1;
  }

  double squared_violation() const {
    return (p_bar_ - p_).cwiseAbs2().dot(system_.row_softness()) / c_;
  }

  /// In the units of the objective, with the gap added to A: see docs/methods.md.
  InnerError error() const {
    return {.U = squared_violation(),
            .S = s_.cwiseAbs2().cwiseQuotient(system_.column_weights()).sum(),
            .A = std::abs((x_ - anchor_).dot(s_)) + barrier_.gap()};
  }

  void improve(Subproblem<P>& sub) {
    constexpr double flat = 1e-100;  // Stands for 0, and can be divided by.
    if constexpr (!QuadraticFunction<P>) shown_.show_x(sub, x_);
    barrier_.add_curvatures(z_, curvatures_);
    flexibilities_ = curvatures_.cwiseMax(flat * system_.unit()).cwiseInverse();
    top_ = -s_;
    violation_ = z_ - mx_ + (p_bar_ - p_).cwiseProduct(system_.row_softness()) * (1 / c_);

    const double gap = barrier_.gap();
    Lengths way = find_direction(sub);
    if (course_.bends || !QuadraticFunction<P>)
      way.primal = way.dual = trusted_length(sub, (std::min)(way.primal, way.dual));
    x_ += way.primal * dx_;
    z_ += way.primal * dz_;
    p_bar_ += way.dual * dp_;
    pins_.setConstant(free_pin);
    barrier_.move(way, pins_);
    shown_.show_x(sub, x_);

    course_.fall = std::clamp(barrier_.is_empty() ? 0 : barrier_.gap() / gap, steepest_fall, 1.0);
    system_.fade(course_.fall);
    wanted_c_ = (std::min)(wanted_c_ / course_.fall, largest_penalty * system_.unit());
  }

  /// The predictor tells how far the gap could fall, and the corrector aims at the cube of that.
  Lengths find_direction(Subproblem<P>& sub) {
    // A gap far below U does nothing for the criterion, and would fix the active rows too soon.
    const double least_fall = (std::min)(1.0, 1e-4 * squared_violation() / barrier_.gap());
    double fall = 0;
    system_.factor_for(sub, c_, flexibilities_, [&] {
      barrier_.forget_direction();
      aim(0);
      if (!barrier_.is_empty()) {
        system_.solve_roughly(top_, bottom_, dx_, dp_);
        fall = (std::min)(1.0, barrier_.gap_after(follow(1)) / barrier_.gap());
        aim(barrier_.mean_gap() * (std::max)(fall * fall * fall, least_fall));
      }
      return system_.solve(top_, bottom_, dx_, dp_);
    });
    return follow(std::clamp(1 - fall, 0.99, 0.999));
  }

  void aim(double goal) {
    barrier_.aim(goal, pull_);
    bottom_ = violation_ + pull_.cwiseProduct(flexibilities_);
  }

  /// The lengths that go at most this share of the way to the boundary.
  Lengths follow(double share) {
    dz_ = (dp_ + pull_).cwiseProduct(flexibilities_);
    const Lengths room = barrier_.follow(dz_);
    return {(std::min)(1.0, share * room.primal), (std::min)(1.0, share * room.dual)};
  }

  /// Halves a step until the slope of the smooth parts changes over it by no more than the whole
  /// model's does over one and a half full steps. A quadratic would allow two.
  double trusted_length(Subproblem<P>& sub, double length) {
    double model = dx_.dot(top_) - dp_.dot(violation_ + dz_);
    for (Index i = 0; i < z_.size(); ++i) {
      if (equations_[i] == 0) model += curvatures_[i] * dz_[i] * dz_[i];
    }
    const Doubles gradient = shown_.gradient().template cast<double>();
    for (; length > epsilon<double>; length /= 2) {
      double change = 0;
      if constexpr (!QuadraticFunction<P>) {
        shown_.show_x(sub, x_ + length * dx_);
        change = (shown_.gradient().template cast<double>() - gradient).dot(dx_);
      }
      for (Index i = 0; i < z_.size(); ++i) {
        change +=
            (shape(sub, i, z_[i] + length * dz_[i]).slope - shape(sub, i, z_[i]).slope) * dz_[i];
      }
      if (change <= 1.5 * std::abs(model)) break;
    }
    return length;
  }

  InteriorSystem<P> system_;
  Barrier barrier_;
  ActiveSet<P> shown_;
  Course course_;
  double c_ = 1;
  double wanted_c_ = 1;
  Doubles x_, anchor_, s_, top_, dx_;
  Doubles z_, mx_, p_, p_bar_, curvatures_;
  Doubles flexibilities_;  // The inverses of the curvatures.
  Doubles equations_;      // Infinite for an equation, and otherwise 0.
  Doubles slopes_;         // That the barrier leaves to the smooth part.
  Doubles pins_;           // The knots where rows seem to end.
  Doubles violation_, pull_, bottom_, dz_, dp_;
};

}  // namespace defbal::detail
