#pragma once

#include "defbal/admm/detail/movement_advice.hpp"
#include "defbal/admm/detail/sweep_advice.hpp"
#include "defbal/core/solver.hpp"
#include "defbal/penalty/automatic_penalty.hpp"

namespace defbal {
namespace detail {

template <class P>
concept UpdatesByOwnSolve =
    UpdatesByLinearSolve<P> && requires { requires XUpdateType<P>::type::is_solved_by_maps; };

template <AnyProblem P, class Advice = std::conditional_t<UpdatesByOwnSolve<P>, SweepAdvice<P>,
                                                          MovementAdvice<P>>>
class AdmmStepper : public Advice {
 public:
  using Scalar = typename P::Scalar;

  AdmmStepper(double relaxation, long sweeps)
      : alpha_(static_cast<Scalar>(relaxation)), sweeps_(sweeps) {}

  void step(Subproblem<P>& sub) {
    if (sweeps_ > 1) sweep_without_residuals(sub, sweeps_ - 1);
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
  /// In the form of Douglas and Rachford, on y = z + p/c, which goes through the least memory.
  void sweep_without_residuals(Subproblem<P>& sub, long count) {
    y_ = sub.z + sub.p / sub.c;
    Vector<Scalar>& v = sub.mx;  // It holds z, the reflection of y in z, and Mx in turn.
    v.swap(sub.z);
    for (long k = 0; k < count; ++k) {
      for (Index i = 0; i < v.size(); ++i) {
        const Scalar z = v[i];
        const Scalar y = y_[i];
        v[i] = 2 * z - y;
        y_[i] = y - alpha_ * z;
      }
      sub.x_update(v);
      y_ += alpha_ * v;
      sub.problem.prox_g(y_, 1 / sub.c, v);
    }
    v.swap(sub.z);
    sub.p = sub.c * (y_ - sub.z);
    this->count_steps(count);
  }

  Scalar alpha_;
  long sweeps_;
  Vector<Scalar> y_;
};

}  // namespace detail

/// The alternating direction method of multipliers: one sweep for each multiplier update.
///
///     Solver classical{problem, Admm{}};
///     Solver over_relaxed{problem, Admm{.relaxation = 1.6}};
struct Admm {
  double relaxation = 1;  ///< In (0, 2): z sees relaxation Mx + (1 - relaxation) z in place of Mx.
  /// In one iteration. Only the last finds the residuals, which can cost as much as a cheap sweep.
  long sweeps = 1;

  using Outer = EveryStep;
  using DefaultPenalty = AutomaticPenalty;
  static constexpr const char* name = "admm";
  template <class P>
  static constexpr bool takes = Subproblem<P>::has_x_update;

  void validate() const {
    detail::require(relaxation > 0 && relaxation < 2, "relaxation", "in (0, 2)", relaxation);
    detail::require_positive("sweeps", static_cast<double>(sweeps));
  }

  template <detail::AnyProblem P>
  detail::AdmmStepper<P> stepper(const Subproblem<P>& /*sub*/) const {
    return detail::AdmmStepper<P>(relaxation, sweeps);
  }
};

}  // namespace defbal
