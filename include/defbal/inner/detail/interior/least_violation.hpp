#pragma once

#include <cmath>

#include "defbal/core/detail/stopping/feasibility.hpp"
#include "defbal/inner/detail/interior/predictor_corrector.hpp"

namespace defbal::detail {

/// The sum of the distances from the rows of Mx to their bounds.
template <AnyProblem P>
class ViolationModel final : public InteriorModel {
 public:
  using Scalar = typename P::Scalar;

  explicit ViolationModel(ScaledProblem<P>& problem) : problem_(problem) {}

  bool f_is_quadratic() const override { return true; }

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

  Shape<double> shape(Index i, double /*z*/) const override {
    const Shape<Scalar> term = problem_.shape_of_g(i, 0);
    return {static_cast<double>(term.lower), static_cast<double>(term.upper),
            std::isinf(term.below) ? 1.0 : 0.0, std::isinf(term.above) ? 1.0 : 0.0};
  }

  void smooth_part(const Doubles& /*z*/, Doubles& slopes, Doubles& curvatures) const override {
    slopes.setZero();
    curvatures.setZero();
  }

  /// Of a typical bound, or 0.
  double extent() const {
    const Index m = problem_.rows();
    Vector<double> bounds(2 * m);
    for (Index i = 0; i < m; ++i) {
      bounds[i] = std::abs(shape(i, 0).lower);
      bounds[m + i] = std::abs(shape(i, 0).upper);
    }
    return typical_datum(bounds);
  }

 private:
  ScaledProblem<P>& problem_;
  Vector<Scalar> rows_ = Vector<Scalar>(problem_.rows()),
                 columns_ = Vector<Scalar>(problem_.cols());
};

/// Minimises that sum, which always has a minimum, and shows each point to the judge. Either the
/// point becomes feasible, or its multiplier a certificate that none is. The system has the rows.
template <std::destructible Kkt>
void minimize_violation_of(InteriorModel& model, Index n, double extent,
                           PredictorCorrector<Kkt>& interior, const Deadline& deadline,
                           const FeasibilityJudge& judge) {
  constexpr int most_steps = 100;
  interior.system.set_hessian(Eigen::SparseMatrix<double>(n, n));
  interior.system.equilibrate(extent > 0 ? 1 / extent : 1);
  interior.system.start(deadline);
  interior.start(model, Vector<double>::Zero(n), interior.first_penalty * interior.system.unit());
  for (int step = 0; step < most_steps && !interior.is_stuck() && !deadline.has_passed(); ++step) {
    if (!interior.x().allFinite() || judge(interior.x(), interior.p_bar())) return;
    interior.step(model, interior.wanted_penalty());
    interior.update(1);
  }
}

template <Storage Kind, AnyProblem P>
void minimize_violation(Subproblem<P>& sub, const FeasibilityJudge& judge,
                        SparseFactorization<double> factorization = {}) {
  ViolationModel<P> model(sub.problem);
  PredictorCorrector<KktOf<Kind>> interior(factorization);
  interior.system.set_rows(sub.problem);
  minimize_violation_of(model, sub.problem.cols(), model.extent(), interior, sub.deadline, judge);
}

}  // namespace defbal::detail
