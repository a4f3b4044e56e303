#pragma once

#include <cmath>
#include <optional>

#include "defbal/core/detail/stopping/monitor.hpp"

// An inner policy on f + g(M.), as a subproblem process for the outer loop.
namespace defbal::detail {

/// What a solver knows as a solve begins.
template <std::floating_point Scalar>
struct SolveSetting {
  const Options<Scalar>& options;
  std::optional<double> start_penalty;
  /// The error criterion adds |s|^2 to squared lengths, so it depends on the objective's units.
  /// This applies it to the objective divided by c instead, for penalties of any size.
  bool unit_free = false;
};

/// For a stepper that is a whole process: it has a multiplier, an anchor and a criterion of its
/// own, and shows its point in the subproblem.
template <AnyProblem P, std::destructible Stepper>
class SplitProcess {
 public:
  using Scalar = typename P::Scalar;

  static constexpr InnerTraits traits = traits_of<Stepper>();

  SplitProcess(Subproblem<P>& sub, Stepper& stepper, const SolveSetting<Scalar>& setting)
      : sub_(sub),
        stepper_(stepper),
        monitor_(sub, setting.options, traits),
        start_penalty_(setting.start_penalty) {}

  Monitor<P>& monitor() { return monitor_; }

  void begin(double c) {
    sub_.c = static_cast<Scalar>(c);
    stepper_.begin(sub_);
    sub_.is_first = false;
  }

  InnerError step() {
    const InnerError error = stepper_.step(sub_);
    monitor_.measure(sub_.x, sub_.z, 0);
    return error;
  }
  void update(double rho) { stepper_.update(sub_, rho); }
  void reset_anchor() { stepper_.reset_anchor(sub_); }
  std::optional<Status> check(const Progress& at) { return monitor_.check(at); }

  double first_penalty() {
    if constexpr (requires { stepper_.first_penalty(sub_); }) {
      return stepper_.first_penalty(sub_);
    } else {
      return start_penalty_.value_or(sub_.natural_penalty);
    }
  }

  std::optional<double> advise(const Progress& at)
    requires requires(Stepper& stepper, Subproblem<P>& sub) { stepper.advise(at, sub); }
  {
    return stepper_.advise(at, sub_);
  }

 protected:
  Subproblem<P>& sub_;
  Stepper& stepper_;
  Monitor<P> monitor_;
  std::optional<double> start_penalty_;
};

/// For a stepper that only improves the point: adds the paper's multiplier, anchor and criterion.
template <AnyProblem P, std::destructible Stepper>
class AnchoredProcess : public SplitProcess<P, Stepper> {
 public:
  using Scalar = typename P::Scalar;

  AnchoredProcess(Subproblem<P>& sub, Stepper& stepper, const SolveSetting<Scalar>& setting)
      : Base(sub, stepper, setting), unit_free_(setting.unit_free), w_x_(sub.x) {
    if (!sub.z.isZero(0)) w_z_ = sub.z;
  }

  void begin(double c) {
    c_ = c;
    Base::begin(c);
    s_weight_ = unit_free_ ? own_s_weight() / (c * c * squared_gain()) : 1;
  }

  InnerError step() {
    stepper_.step(sub_);
    if (w_z_.size() < sub_.s_z.size()) w_z_.setZero(sub_.z.size());  // Few methods need it.
    const Measurements& now = monitor_.measure(w_x_, w_z_, c_);
    // No step can improve on an s that is all rounding error, so the subproblem counts as solved.
    exact_ = now.dual < 4 * monitor_.norms().dual_noise(now, c_);
    const double S = unit_free_ ? s_weight_ * now.dual * now.dual : now.s_squared;
    return {
        .U = now.primal * now.primal, .S = exact_ ? 0 : S, .A = exact_ ? 0 : now.alignment / c_};
  }

  void update(double rho) {
    const auto anchor_step = static_cast<Scalar>(exact_ ? 0 : rho * c_ * s_weight_);
    w_x_ -= anchor_step * sub_.s_x;
    const auto z_weight = static_cast<Scalar>(unit_free_ ? squared_gain() : 1);
    if (sub_.s_z.size() > 0) w_z_ -= anchor_step * z_weight * sub_.s_z;
    sub_.p = static_cast<Scalar>(1 - rho) * sub_.p + static_cast<Scalar>(rho) * sub_.p_bar;
  }

  void reset_anchor() {
    w_x_ = sub_.x;
    if (sub_.s_z.size() > 0) w_z_ = sub_.z;
  }

  double usable_penalty(double c) const { return monitor_.usable_penalty(c); }

 private:
  using Base = SplitProcess<P, Stepper>;
  using Base::monitor_;
  using Base::stepper_;
  using Base::sub_;

  /// Of |s|^2 / c^2 against |Mx - z|^2: a momentum method does best with s held 3 times as small.
  static constexpr double usual_s_weight = 9;

  double own_s_weight() const {
    if constexpr (requires { stepper_.s_weight(sub_); }) {
      return stepper_.s_weight(sub_);
    } else {
      return usual_s_weight;
    }
  }
  double squared_gain() const { return sub_.problem.gain() * sub_.problem.gain(); }

  bool unit_free_;
  bool exact_ = false;
  double c_ = 1;
  double s_weight_ = 1;
  Vector<Scalar> w_x_, w_z_;
};

template <class Stepper, class P>
concept WholeProcess = requires(Stepper& stepper, Subproblem<P>& sub, double rho) {
  { stepper.step(sub) } -> std::same_as<InnerError>;
  stepper.update(sub, rho);
};

template <AnyProblem P, std::destructible Stepper>
using ProcessOf = std::conditional_t<WholeProcess<Stepper, P>, SplitProcess<P, Stepper>,
                                     AnchoredProcess<P, Stepper>>;

}  // namespace defbal::detail
