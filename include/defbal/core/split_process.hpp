#pragma once

#include <cmath>
#include <optional>

#include "defbal/core/monitor.hpp"

namespace defbal::detail {

/// A stepper that runs the method of multipliers on the dual problem. It has a multiplier and an
/// anchor of its own, and uses the subproblem only to show its primal point.
template <class Stepper>
concept DualStepper = requires(Stepper& stepper) {
  stepper.dual_process();
};

/// How far z and p have moved since this was last asked.
struct Movement {
  double z = 0;
  double p = 0;
};

/// An inner policy's stepper on f + g(M.), as a subproblem process for the outer loop.
template <AnyProblem P, std::destructible Stepper>
class SplitProcess {
 public:
  using Scalar = typename P::Scalar;

  static constexpr MethodTraits traits = traits_of<Stepper>();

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
      return {.U = now_.primal * now_.primal,
              .S = s_weight_ * now_.dual * now_.dual,
              .A = now_.alignment / c_};
    }
  }

  void update(double rho) {
    if constexpr (DualStepper<Stepper>) {
      stepper_.dual_process().update(rho);
    } else {
      const auto anchor_step = static_cast<Scalar>(rho * c_ * s_weight_);
      w_x_ -= anchor_step * sub_.s_x;
      if (sub_.s_z.size() > 0) w_z_ -= anchor_step * sub_.s_z;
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

  /// Whether a warm start passes the stopping test as it is. Only a gradient can tell.
  bool starts_solved() {
    if constexpr (HasGradient<FunctionF<P>, Scalar>) {
      ScaledProblem<P>& problem = Internals::problem(sub_);
      // This c loses the fewest digits in z + p/c.
      const double balance = scales().start_p / scales().start_z;
      const double c = balance > 0 && std::isfinite(balance) ? balance : scales().penalty;
      const auto penalty = static_cast<Scalar>(c);
      sub_.prox_g(marked_z_ + sub_.p / penalty, 1 / penalty);
      sub_.p_bar = sub_.p + penalty * (marked_z_ - sub_.z);
      problem.apply_adjoint(sub_.p_bar, sub_.s_x);
      Vector<Scalar> gradient(sub_.x.size());
      problem.original.f.gradient(VectorIn<Scalar>(sub_.x), VectorOut<Scalar>(gradient));
      sub_.s_x += gradient;
      measure();
      if (monitor_.accepts({.penalty = c}, now_, true)) return true;
      sub_.z = marked_z_;
    }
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
      return monitor_.accuracy().usable_penalties();
    }
  }

  Movement take_movement() {
    double sums[] = {(sub_.z - marked_z_).squaredNorm(), (sub_.p_bar - marked_p_).squaredNorm()};
    Internals::problem(sub_).reduce(sums, 2);
    marked_z_ = sub_.z;
    marked_p_ = sub_.p_bar;
    return {.z = std::sqrt(sums[0]), .p = std::sqrt(sums[1])};
  }

 private:
  const ProblemScales& scales() const { return monitor_.accuracy().scales(); }

  /// Weighs 3 |s| / c against |Mx - z|. Newton's c grows without end, so it gets a firmer weight.
  double unit_free_weight(double c) const {
    const double other_c = traits.penalty_factor ? std::min(c, scales().penalty) : c / 9;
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
  Gauge gauge_;
  Measurements now_;
  std::optional<double> start_penalty_;
  bool unit_free_;
  double c_ = 1;
  double s_weight_ = 1;
  Vector<Scalar> w_x_, w_z_;
  Vector<Scalar> marked_z_, marked_p_;
};

}  // namespace defbal::detail
