#pragma once

#include <memory>
#include <utility>
#include <vector>

#include "defbal/core/detail/stopping/complementarity.hpp"
#include "defbal/inner/detail/interior/conic_active_set.hpp"
#include "defbal/inner/detail/interior/conic_model.hpp"
#include "defbal/inner/detail/interior/least_violation.hpp"
#include "defbal/inner/detail/interior/process_base.hpp"

namespace defbal::detail {

/// Of the problem as it stands, for that model of its rows, with spare unknowns after x.
template <AnyProblem P>
std::unique_ptr<ConicForm<double>> conic_form(ScaledProblem<P>& problem, const InteriorModel& model,
                                              Index spare = 0) {
  using Scalar = typename P::Scalar;
  ConeList<double> list;
  problem.g().list_cones(0, problem.rows(), list);
  Vector<Scalar> scales = Vector<Scalar>::Ones(problem.rows());
  problem.scale(scales);
  RowSet<Eigen::SparseMatrix<double>> none;
  RowSet<Eigen::SparseMatrix<double>> all;
  split_rows(problem.map(), in_double(scales), {-1}, none, all);
  all.columns.conservativeResize(problem.cols() + spare, all.columns.cols());
  std::vector<bool> curved(problem.cols() + spare, true);
  if constexpr (QuadraticFunction<P>) {
    Vector<Scalar> probe(problem.cols());
    for (FixedNoise noise; Scalar & entry : probe) entry = static_cast<Scalar>(noise());
    Vector<Scalar> image(problem.cols());
    auto&& hessian = problem.f().hessian(VectorIn<Scalar>(probe));
    multiply<Scalar>(hessian, probe, image);
    for (Index j = 0; j < image.size(); ++j) curved[j] = image[j] != 0;
  }
  return std::make_unique<ConicForm<double>>(model, std::move(list), all.columns, in_double(scales),
                                             curved, Sizes<P>::rounding_share());
}

/// The process for a g with cones. It shows the interior point itself, as an estimate. Once that
/// passes the stopping test, steps on the active set try for a point that is exactly complementary.
/// A degenerate problem may have none within reach, and ends at the interior point.
/// `Real` is a parameter only so that a program without cones compiles none of this.
template <AnyProblem P, std::same_as<double> Real = double>
class ConicProcess : public InteriorProcessBase<P, BlockKkt<Real>> {
 public:
  using Scalar = typename P::Scalar;
  using Base = InteriorProcessBase<P, BlockKkt<Real>>;
  using Base::Base;

  static constexpr InnerTraits traits = interior_traits(30);
  static constexpr bool shows_estimates = AllowsComplementarityGap<P>;

  void begin(Subproblem<P>& sub) {
    if (!sub.is_first) return;
    const bool is_warm = this->restart(sub);
    form_ = conic_form(sub.problem, SubproblemModel<P>(sub));
    require(form_->extra_operations <= bearable_operations,
            "the work of InteriorPoint on the cones (try Anderson)",
            "at most 1e12 operations a step", form_->extra_operations);
    interior_.system.set_rows(*form_, sub.problem.gain());
    interior_.system.set_hessian(
        plain_entries<double, Scalar>(sub.problem.f().hessian(VectorIn<Scalar>(this->first_x_))));
    interior_.system.equilibrate(sub.natural_penalty);
    interior_.system.start(sub.deadline);
    state_ = {};
    if (is_warm) start_active_steps(sub, sub.p, Base::warm_steps);
  }

  InnerError step(Subproblem<P>& sub) {
    if (sub.complementarity.is_estimate) {
      state_.returns = sub.complementarity.passes;
      const bool is_final = sub.complementarity.passes || interior_.is_gap_rounding();
      if (is_final && !std::exchange(state_.has_polished, true))
        start_active_steps(sub, sub.p_bar, final_steps);
    }
    if (state_.active_steps > 0) return take_active_step(sub);
    if constexpr (shows_estimates) {
      if (std::exchange(state_.returns, false)) {
        show_interior_point(sub);
        verify_complementarity(sub);
        return Base::no_update;
      }
    }
    SubproblemModel<P> stated(sub);
    ConicModel<Real> model(stated, *form_);
    this->take_interior_step(sub, model);
    show_interior_point(sub);
    if (!shows_estimates) active_set_.start(sub, *form_, interior_.system, sub.p_bar);
    return interior_.error(sub.c);
  }

  /// As for bounds, with one more unknown for the distance from the cones.
  void minimize_violation(Subproblem<P>& sub, const FeasibilityJudge& judge) const {
    ViolationModel<P> stated(sub.problem);
    const auto form = conic_form(sub.problem, stated, 1);
    form->relax();
    ConicModel<Real> model(stated, *form, true);
    PredictorCorrector<BlockKkt<Real>> interior(this->factorization_);
    interior.system.set_rows(*form, sub.problem.gain());
    const Index n = sub.x.size();
    minimize_violation_of(model, n + 1, stated.extent(), interior, sub.deadline,
                          [&](const Vector<Real>& x, const Vector<Real>& p) {
                            return judge(x.head(n), form->transform.transpose() * p);
                          });
  }

 private:
  using Base::interior_;

  /// Of one solve.
  struct State {
    int active_steps = 0;
    int setbacks = 0;
    bool has_polished = false;
    bool returns = false;  ///< To the interior point, if the steps on the active set fail.
  };

  static constexpr int final_steps = 4;
  static constexpr int most_setbacks = 2;  ///< Steps that do not halve the residuals.

  void start_active_steps(Subproblem<P>& sub, const Vector<Scalar>& p, int steps) {
    active_set_.start(sub, *form_, interior_.system, p);
    state_.active_steps = steps;
    state_.setbacks = 0;
  }

  InnerError take_active_step(Subproblem<P>& sub) {
    const double before = active_set_.residual();
    this->set_hessian_at(sub, sub.x);
    active_set_.step(sub, *form_, interior_.system);
    --state_.active_steps;
    if (!(active_set_.residual() < before / 2) && ++state_.setbacks == most_setbacks)
      state_.active_steps = 0;
    return Base::no_update;
  }

  void show_interior_point(Subproblem<P>& sub) {
    // A step leaves its x there, unless it was stuck or other steps have come since.
    if (sub.x != interior_.x().template cast<Scalar>()) {
      sub.x = interior_.x().template cast<Scalar>();
      sub.problem.apply(sub.x, sub.mx);
    }
    work_ = interior_.z() - form_->offsets;
    work_.tail(work_.size() - form_->end_of_cones).setZero();
    sub.z = (form_->transform.transpose() * work_).template cast<Scalar>();
    sub.p_bar = (form_->transform.transpose() * interior_.p_bar() + form_->cone_slopes)
                    .template cast<Scalar>();
    sub.s_x = interior_.s().template cast<Scalar>();
    sub.complementarity = {.gap = interior_.gap(), .is_estimate = true};
    for (Index i = std::ssize(form_->sources); i < form_->end_of_cones; ++i) {
      const double z = interior_.z()[i];
      const double p = interior_.p_bar()[i];
      sub.complementarity.in_cones -= p * z;
      sub.complementarity.terms += std::abs(p) * (std::abs(z) + std::abs(form_->offsets[i]));
    }
  }

  // A copy makes its own at its first solve.
  std::shared_ptr<ConicForm<Real>> form_;
  ConicActiveSet<P, Real> active_set_;
  State state_;
  Vector<Real> work_;
};

#ifdef DEFBAL_SEPARATE_COMPILATION
extern template class PredictorCorrector<BlockKkt<double>>;
#endif

}  // namespace defbal::detail
