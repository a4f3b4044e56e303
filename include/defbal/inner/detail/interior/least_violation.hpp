#pragma once

#include <cmath>
#include <utility>
#include <vector>

#include "defbal/core/detail/splitting/typical_sizes.hpp"
#include "defbal/core/detail/stopping/feasibility.hpp"
#include "defbal/inner/detail/interior/formulation.hpp"

namespace defbal::detail {

/// The sum of the distances from the rows of Mx to their bounds.
template <AnyProblem P>
class ViolationModel final : public InteriorModel {
 public:
  using Scalar = typename P::Scalar;

  explicit ViolationModel(ScaledProblem<P>& problem) : problem_(problem) {
    read_shapes(problem, rows_, shapes);
    for (Shape<double>& term : shapes) {
      term = {term.lower, term.upper, std::isinf(term.below) ? 1.0 : 0.0,
              std::isinf(term.above) ? 1.0 : 0.0};
    }
  }

  bool evaluate(const Doubles& x, Doubles& mx, Doubles& gradient) override {
    problem_.apply(columns_ = x.cast<Scalar>(), rows_);
    mx = in_double(rows_);
    gradient.setZero(x.size());
    return true;
  }

  void apply_adjoint(const Doubles& p, Doubles& out) override {
    problem_.apply_adjoint(rows_ = p.cast<Scalar>(), columns_);
    out = in_double(columns_);
  }

  void smooth_part(const Doubles& z, Doubles& slopes, Doubles& curvatures) override {
    slopes.setZero(z.size());
    curvatures.setZero(z.size());
  }

 private:
  ScaledProblem<P>& problem_;
  Vector<Scalar> rows_, columns_ = Vector<Scalar>(problem_.cols());
};

/// Minimises that sum, which always has a minimum, and hands each point to the judge. Either the
/// point becomes feasible, or its multiplier a certificate that none is. With cones, one more
/// unknown is the distance from them.
template <AnyProblem P>
void minimize_violation(Subproblem<P>& sub, const FeasibilityJudge& judge, Formulate<P> formulate,
                        SparseFactorization<double> factorization, std::vector<bool> curved) {
  constexpr int most_steps = 100;
  ViolationModel<P> stated(sub.problem);
  Formulation relaxed(stated, factorization);
  relaxed.curved = std::move(curved);
  relaxed.is_relaxed = true;
  formulate(sub, relaxed);

  auto& method = relaxed.method;
  auto& system = method.system;
  const Index n = sub.problem.cols();
  const Index unknowns = relaxed.has_cones() ? n + 1 : n;
  Vector<double> knots(2 * sub.problem.rows());
  const double extent = typical_knot(stated.shapes, knots);
  system.kkt->set_hessian(Eigen::SparseMatrix<double>(unknowns, unknowns));
  system.equilibrate(extent > 0 ? 1 / extent : 1);
  system.start(sub.deadline);
  method.start(relaxed.model(), Vector<double>::Zero(unknowns),
               system.settings.first_penalty * system.unit());
  Vector<double> p;
  for (int step = 0; step < most_steps && !method.is_stuck() && !sub.deadline.has_passed();
       ++step) {
    relaxed.form.to_stated_rows(method.p_bar(), p);
    if (!method.x().allFinite() || judge(method.x().head(n), p)) return;
    method.step(relaxed.model(), method.wanted_penalty());
    method.update(1);
  }
}

/// The same search for another method, where g has no cones.
template <Storage Kind, AnyProblem P>
void minimize_violation(Subproblem<P>& sub, const FeasibilityJudge& judge) {
  minimize_violation<P>(sub, judge, formulate_without_cones<P, Kind>, {}, {});
}

}  // namespace defbal::detail
