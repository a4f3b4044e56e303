#pragma once

#include <cmath>
#include <optional>

#include "defbal/core/detail/stopping/monitor.hpp"

namespace defbal::detail {

/// A stepper that runs the method of multipliers on the dual problem. It has a multiplier and an
/// anchor of its own, and uses the subproblem only to show its primal point.
template <class Stepper>
concept DualStepper = requires(Stepper& stepper) { stepper.dual_process(); };

/// How far z and p have moved since this was last asked.
struct Movement {
  double z = 0;
  double p = 0;
  double imbalance = 1;  ///< Of the residuals, at the end of that way.
};

/// An inner policy's stepper on f + g(M.), as a subproblem process for the outer loop.
template <AnyProblem P, std::destructible Stepper>
class SplitProcess {
 public:
  using Scalar = typename P::Scalar;

  static constexpr MethodTraits traits = traits_of<Stepper>();

  TwoLoopTuning tuning;

  /// The error criterion adds |s|^2 to squared lengths, so it depends on the objective's units.
  /// `unit_free` applies it to the objective divided by c instead, for penalties of any size.
  SplitProcess(Subproblem<P>& sub, Stepper& stepper, const Options<Scalar>& options,
               std::optional<double> start_penalty, bool unit_free)
      : sub_(sub),
        stepper_(stepper),
        monitor_(sub, options, traits.penalty_factor ? 10 : 100),
        start_penalty_(start_penalty),
        unit_free_(unit_free),
        w_x_(sub.x),
        w_z_(sub.z),
        marked_z_(sub.z),
        marked_p_(sub.p) {}

  void begin(double c) {
    sub_.c = static_cast<Scalar>(c);
    c_ = c;
    s_weight_ = unit_free_ ? unit_free_weight(c) : 1;
    stepper_.begin(sub_);
    sub_.is_first = false;
  }

  InnerError step() {
    stepper_.step(sub_);
    measure();
    if constexpr (DualStepper<Stepper>) {
      return stepper_.dual_process().error();
    } else {
      // No step can improve on an s that is all rounding error, so the subproblem counts as solved.
      exact_ = now_.dual < 4 * monitor_.accuracy().dual_noise(now_, c_);
      const double S = unit_free_ ? s_weight_ * now_.dual * now_.dual : now_.s_squared;
      return {.U = now_.primal * now_.primal,
              .S = exact_ ? 0 : S,
              .A = exact_ ? 0 : now_.alignment / c_};
    }
  }

  void update(double rho) {
    if constexpr (DualStepper<Stepper>) {
      stepper_.dual_process().update(rho);
    } else {
      const auto anchor_step = static_cast<Scalar>(exact_ ? 0 : rho * c_ * s_weight_);
      w_x_ -= anchor_step * sub_.s_x;
      const auto z_weight = static_cast<Scalar>(unit_free_ ? scales().gain * scales().gain : 1);
      if (sub_.s_z.size() > 0) w_z_ -= anchor_step * z_weight * sub_.s_z;
      sub_.p = static_cast<Scalar>(1 - rho) * sub_.p + static_cast<Scalar>(rho) * sub_.p_bar;
    }
  }

  void reset_anchor() {
    if constexpr (DualStepper<Stepper>) {
      stepper_.dual_process().reset_anchor();
    } else {
      w_x_ = sub_.x;
      if (sub_.s_z.size() > 0) w_z_ = sub_.z;
    }
  }

  std::optional<Status> check(const Progress& at) {
    return monitor_.check(at, now_, !DualStepper<Stepper>);
  }

  /// Whether a warm start passes the stopping test as it is.
  bool starts_solved() {
    // This c loses the fewest digits in z + p/c.
    const double balance = scales().start_p / scales().start_z;
    const auto c =
        static_cast<Scalar>(balance > 0 && std::isfinite(balance) ? balance : scales().penalty);
    sub_.prox_g(marked_z_ + sub_.p / c, 1 / c);
    sub_.p_bar = sub_.p + c * (marked_z_ - sub_.z);
    if constexpr (HasGradient<FunctionF<P>, Scalar>) {
      ScaledProblem<P>& problem = Internals::problem(sub_);
      problem.apply_adjoint(sub_.p_bar, sub_.s_x);
      Vector<Scalar> gradient(sub_.x.size());
      problem.original.f.gradient(VectorIn<Scalar>(sub_.x), VectorOut<Scalar>(gradient));
      sub_.s_x += gradient;
    } else {
      // A short proximal step hardly moves x, and gives an s no longer than the least one at x.
      sub_.c = 30 * c;
      const Vector<Scalar> mx = sub_.mx;
      sub_.minimize_x(mx + (sub_.p - sub_.p_bar) / sub_.c);
      sub_.set_s_x(sub_.c * (mx - sub_.mx));
    }
    measure();
    if (monitor_.accepts({.penalty = start_penalty_.value_or(c)}, now_, false)) return true;
    sub_.z = marked_z_;
    return false;
  }

  Result<Scalar> finish(const Summary& summary) { return monitor_.finish(summary); }

  // What the automatic penalty asks.

  double natural_penalty() const {
    if constexpr (DualStepper<Stepper>) {
      return stepper_.dual_process().natural_penalty();
    } else {
      return scales().penalty;
    }
  }
  std::optional<double> start_penalty() const { return start_penalty_; }

  PenaltyRange usable_penalties() {
    if constexpr (DualStepper<Stepper>) {
      return stepper_.dual_process().usable_penalties();
    } else {
      PenaltyRange range = monitor_.accuracy().usable_penalties();
      if (!traits.penalty_factor && now_.z > 0) {
        // A first-order method only crawls once p / c is a vanishing share of z.
        const double balance = (std::max)(now_.p, now_.dual / scales().gain) / now_.z;
        range.highest = (std::min)(range.highest, 1e3 * balance);
      }
      return range;
    }
  }

  Movement take_movement() {
    marked_z_ = sub_.z - marked_z_;
    marked_p_ = sub_.p_bar - marked_p_;
    double sums[] = {squared_norm(marked_z_), squared_norm(marked_p_)};
    Internals::problem(sub_).reduce(sums, 2);
    marked_z_ = sub_.z;
    marked_p_ = sub_.p_bar;
    return {.z = std::sqrt(sums[0]),
            .p = std::sqrt(sums[1]),
            .imbalance = monitor_.accuracy().imbalance()};
  }

 private:
  const ProblemScales& scales() const { return monitor_.accuracy().scales(); }

  /// Weighs |s| / c against |Mx - z|. Newton's c grows without end, so it gets a firmer weight.
  double unit_free_weight(double c) const {
    const double other_c =
        traits.penalty_factor ? (std::min)(c, scales().penalty) : c / tuning.s_weight;
    return 1 / (c * other_c * scales().gain * scales().gain);
  }

  void measure() {
    if constexpr (requires { stepper_.sums; }) {
      now_ = gauge_.measure(sub_, w_x_, w_z_, stepper_.sums);
    } else {
      Vector<double> none;
      now_ = gauge_.measure(sub_, w_x_, w_z_, none);
    }
  }

  Subproblem<P>& sub_;
  Stepper& stepper_;
  Monitor<P> monitor_;
  Gauge<P> gauge_;
  Measurements now_;
  std::optional<double> start_penalty_;
  bool unit_free_;
  bool exact_ = false;
  double c_ = 1;
  double s_weight_ = 1;
  Vector<Scalar> w_x_, w_z_;
  Vector<Scalar> marked_z_, marked_p_;
};

}  // namespace defbal::detail
