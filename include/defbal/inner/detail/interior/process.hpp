#pragma once

#include <algorithm>
#include <cstdint>
#include <memory>
#include <optional>
#include <utility>
#include <variant>

#include "defbal/core/detail/stopping/complementarity.hpp"
#include "defbal/core/detail/unshared_pointer.hpp"
#include "defbal/inner/detail/domain.hpp"
#include "defbal/inner/detail/interior/conic_formulation.hpp"
#include "defbal/inner/detail/interior/least_violation.hpp"
#include "defbal/inner/detail/interior/polishing.hpp"
#include "defbal/linear/detail/quadratic_update.hpp"

namespace defbal::detail {

/// Interior-point steps and polishing, as a subproblem process. A warm start is polished first. If
/// that fails, the steps start cold, or with cones from the warm start, moved inside.
///
/// Without cones, the point that is tested is the complementary one that the iterates predict, and
/// polishing starts when that prediction repeats. With cones it is the interior point itself, as an
/// estimate, and polishing starts when that passes. A degenerate problem may have no complementary
/// point nearby, and then ends at the interior one.
template <AnyProblem P>
class InteriorProcess {
 public:
  using Scalar = typename P::Scalar;

  /// Newton's steps on s are as good at any c.
  static constexpr InnerTraits traits{
      .max_rho = 1, .reset_after = 0, .patience = 10, .most_imbalance = infinity<double>};

  /// See `interior_process`.
  InteriorProcess(Formulate<P> formulate, SparseFactorization<double> factorization)
      : formulate_(formulate), factorization_(factorization) {}

  long endurance(const Subproblem<P>& sub) const { return settings_for(sub).endurance; }

  /// Whether the stopping test may be given a point that is complementary only to within a gap.
  bool shows_estimates(const Subproblem<P>& sub) const {
    return AllowsComplementarityGap<P> && sub.problem.g_offers().cones &&
           sub.problem.g_offers().value && sub.problem.f_offers().value;
  }

  double first_penalty(const Subproblem<P>& sub) const {
    return settings_for(sub).first_penalty * sub.natural_penalty;
  }

  std::optional<double> advise(const Progress& /*at*/, const Subproblem<P>& /*sub*/) const {
    return state_.is_started ? std::optional(method().wanted_penalty()) : std::nullopt;
  }

  void begin(Subproblem<P>& sub) {
    if (!sub.is_first) return;
    const bool is_warm = !sub.x.isZero(0) || !sub.p.isZero(0);
    state_ = {};
    enter_domain(sub);
    renew(sub, is_warm);
    if (!is_warm) return;
    if (work_->formulation.has_cones()) keep_as_earlier(sub);
    work_->polishing.start(sub, sub.p);
    state_.polishing_steps = settings().warm_steps;
  }

  InnerError step(Subproblem<P>& sub) {
    if (sub.complementarity.is_estimate) review_estimate(sub);
    if (state_.polishing_steps > 0) return polish(sub);
    if constexpr (AllowsComplementarityGap<P>) {
      if (std::exchange(state_.estimate_has_passed, false)) {
        report_interior_point(sub);
        verify_complementarity(sub);
        return no_update;
      }
    }
    take_interior_step(sub);
    if (work_->formulation.has_cones()) {
      report_interior_point(sub);
      if (!shows_estimates(sub)) work_->polishing.start(sub, sub.p_bar);
    } else {
      report_predicted_point(sub);
    }
    return method().error(sub.c);
  }

  // An outer policy may ask for these after any step.
  void update(Subproblem<P>& /*sub*/, double rho) {
    if (state_.is_started) method().update(rho);
  }
  void reset_anchor(Subproblem<P>& /*sub*/) {
    if (state_.is_started) method().reset_anchor();
  }

  void minimize_violation(Subproblem<P>& sub, const FeasibilityJudge& judge) const {
    detail::minimize_violation<P>(sub, judge, formulate_, factorization_,
                                  work_->formulation.curved);
  }

 private:
  /// What lasts from one solve to the next.
  struct WorkSpace {
    explicit WorkSpace(SparseFactorization<double> factorization)
        : formulation(stated, factorization), polishing(formulation) {}

    SubproblemModel<P> stated;
    Formulation formulation;
    Polishing<P> polishing;
    bool is_consistent = false;  ///< False if an exception has left a renewal half done.
    Vector<Scalar> first_x, x, probe, hessian_image, last_hessian_image;
    SparseOrDense<double> hessian;
    SparseOrDense<Scalar> stated_hessian;
    Vector<double> own_x, own_rows, stated_rows;
    typename PredictorCorrector<double>::Earlier earlier;
    double first_unit = 1;
    int cold_steps = 20;  ///< The interior steps of the last cold start, or a guess.
  };

  /// What lasts for one solve.
  struct State {
    bool is_started = false;       ///< Whether the interior iterates are those of this solve.
    bool is_from_earlier = false;  ///< Whether they start from the warm start, and not cold.
    bool is_restarted = false;
    int interior_steps = 0;
    int polishing_steps = 0;  ///< How many are left of the present attempt.
    int setbacks = 0;
    bool has_polished_estimate = false;
    bool estimate_has_passed = false;  ///< If so, it ends the solve should polishing fail.
    std::optional<std::uint64_t> last_rows{}, tried_rows{};
  };

  static constexpr InnerError no_update{.U = 0, .S = 1, .A = 1};

  /// The settings as far as they are known before g has listed its cones.
  static const InteriorSettings& settings_for(const Subproblem<P>& sub) {
    return sub.problem.g_offers().cones ? cone_settings : bound_settings;
  }
  PredictorCorrector<double>& method() const { return work_->formulation.method; }
  const InteriorSettings& settings() const { return method().system.settings; }

  /// It also allocates what only some solves need, so that no later one has to.
  void make_work_space(ScaledProblem<P>& problem) {
    work_.reset(new WorkSpace(factorization_));
    for (Vector<Scalar>* v : {&work_->hessian_image, &work_->last_hessian_image})
      v->setConstant(problem.cols(), not_a_number<Scalar>);
    work_->earlier.x.resize(problem.cols());
    // `starts_solved` and `verify_complementarity` borrow four vectors like z and two like x, at a
    // time when the earlier result still holds its z, p and x.
    internals_of(problem).pool.add_spare(problem.rows(), 4 + 2);
    internals_of(problem).pool.add_spare(problem.cols(), 2 + 1);
  }

  /// Takes in whatever has changed since the last solve.
  void renew(Subproblem<P>& sub, bool is_warm) {
    ScaledProblem<P>& problem = sub.problem;
    sub.deadline.admit("the work space of InteriorPoint",
                       {.bytes = interior_work_space_bytes(problem.rows(), problem.cols())});
    if (!work_ || !work_->is_consistent) make_work_space(problem);
    WorkSpace& work = *work_;
    work.is_consistent = false;
    work.stated.restart(sub);
    // A distant warm start would spoil the cold one that may follow it.
    work.first_x.setZero(sub.x.size());
    if (!work.stated.f_is_quadratic && !admits<Scalar>(problem.f(), work.first_x))
      work.first_x = sub.x;

    const bool has_new_hessian = examine_hessian(problem);
    const bool has_new_terms = formulate_(sub, work.formulation) || has_new_hessian;
    work.earlier.p.resize(work.formulation.form.offsets.size());
    InteriorSystem<double>& system = method().system;
    system.start(sub.deadline);
    if (has_new_terms) set_hessian(problem, work.first_x);
    // The unit of a linear cost follows the data, and a warm start can do with nearly the same.
    const double ratio = sub.natural_penalty / system.unit();
    if (has_new_terms || (std::max)(ratio, 1 / ratio) > (is_warm ? settings().kept_unit_ratio : 1))
      system.equilibrate(sub.natural_penalty);
    work.first_unit = system.unit();
    work.is_consistent = true;
  }

  /// Finds the unknowns in which f is curved, and returns whether its Hessian may be a new one.
  bool examine_hessian(ScaledProblem<P>& problem) {
    WorkSpace& work = *work_;
    std::vector<bool>& curved = work.formulation.curved;
    curved.assign(problem.cols(), true);
    if (!work.stated.f_is_quadratic) return true;
    Vector<Scalar>& image = work.hessian_image;
    image.swap(work.last_hessian_image);
    probe_hessian(problem, work.first_x, work.probe, image);
    for (Index j = 0; j < image.size(); ++j) curved[j] = image[j] != 0;
    return image != work.last_hessian_image;
  }

  void set_hessian(ScaledProblem<P>& problem, const Vector<Scalar>& x) {
    WorkSpace& work = *work_;
    auto&& hessian = problem.f().hessian(VectorIn<Scalar>(x));
    if constexpr (!Erased<FunctionF<P>>) {
      copy_hessian(hessian, work.hessian);
    } else if constexpr (std::same_as<Scalar, double>) {
      hessian.copy_to(work.hessian);
    } else {
      hessian.copy_to(work.stated_hessian);
      std::visit([&](const auto& own) { copy_hessian(own, work.hessian); }, work.stated_hessian);
    }
    method().system.kkt->set_hessian(work.hessian);
  }

  void keep_as_earlier(const Subproblem<P>& sub) {
    WorkSpace& work = *work_;
    const ConicForm& form = work.formulation.form;
    work.earlier.x = in_double(sub.x);
    work.stated_rows = in_double(sub.p) - form.cone_slopes;
    form.to_own_rows(form.unbalance(work.stated_rows), work.earlier.p);
    state_.is_from_earlier = true;
    // Interior steps from here are few, so one setback is enough to end the polishing.
    state_.setbacks = settings().most_setbacks - 1;
  }

  /// Iterates that have jammed may have taken the unit and the regularisation with them.
  void restart_cold(Subproblem<P>& sub) {
    state_ = {.is_restarted = true};
    InteriorSystem<double>& system = method().system;
    system.start(sub.deadline);
    if (system.unit() != work_->first_unit) system.equilibrate(work_->first_unit);
  }

  void take_interior_step(Subproblem<P>& sub) {
    WorkSpace& work = *work_;
    // Steps that start near the boundary may jam.
    if (state_.is_from_earlier && state_.is_started &&
        (method().is_stuck() || state_.interior_steps > work.cold_steps + settings().warm_steps))
      restart_cold(sub);
    ++state_.interior_steps;
    if (!state_.is_from_earlier) work.cold_steps = state_.interior_steps;
    InteriorSystem<double>& system = method().system;
    // Polishing tells nothing of the unit, and the first penalty makes up for a change below it.
    if (!state_.is_started) sub.natural_penalty = system.unit();
    const double ratio = sub.natural_penalty / system.unit();
    if ((std::max)(ratio, 1 / ratio) > settings().first_penalty)
      system.equilibrate(sub.natural_penalty);

    if (state_.is_started) {
      if (!work.stated.f_is_quadratic)
        set_hessian(sub.problem, work.x = method().x().template cast<Scalar>());
      method().step(work.formulation.model(), sub.c);
    } else {
      if (!work.stated.f_is_quadratic) set_hessian(sub.problem, work.first_x);
      method().start(work.formulation.model(), work.own_x = in_double(work.first_x),
                     state_.is_restarted ? first_penalty(sub) : sub.c,
                     state_.is_from_earlier ? &work.earlier : nullptr);
      state_.is_started = true;
    }
  }

  InnerError polish(Subproblem<P>& sub) {
    if (!work_->stated.f_is_quadratic) set_hessian(sub.problem, sub.x);
    --state_.polishing_steps;
    if (!work_->polishing.step(sub) && ++state_.setbacks == settings().most_setbacks)
      state_.polishing_steps = 0;
    return no_update;
  }

  void schedule_polishing() {
    state_.polishing_steps = settings().final_steps;
    state_.setbacks = 0;
  }

  /// Polishes the first estimate that has passed the stopping test, or that cannot be improved.
  void review_estimate(Subproblem<P>& sub) {
    state_.estimate_has_passed = sub.complementarity.passes;
    const bool is_final = sub.complementarity.passes || method().is_gap_rounding();
    if (!is_final || std::exchange(state_.has_polished_estimate, true)) return;
    work_->polishing.start(sub, sub.p_bar);
    schedule_polishing();
  }

  void report_predicted_point(Subproblem<P>& sub) {
    work_->polishing.start_at_predicted_rows(sub, method());
    const std::uint64_t rows = work_->polishing.signature();
    const bool repeats = std::exchange(state_.last_rows, rows) == rows;
    const bool is_steady =
        !method().has_barrier() || (repeats && method().gap_ratio() < settings().final_gap_ratio);
    if (is_steady && std::exchange(state_.tried_rows, rows) != rows) schedule_polishing();
  }

  void report_interior_point(Subproblem<P>& sub) {
    const PredictorCorrector<double>& interior = method();
    const ConicForm& form = work_->formulation.form;
    Vector<double>& own = work_->own_rows;
    Vector<double>& stated = work_->stated_rows;
    // A step leaves its x there, unless it was stuck or polishing has come since.
    if (sub.x != interior.x().template cast<Scalar>()) {
      sub.x = interior.x().template cast<Scalar>();
      sub.problem.apply(sub.x, sub.mx);
    }
    own = interior.z() - form.offsets;
    // The steps leave in z the rounding errors of its distance to a knot, which may be huge.
    for (Index k = 0; k < std::ssize(form.sources); ++k) {
      const Shape<double>& term = work_->formulation.model().shapes[k];
      const double distance =
          (std::min)(std::abs(own[k] - term.lower), std::abs(own[k] - term.upper));
      const double error = std::abs(own[k] - interior.mx()[k]);
      if (std::isfinite(distance) && error <= 1e4 * epsilon<double> * distance)
        own[k] = interior.mx()[k];
    }
    own.tail(own.size() - form.end_of_cones).setZero();
    form.to_stated_rows(own, stated);
    sub.z = form.unbalance(stated).template cast<Scalar>();
    form.to_stated_rows(interior.p_bar(), stated);
    sub.p_bar = (stated + form.cone_slopes).template cast<Scalar>();
    sub.s_x = interior.s().template cast<Scalar>();
    sub.complementarity = {.gap = interior.gap(), .is_estimate = true};
    sub.complementarity.in_cones = interior.gap_of_cones();
    for (Index i = form.cone_rows().start; i < form.end_of_cones; ++i) {
      const double z = interior.z()[i];
      const double p = interior.p_bar()[i];
      sub.complementarity.terms += std::abs(p) * (std::abs(z) + std::abs(form.offsets[i]));
    }
  }

  Formulate<P> formulate_;
  SparseFactorization<double> factorization_;
  UnsharedPointer<WorkSpace> work_;
  State state_;
};

/// Makes the process, and compiles only the linear system of that storage, and only if `HasCones`
/// the code for cones. A g that lists cones takes a sparse system whatever the storage.
template <AnyProblem P, Storage Kind, bool HasCones>
InteriorProcess<P> interior_process(SparseFactorization<double> factorization = {}) {
  static_assert(Kind != Storage::none);
  if constexpr (HasCones) {
    return {formulate_with_cones<P, Kind>, factorization};
  } else {
    return {formulate_without_cones<P, Kind>, factorization};
  }
}

}  // namespace defbal::detail
