#pragma once

#include "defbal/admm/detail/movement_advice.hpp"
#include "defbal/core/solver.hpp"
#include "defbal/penalty/automatic_penalty.hpp"

namespace defbal {
namespace detail {

template <AnyProblem P>
class AdmmStepper : public MovementAdvice<P> {
 public:
  using Scalar = typename P::Scalar;

  explicit AdmmStepper(double relaxation) : alpha_(static_cast<Scalar>(relaxation)) {}

  void step(Subproblem<P>& sub) {
    y_ = sub.z;
    if (alpha_ == 1) {
      sub.sweep(y_);
      return;
    }
    const Scalar c = sub.c;
    sub.minimize_x(y_);
    relaxed_ = alpha_ * sub.mx + (1 - alpha_) * y_;
    sub.prox_g(relaxed_ + sub.p / c, 1 / c);
    sub.p_bar = sub.p + c * (relaxed_ - sub.z);
    sub.set_s_x(c * (relaxed_ - sub.mx + y_ - sub.z));
  }

 private:
  Scalar alpha_;
  Vector<Scalar> y_, relaxed_;
};

}  // namespace detail

/// The alternating direction method of multipliers: one sweep for each multiplier update.
///
///     Solver classical{problem, Admm{}};
///     Solver over_relaxed{problem, Admm{.relaxation = 1.6}};
struct Admm {
  double relaxation = 1;  ///< In (0, 2): z sees relaxation Mx + (1 - relaxation) z in place of Mx.

  using Outer = EveryStep;
  using DefaultPenalty = AutomaticPenalty;
  static constexpr const char* name = "admm";
  template <class P>
  static constexpr bool takes = Subproblem<P>::has_x_update;

  void validate() const {
    detail::require(relaxation > 0 && relaxation < 2, "relaxation", "in (0, 2)", relaxation);
  }

  template <detail::AnyProblem P>
  detail::AdmmStepper<P> stepper(const Subproblem<P>& /*sub*/) const {
    return detail::AdmmStepper<P>(relaxation);
  }
};

}  // namespace defbal
