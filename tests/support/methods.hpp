#pragma once

#include <functional>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "defbal/admm/admm.hpp"
#include "defbal/inner/alternating_minimization.hpp"
#include "defbal/inner/fista_cd.hpp"
#include "defbal/outer/fixed_relaxation.hpp"
#include "defbal/solve.hpp"

// Every method behind one interface, so that a test is compiled once and runs with all of them.
namespace defbal::test {

template <detail::AnyProblem P>
class AnySolver {
 public:
  using Scalar = typename P::Scalar;

  virtual ~AnySolver() = default;
  virtual Result<Scalar> solve(const Options<Scalar>& options, const WarmStart<Scalar>& start) = 0;
  virtual detail::FunctionF<P>& f() = 0;
  virtual detail::FunctionG<P>& g() = 0;
};

template <detail::AnyProblem P, std::move_constructible Concrete>
class HeldSolver : public AnySolver<P> {
 public:
  using Scalar = typename P::Scalar;

  template <std::copy_constructible... Arguments>
  explicit HeldSolver(const Arguments&... arguments) : solver_(arguments...) {}

  Result<Scalar> solve(const Options<Scalar>& options, const WarmStart<Scalar>& start) override {
    return solver_.solve(options, start);
  }
  detail::FunctionF<P>& f() override { return solver_.f(); }
  detail::FunctionG<P>& g() override { return solver_.g(); }

 private:
  Concrete solver_;
};

template <detail::AnyProblem P>
struct Method {
  using Scalar = typename P::Scalar;

  std::string name;
  std::function<std::unique_ptr<AnySolver<P>>(const P&, AutomaticPenalty)> make;

  Result<Scalar> solve(const P& problem, const Options<Scalar>& options = {},
                       const WarmStart<Scalar>& start = {}) const {
    return make(problem, {})->solve(options, start);
  }
};

template <detail::AnyProblem P, std::copy_constructible... Policies>
Method<P> method_of(const char* name, Policies... policies) {
  return {name, [=](const P& problem, AutomaticPenalty penalty) -> std::unique_ptr<AnySolver<P>> {
            using Concrete = decltype(Solver{problem, policies..., penalty});
            return std::make_unique<HeldSolver<P, Concrete>>(problem, policies..., penalty);
          }};
}

template <detail::AnyProblem P>
std::vector<Method<P>> first_order_methods() {
  return {method_of<P>("admm", Admm{}),
          method_of<P>("relaxed-admm", Admm{.relaxation = 1.6}),
          method_of<P>("ten-sweep-admm", Admm{.relaxation = 1.8, .sweeps = 10}),
          method_of<P>("anderson", Anderson{}),
          method_of<P>("alm-adss", FixedRelaxation{}, AlternatingMinimization{}),
          method_of<P>("alm-ar-adss", AdaptiveRelaxation{}, AlternatingMinimization{}),
          method_of<P>("long-step-adss", AdaptiveRelaxation{}, AlternatingMinimization{.nu = 1.5}),
          method_of<P>("alm-fista-cd", FixedRelaxation{}, FistaCd{}),
          method_of<P>("alm-ar-fista-cd", AdaptiveRelaxation{}, FistaCd{})};
}

template <detail::AnyProblem P>
std::vector<Method<P>> newton_methods() {
  return {method_of<P>("alm-newton", FixedRelaxation{}, SemismoothNewton{}),
          method_of<P>("alm-ar-newton", AdaptiveRelaxation{}, SemismoothNewton{})};
}

template <detail::AnyProblem P>
std::vector<Method<P>> interior_methods() {
  return {method_of<P>("alm-interior", FixedRelaxation{}, InteriorPoint{}),
          method_of<P>("alm-ar-interior", AdaptiveRelaxation{}, InteriorPoint{})};
}

/// Those that take the gradient of f.
template <detail::AnyProblem P>
std::vector<Method<P>> smooth_methods() {
  std::vector<Method<P>> methods;
  if constexpr (detail::NewtonProblem<P>) methods = newton_methods<P>();
  if constexpr (Lbfgs::takes<P>) {
    methods.push_back(method_of<P>("alm-ar-lbfgs", AdaptiveRelaxation{}, Lbfgs{}));
  }
  if constexpr (detail::InteriorProblem<P>) {
    for (const Method<P>& method : interior_methods<P>()) methods.push_back(method);
  }
  if constexpr (detail::BoundedQp<P>)
    methods.push_back(method_of<P>("active-set", AdaptiveRelaxation{}, DualActiveSet{}));
  return methods;
}

/// What `make_solver` returns. It chooses its own penalty.
template <detail::AnyProblem P>
Method<P> planned_method() {
  return {"solve", [](const P& problem, AutomaticPenalty) -> std::unique_ptr<AnySolver<P>> {
            return std::make_unique<HeldSolver<P, decltype(make_solver(problem))>>(problem);
          }};
}

template <detail::AnyProblem P>
std::vector<Method<P>> all_methods() {
  std::vector<Method<P>> methods = first_order_methods<P>();
  for (const Method<P>& method : smooth_methods<P>()) methods.push_back(method);
  return methods;
}

template <std::floating_point Scalar>
WarmStart<Scalar> start_at(const Result<Scalar>& result) {
  return {result.x, result.z, result.p, result.penalty};
}

}  // namespace defbal::test
