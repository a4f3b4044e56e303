#pragma once

#include "defbal/admm/detail/movement_advice.hpp"
#include "defbal/admm/detail/sweep_advice.hpp"
#include "defbal/core/solver.hpp"
#include "defbal/penalty/automatic_penalty.hpp"

namespace defbal {
namespace detail {

template <class P>
concept UpdatesByOwnSolve = UpdatesByLinearSolve<P> && HasNormalSolve<MapM<P>, typename P::Scalar>;

template <AnyProblem P>
class AdmmStepper
    : public std::conditional_t<UpdatesByOwnSolve<P>, SweepAdvice<P>, MovementAdvice<P>> {
 public:
  using Scalar = typename P::Scalar;

  explicit AdmmStepper(double relaxation) : alpha_(static_cast<Scalar>(relaxation)) {}

  void step(Subproblem<P>& sub) {
    y_.resize(sub.z.size());
    y_.swap(sub.z);
    if (alpha_ == 1) {
      sub.sweep(y_);
      return;
    }
    const Scalar c = sub.c;
    sub.minimize_x(y_);
    const auto relaxed = y_ + alpha_ * (sub.mx - y_);
    sub.prox_g(relaxed + sub.p / c, 1 / c);
    sub.p_bar = sub.p + c * (relaxed - sub.z);
    sub.set_s_x(c * (relaxed - sub.mx + y_ - sub.z));
  }

 private:
  Scalar alpha_;
  Vector<Scalar> y_;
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
