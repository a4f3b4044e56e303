#pragma once

#include <utility>
#include <variant>

#include "defbal/core/solver.hpp"
#include "defbal/inner/interior_point.hpp"
#include "defbal/inner/semismooth_newton.hpp"
#include "defbal/outer/adaptive_relaxation.hpp"

namespace defbal {
namespace detail {

/// The Hessian A'A of least squares may be too large to form.
template <class P>
concept HasGramHessian = ExplicitMap<MatrixA<P>>;

/// Whether the factor of a sparse system with cones is small enough. A linear f leaves first-order
/// methods little hope, so it may be larger.
template <AnyProblem P>
bool has_affordable_factor(Subproblem<P>& sub, const ConicForm& form) {
  const double most =
      form.f_is_linear ? bearable_operations : 10 * affordable_operations(form.rows.nonZeros());
  if (dense_cost(sub.problem.cols(), 0, false) <= most) return true;
  using Scalar = typename P::Scalar;
  const Vector<Scalar> x = Vector<Scalar>::Ones(sub.problem.cols());
  Vector<double> weights = Vector<double>::Ones(form.rows.cols());
  std::ranges::copy(form.acts, weights.begin());
  KktAdapter<BlockKkt<double>> kkt({});
  BlockKkt<double>& system = kkt.system;
  system.set_rows(form.rows, form.weights());
  kkt.set_hessian(hessian_entries<double, Scalar>(sub.problem.f().hessian(VectorIn<Scalar>(x))));
  system.equilibrate(1, 1);
  system.set_weights(weights);
  return system.operations() <= most;
}

/// Whether an interior-point step, of which some fifteen are needed, costs few enough first-order
/// steps. Those come to some dozens for a curved f in one cone, and to thousands for many cones or
/// a linear f.
template <AnyProblem P>
bool favours_interior_steps(const P& stated) {
  using Form = FormOf<P, InteriorPoint>;
  using Inner = typename Form::Inner;
  // In the operations of a dense factorisation: a product is bound by memory.
  constexpr double entry_operations = 20;
  constexpr double step_overhead = 1e5;
  constexpr double most_steps = 100;

  Subproblem<Inner> sub(Form::lifted(stated));
  SubproblemModel<Inner> model;
  model.restart(sub);
  Formulation counted(model, {});
  counted.curved.assign(sub.problem.cols(), true);
  if (model.f_is_quadratic) {
    using Scalars = Vector<typename P::Scalar>;
    Scalars probe;
    Scalars image;
    probe_hessian(sub.problem, Scalars::Zero(sub.problem.cols()).eval(), probe, image);
    for (Index j = 0; j < image.size(); ++j) counted.curved[j] = image[j] != 0;
  }
  list_cones(sub.problem, counted.listed);
  renew_conic_form(sub, counted);
  const ConicForm* const form = &counted.form;
  const auto n = static_cast<double>(sub.problem.cols());
  auto entries = static_cast<double>(form->rows.nonZeros());
  double interior_step = form->dense_operations;
  if constexpr (storage_of<HessianOf<Inner>>() == Storage::dense || HasGramHessian<Inner>) {
    entries += n * n;
    interior_step += n * n * n / 3;
  }
  double first_order_step = step_overhead + entry_operations * entries;
  for (const auto& cone : form->cones) first_order_step += cone->projection_operations();
  const auto cones = static_cast<double>(form->cones.size());
  const double steps = form->f_is_linear ? most_steps : std::clamp(cones, 2.0, most_steps);
  return interior_step <= (std::min)(bearable_operations, steps * first_order_step) &&
         has_affordable_factor(sub, *form);
}

template <AnyProblem P, std::copy_constructible Method>
auto solver_by(P problem, Method method) {
  if constexpr (OneLoopMethod<Method>) {
    return Solver{std::move(problem), method};
  } else {
    return Solver{std::move(problem), AdaptiveRelaxation{}, method};
  }
}

/// InteriorPoint where the work favours it, and otherwise the other method.
template <std::copy_constructible Method>
struct InteriorPointOr : InteriorPoint {
  Method other;
};

}  // namespace detail

/// It makes that choice once, and holds the solver of it.
template <detail::AnyProblem P, std::copy_constructible Method>
class Solver<P, AdaptiveRelaxation, detail::InteriorPointOr<Method>, AutomaticPenalty> {
 public:
  using Scalar = typename P::Scalar;

  Solver(P problem, AdaptiveRelaxation /*outer*/, detail::InteriorPointOr<Method> methods)
      : solver_(detail::favours_interior_steps(problem)
                    ? Either(detail::solver_by(std::move(problem), InteriorPoint{}))
                    : Either(detail::solver_by(std::move(problem), methods.other))) {}

  auto& f() {
    return std::visit([](auto& solver) -> auto& { return solver.f(); }, solver_);
  }
  auto& g() {
    return std::visit([](auto& solver) -> auto& { return solver.g(); }, solver_);
  }

  template <class Map>
    requires std::same_as<detail::MapOf<Map>, detail::MapM<P>>
  void set_map(Map&& map) {
    std::visit([&](auto& solver) { solver.set_map(std::forward<Map>(map)); }, solver_);
  }

  Result<Scalar> solve(const Options<Scalar>& options = {}, const WarmStart<Scalar>& start = {}) {
    return std::visit([&](auto& solver) { return solver.solve(options, start); }, solver_);
  }

  template <std::same_as<Result<Scalar>> Earlier>
  Result<Scalar> solve(const Options<Scalar>& options, const Earlier& earlier) {
    return std::visit([&](auto& solver) { return solver.solve(options, earlier); }, solver_);
  }

 private:
  using Either = std::variant<Solver<P, AdaptiveRelaxation, InteriorPoint, AutomaticPenalty>,
                              decltype(detail::solver_by(std::declval<P>(), Method{}))>;

  Either solver_;
};

}  // namespace defbal
