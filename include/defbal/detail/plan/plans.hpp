#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <utility>

#include "defbal/admm/admm.hpp"
#include "defbal/admm/anderson.hpp"
#include "defbal/detail/plan/choice.hpp"
#include "defbal/detail/plan/plan.hpp"
#include "defbal/detail/plan/term_columns.hpp"
#include "defbal/inner/interior_point.hpp"
#include "defbal/inner/lbfgs.hpp"
#include "defbal/inner/semismooth_newton.hpp"
#include "defbal/outer/adaptive_relaxation.hpp"

// Each Method as the library's own policies on an erased problem.
namespace defbal::detail {

template <AnyProblem P, OuterPolicy Outer, class Stepper>
class PolicyPlan final : public Plan<typename P::Scalar> {
 public:
  using Scalar = typename P::Scalar;

  PolicyPlan(std::string&& name, std::unique_ptr<Subproblem<P>> sub, Stepper&& stepper)
      : name_(std::move(name)), sub_(std::move(sub)), stepper_(std::move(stepper)) {}

  const char* name() const override { return name_.c_str(); }

  Result<Scalar> run(const SolveSetting<Scalar>& setting, const Limits& left) override {
    return detail::run(*sub_, stepper_, Outer{}, AutomaticPenalty{}, setting, left);
  }

  VectorPool<Scalar>& pool() override { return internals_of(sub_->problem).pool; }

  void renew_maps(const Wording<Scalar>& wording) override {
    // The terms that have joined f remember their last products.
    if constexpr (std::same_as<P, SmoothProblem<Scalar>>) {
      if (!wording.is_as_stated()) sub_->problem.f() = wording.f();
    }
    // The erased map refers to the user's, and so is only measured again.
    sub_->problem.set_map(std::move(sub_->problem.map()));
  }

  const Complementarity& complementarity() const override { return sub_->complementarity; }
  double natural_curvature() const override {
    return sub_->natural_penalty * sub_->problem.gain() * sub_->problem.gain();
  }

 private:
  std::string name_;
  std::unique_ptr<Subproblem<P>> sub_;
  Stepper stepper_;
};

template <AnyProblem P>
using UpdateOf = typename XUpdateType<P>::type;

/// It does not depend on the method, and so is compiled once for all.
template <AnyProblem P>
std::unique_ptr<Subproblem<P>> subproblem_of(const Wording<typename P::Scalar>& wording,
                                             UpdateOf<P> x_update) {
  if constexpr (std::same_as<P, SmoothProblem<typename P::Scalar>>) {
    return std::make_unique<Subproblem<P>>(wording.smooth_problem(), std::move(x_update));
  } else {
    return std::make_unique<Subproblem<P>>(wording.proximable_problem());
  }
}

/// `Inner` is the policy whose stepper this is.
template <class Inner, AnyProblem P, class Stepper>
std::unique_ptr<Plan<typename P::Scalar>> plan_by(const Wording<typename P::Scalar>& wording,
                                                  Stepper stepper, UpdateOf<P> x_update = {}) {
  using Outer = std::conditional_t<OneLoopMethod<Inner>, EveryStep, AdaptiveRelaxation>;
  return std::make_unique<PolicyPlan<P, Outer, Stepper>>(
      method_name<Outer, Inner>(), subproblem_of<P>(wording, std::move(x_update)),
      std::move(stepper));
}

template <AnyProblem P>
auto anderson_plan(const Wording<typename P::Scalar>& wording, UpdateOf<P> x_update = {}) {
  constexpr Anderson method;
  return plan_by<Anderson, P>(wording, AndersonStepper<P>(method.memory, method.relaxation),
                              std::move(x_update));
}

/// The x-update of a smooth f by its own prox or argmin.
template <std::floating_point Scalar>
struct OwnXUpdate {
  ProximableF<Scalar> f;

  void restart(const Deadline& /*deadline*/) {}
  void minimize(ScaledProblem<SmoothProblem<Scalar>>& /*problem*/, const Vector<Scalar>& v,
                Scalar c, Vector<Scalar>& x) const {
    f.argmin(v, c, x);
  }
  void add_error(Vector<Scalar>& /*s*/) const {}
};

template <std::floating_point Scalar, Method Chosen, Storage Kind>
std::unique_ptr<Plan<Scalar>> make_plan(const Wording<Scalar>& wording) {
  using P = SmoothProblem<Scalar>;
  using Update = ErasedXUpdate<P>;
  using Hessian = ErasedHessian<Scalar>;
  using Map = ErasedMap<Scalar>;

  if constexpr (Chosen == Method::piecewise_lbfgs) {
    return plan_by<Lbfgs, P>(wording, PiecewiseLbfgs<P>(Lbfgs{}.memory));
  } else if constexpr (Chosen == Method::lbfgs || Chosen == Method::stated_lbfgs) {
    return plan_by<Lbfgs, P>(wording, LbfgsStepper<P>(Lbfgs{}.memory));
  } else if constexpr (Chosen == Method::smooth_splitting) {
    const OwnXUpdate<Scalar> update{{wording.terms().stated[0].function, wording.map()}};
    return anderson_plan<P>(wording, Update::of(update));
  } else if constexpr (Chosen == Method::proximal_splitting) {
    return anderson_plan<ProximableProblem<Scalar>>(wording);
  } else if constexpr (Chosen == Method::transform_splitting) {
    // A sweep is so cheap that Anderson's sums, or even the residuals, would double its cost.
    constexpr Admm method{.relaxation = 1.8, .sweeps = 10};
    return plan_by<Admm, P>(
        wording, AdmmStepper<P, SweepAdvice<P>>(method.relaxation, method.sweeps),
        Update::of(QuadraticUpdate<P, MapSolvedSystem<Scalar, Hessian, Map>>()));
  } else if constexpr (Chosen == Method::factor_splitting) {
    using System = NormalSystem<Scalar, Hessian, Map, Kind>;
    return anderson_plan<P>(wording, Update::of(QuadraticUpdate<P, System>()));
  } else if constexpr (Chosen == Method::dual_newton) {
    using System =
        TermColumns<Scalar, std::conditional_t<Kind == Storage::dense, DenseColumns<Scalar>,
                                               SparseColumns<Scalar>>>;
    const System columns(wording.terms().innermost(wording.has_rows(0) ? 1 : 0));
    return plan_by<SemismoothNewton, P>(wording, DualNewtonProcess<P, System>(columns));
  } else if constexpr (Chosen == Method::newton) {
    return plan_by<SemismoothNewton, P>(wording, PrimalNewtonStepper<P, Kind>());
  } else {
    return plan_by<InteriorPoint, P>(wording, interior_process < P, Kind,
                                     Chosen == Method::conic_interior > ({}));
  }
}

/// A PlanMaker for a set of variants. It compiles those alone.
template <std::floating_point Scalar, std::uint64_t Variants>
std::unique_ptr<Plan<Scalar>> make_plan_among([[maybe_unused]] Method method,
                                              [[maybe_unused]] Storage storage,
                                              [[maybe_unused]] const Wording<Scalar>& wording) {
  if constexpr (Variants == 0) {
    reject_missing_member();
  } else {
    constexpr Variant first = first_variant(Variants);
    constexpr std::uint64_t bit = variant_bit(first.method, first.storage);
    if (variant_bit(method, storage) == bit)
      return make_plan<Scalar, first.method, first.storage>(wording);
    return make_plan_among < Scalar, Variants & ~bit > (method, storage, wording);
  }
}

inline constexpr std::uint64_t all_variants = [] {
  std::uint64_t variants = variant_bit(Method::conic_interior, Storage::sparse);
  for (const Method method :
       {Method::piecewise_lbfgs, Method::lbfgs, Method::stated_lbfgs, Method::smooth_splitting,
        Method::proximal_splitting, Method::transform_splitting, Method::factor_splitting,
        Method::newton}) {
    variants |= variant_bit(method, Storage::none);
  }
  for (const Method method :
       {Method::factor_splitting, Method::dual_newton, Method::newton, Method::interior}) {
    variants |= variant_bit(method, Storage::dense) | variant_bit(method, Storage::sparse);
  }
  return variants;
}();

#ifdef DEFBAL_SEPARATE_COMPILATION
extern template std::unique_ptr<Plan<double>> make_plan_among<double, all_variants>(
    Method, Storage, const Wording<double>&);

template <std::floating_point Scalar, std::uint64_t Variants>
inline constexpr PlanMaker<Scalar> plan_maker = make_plan_among < Scalar,
                                   std::same_as<Scalar, double> ? all_variants : Variants > ;
#else
template <std::floating_point Scalar, std::uint64_t Variants>
inline constexpr PlanMaker<Scalar> plan_maker = make_plan_among<Scalar, Variants>;
#endif

}  // namespace defbal::detail
