#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "defbal/core/detail/stopping/monitor.hpp"

// An inner policy on f + g(M.), as a subproblem process for the outer loop.
namespace defbal::detail {

/// For a stepper that is a whole process: it has a multiplier, an anchor and a criterion of its
/// own, and shows its point in the subproblem.
template <AnyProblem P, class Stepper>
class SplitProcess {
 public:
  using Scalar = typename P::Scalar;

  static constexpr InnerTraits traits = traits_of<Stepper>();

  SplitProcess(Subproblem<P>& sub, Stepper& stepper, const SolveSetting<Scalar>& setting)
      : sub_(sub),
        stepper_(stepper),
        monitor_(sub, setting, present_traits()),
        start_penalty_(setting.start.penalty) {
    if constexpr (requires(FeasibilityJudge judge) { stepper.minimize_violation(sub, judge); }) {
      monitor_.divergence.search.minimize_violation = [&](const FeasibilityJudge& judge) {
        stepper.minimize_violation(sub, judge);
      };
    }
  }

  /// Whether a warm start passes the stopping test as it is.
  bool starts_solved() {
    Vector<Scalar> start_z, gradient;
    const Loan<Scalar> rows = lend_rows(sub_.problem, {&start_z});
    const Loan<Scalar> columns = lend_columns(sub_.problem, {&gradient});
    start_z = sub_.z;
    // This c loses the fewest digits in z + p/c.
    const double balance = sub_.problem.norm(sub_.p) / sub_.problem.norm(sub_.z);
    const auto c =
        static_cast<Scalar>(balance > 0 && std::isfinite(balance) ? balance : sub_.natural_penalty);
    sub_.prox_g(start_z + sub_.p / c, 1 / c);
    sub_.p_bar = sub_.p + c * (start_z - sub_.z);
    if constexpr (HasGradient<FunctionF<P>, Scalar>) {
      sub_.problem.apply_adjoint(sub_.p_bar, sub_.s_x);
      sub_.problem.f().gradient(VectorIn<Scalar>(sub_.x), VectorOut<Scalar>(gradient));
      sub_.s_x += gradient;
    } else {
      // A short proximal step hardly moves x, and gives an s no longer than the least one at x.
      sub_.c = 30 * c;
      const Vector<Scalar> mx = sub_.mx;
      sub_.minimize_x(mx + (sub_.p - sub_.p_bar) / sub_.c);
      sub_.set_s_x(sub_.c * (mx - sub_.mx));
    }
    monitor_.test.measure(sub_.x, sub_.z, 0);
    if (monitor_.accepts({.penalty = start_penalty_.value_or(c)})) return true;
    sub_.z = start_z;
    if constexpr (AllowsComplementarityGap<P> && requires { stepper_.shows_estimates(sub_); }) {
      if (!stepper_.shows_estimates(sub_)) return false;
      sub_.p_bar = sub_.p;
      verify_complementarity(sub_);
      monitor_.test.measure(sub_.x, sub_.z, 0);
      return monitor_.accepts({.penalty = start_penalty_.value_or(c)});
    }
    return false;
  }

  Monitor<P>& monitor() { return monitor_; }

  void begin(double c) {
    sub_.c = static_cast<Scalar>(c);
    stepper_.begin(sub_);
    sub_.is_first = false;
  }

  InnerError step() {
    const InnerError error = stepper_.step(sub_);
    monitor_.test.measure(sub_.x, sub_.z, 0);
    return error;
  }
  void update(double rho) { stepper_.update(sub_, rho); }
  void reset_anchor() { stepper_.reset_anchor(sub_); }
  std::optional<Status> check(const Progress& at) { return monitor_.check(at); }

  double unit() const { return sub_.natural_penalty; }
  double imbalance() const { return sub_.imbalance; }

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
  /// A stepper's endurance may depend on the problem.
  InnerTraits present_traits() const {
    InnerTraits present = traits;
    if constexpr (requires { stepper_.endurance(sub_); })
      present.endurance = stepper_.endurance(sub_);
    return present;
  }

  Subproblem<P>& sub_;
  Stepper& stepper_;
  Monitor<P> monitor_;
  std::optional<double> start_penalty_;
};

/// For a stepper that only improves the point: adds the paper's multiplier, anchor and criterion.
template <AnyProblem P, class Stepper>
class AnchoredProcess : public SplitProcess<P, Stepper> {
 public:
  using Scalar = typename P::Scalar;

  AnchoredProcess(Subproblem<P>& sub, Stepper& stepper, const SolveSetting<Scalar>& setting)
      : Base(sub, stepper, setting), unit_free_(setting.unit_free), w_x_(sub.x) {
    if (!sub.z.isZero(0)) w_z_ = sub.z;
  }

  void begin(double c) {
    c_ = c;
    if (sub_.is_first) last_unit_ = sub_.natural_penalty;
    Base::begin(c);
    s_weight_ = unit_free_ ? own_s_weight() / (c * c * squared_gain()) : 1;
  }

  InnerError step() {
    stepper_.step(sub_);
    if (w_z_.size() < sub_.s_z.size()) w_z_.setZero(sub_.z.size());  // Few methods need it.
    const Measurements& now = monitor_.test.measure(w_x_, w_z_, c_);
    // No step can improve on an s that is all rounding error, so the subproblem counts as solved.
    exact_ = now.dual < 4 * epsilon<Scalar> * (slope_ + sub_.problem.gain() * (now.p + c_ * now.z));
    const double S = unit_free_ ? s_weight_ * now.dual * now.dual : now.s_squared;
    return {
        .U = now.primal * now.primal, .S = exact_ ? 0 : S, .A = exact_ ? 0 : now.alignment / c_};
  }

  void update(double rho) {
    const auto anchor_step = static_cast<Scalar>(exact_ ? 0 : rho * c_ * s_weight_);
    if (unit_free_ && scaling_of(sub_.problem).has_evened_rows) {
      const Vector<Scalar>& lengths = scaling_of(sub_.problem).uneven_columns;
      for (Index j = 0; j < w_x_.size(); ++j)
        w_x_[j] -= anchor_step * (sub_.s_x[j] / lengths[j]) / lengths[j];
    } else {
      w_x_ -= anchor_step * sub_.s_x;
    }
    const auto z_weight = static_cast<Scalar>(unit_free_ ? squared_gain() : 1);
    if (sub_.s_z.size() > 0) w_z_ -= anchor_step * z_weight * sub_.s_z;
    sub_.p = static_cast<Scalar>(1 - rho) * sub_.p + static_cast<Scalar>(rho) * sub_.p_bar;
  }

  void reset_anchor() {
    w_x_ = sub_.x;
    if (sub_.s_z.size() > 0) w_z_ = sub_.z;
  }

  /// When the unit has moved, c goes with it. Otherwise this is the nearest c whose rounding errors
  /// stay well below the present residuals.
  double usable_penalty(double c) {
    const double unit = sub_.natural_penalty;
    const double before = std::exchange(last_unit_, unit);
    if (unit != before) return unit > before ? (std::max)(c, unit) : (std::min)(c, unit);

    const StoppingTest<P>& test = monitor_.test;
    const double reached = test.accuracy().value();
    const double allowed =
        std::clamp(0.1 * test.tolerance(), reached / monitor_.noise_margin, 0.1 * reached);
    const Accuracy noise = test.noise(c);
    const double lowest = c * (noise.primal - test.noise(0).primal) / allowed;
    const double highest = c * allowed / (noise.dual - test.noise(0).dual);
    return lowest <= highest ? std::clamp(c, lowest, highest) : std::sqrt(lowest * highest);
  }

 private:
  using Base = SplitProcess<P, Stepper>;
  using Base::monitor_;
  using Base::stepper_;
  using Base::sub_;

  /// The weight of |s|^2 / c^2 against |Mx - z|^2. A momentum method does best with s held 3 times
  /// as small.
  static constexpr double usual_s_weight = 9;

  double own_s_weight() const {
    if constexpr (requires { stepper_.s_weight(sub_); }) {
      return stepper_.s_weight(sub_);
    } else {
      return usual_s_weight;
    }
  }
  double squared_gain() const { return sub_.problem.gain() * sub_.problem.gain(); }

  double norm_of_slope() {
    Vector<Scalar> slope = monitor_.test.sizes.gradient_at_zero;
    if (scaling_of(sub_.problem).has_evened_rows) scaling_of(sub_.problem).even_out(slope);
    return sub_.problem.norm(slope);
  }

  bool unit_free_;
  bool exact_ = false;
  double c_ = 1;
  double last_unit_ = 1;
  double slope_ = norm_of_slope();
  double s_weight_ = 1;
  Vector<Scalar> w_x_, w_z_;
};

template <class Stepper, class P>
concept WholeProcess = requires(Stepper& stepper, Subproblem<P>& sub, double rho) {
  { stepper.step(sub) } -> std::same_as<InnerError>;
  stepper.update(sub, rho);
};

template <AnyProblem P, class Stepper>
using ProcessOf = std::conditional_t<WholeProcess<Stepper, P>, SplitProcess<P, Stepper>,
                                     AnchoredProcess<P, Stepper>>;

}  // namespace defbal::detail
