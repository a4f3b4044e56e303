#pragma once

#include <algorithm>
#include <optional>
#include <utility>

#include "defbal/inner/detail/domain.hpp"
#include "defbal/inner/detail/interior/predictor_corrector.hpp"
#include "defbal/linear/detail/quadratic_update.hpp"

namespace defbal::detail {

/// Newton's steps on s are as good at any c.
constexpr InnerTraits interior_traits(long endurance) {
  return {.max_rho = 1,
          .reset_after = 0,
          .patience = 10,
          .endurance = endurance,
          .most_imbalance = infinity<double>};
}

/// Interior-point steps as a subproblem process, but for the point that they show. A derived class
/// adds that, and steps on the active set, which leave the iterates here alone.
template <AnyProblem P, std::destructible Kkt>
class InteriorProcessBase {
 public:
  using Scalar = typename P::Scalar;

  explicit InteriorProcessBase(SparseFactorization<double> factorization)
      : factorization_(factorization), interior_(factorization) {}

  double first_penalty(const Subproblem<P>& sub) const {
    return interior_.first_penalty * sub.natural_penalty;
  }

  std::optional<double> advise(const Progress& /*at*/, const Subproblem<P>& /*sub*/) const {
    return is_started_ ? std::optional(interior_.wanted_penalty()) : std::nullopt;
  }

  // An outer policy may ask for these after any step.
  void update(Subproblem<P>& /*sub*/, double rho) {
    if (is_started_) interior_.update(rho);
  }
  void reset_anchor(Subproblem<P>& /*sub*/) { interior_.reset_anchor(); }

 protected:
  static constexpr int warm_steps = 8;  ///< More would cost as much as a cold start.
  static constexpr InnerError no_update{.U = 0, .S = 1, .A = 1};

  /// Returns whether the solve is warm.
  bool restart(Subproblem<P>& sub) {
    const bool is_warm = !sub.x.isZero(0) || !sub.p.isZero(0);
    is_started_ = false;
    enter_domain(sub);
    // A distant warm start would spoil the cold one that may follow it.
    first_x_.setZero(sub.x.size());
    if (!QuadraticFunction<P> && !admits<Scalar>(sub.problem.f(), first_x_)) first_x_ = sub.x;
    return is_warm;
  }

  void take_interior_step(Subproblem<P>& sub, InteriorModel& model) {
    follow_unit(sub);
    if (std::exchange(is_started_, true)) {
      set_hessian_at(sub, interior_.x().template cast<Scalar>());
      interior_.step(model, sub.c);
    } else {
      set_hessian_at(sub, first_x_);
      interior_.start(model, in_double(first_x_), sub.c);
    }
  }

  void set_hessian_at([[maybe_unused]] Subproblem<P>& sub, [[maybe_unused]] VectorIn<Scalar> x) {
    if constexpr (!QuadraticFunction<P>)
      interior_.system.set_hessian(plain_entries<double, Scalar>(sub.problem.f().hessian(x)));
  }

  SparseFactorization<double> factorization_;
  PredictorCorrector<Kkt> interior_;
  Vector<Scalar> first_x_;
  bool is_started_ = false;

 private:
  /// Steps on the active set tell nothing of the unit, and the first penalty makes up for so much.
  void follow_unit(Subproblem<P>& sub) {
    if (!is_started_) sub.natural_penalty = interior_.system.unit();
    const double ratio = sub.natural_penalty / interior_.system.unit();
    if ((std::max)(ratio, 1 / ratio) > interior_.first_penalty)
      interior_.system.equilibrate(sub.natural_penalty);
  }
};

}  // namespace defbal::detail
