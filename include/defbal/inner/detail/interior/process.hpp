#pragma once

#include <cstdint>
#include <optional>
#include <utility>

#include "defbal/inner/detail/interior/active_set.hpp"
#include "defbal/inner/detail/interior/least_violation.hpp"
#include "defbal/inner/detail/interior/process_base.hpp"

namespace defbal::detail {

template <AnyProblem P>
inline constexpr Storage interior_storage =
    (std::max)(storage_of<HessianOf<P>>(), storage_of<MapM<P>>());

/// The process for a separable g. It shows the point on the active set that the iterates predict.
template <AnyProblem P>
class InteriorProcess : public InteriorProcessBase<P, KktOf<interior_storage<P>>> {
 public:
  using Scalar = typename P::Scalar;
  using Base = InteriorProcessBase<P, KktOf<interior_storage<P>>>;
  using Base::Base;

  static constexpr InnerTraits traits = interior_traits(100);

  void begin(Subproblem<P>& sub) {
    if (!sub.is_first) return;
    const bool is_warm = this->restart(sub);
    state_ = {.active_steps = is_warm ? Base::warm_steps : 0};
    renew_system(sub);
    if (is_warm) active_set_.take_warm_start(sub, interior_.system);
  }

  InnerError step(Subproblem<P>& sub) {
    if (state_.active_steps > 0) {
      --state_.active_steps;
      this->set_hessian_at(sub, sub.x);
      active_set_.step(sub, interior_.system);
      return Base::no_update;
    }
    SubproblemModel<P> model(sub);
    this->take_interior_step(sub, model);
    active_set_.take_interior_point(sub, interior_);

    // Rows that are the same twice running are worth a step on the active set.
    const std::uint64_t rows = active_set_.signature();
    const bool same = std::exchange(state_.last_rows, rows) == rows;
    const bool steady =
        !interior_.has_barrier() || (same && interior_.gap_ratio() < final_gap_ratio);
    if (steady && std::exchange(state_.tried_rows, rows) != rows) state_.active_steps = 1;
    return interior_.error(sub.c);
  }

  void minimize_violation(Subproblem<P>& sub, const FeasibilityJudge& judge) const {
    detail::minimize_violation<storage>(sub, judge, this->factorization_);
  }

 private:
  using Base::first_x_;
  using Base::interior_;

  /// Of one solve.
  struct State {
    int active_steps = 0;
    std::optional<std::uint64_t> last_rows{}, tried_rows{};
  };

  static constexpr Storage storage = interior_storage<P>;
  static constexpr double final_gap_ratio = 0.2;  ///< A smaller one is a sign that the end is near.

  /// Takes in whatever has changed since the last solve.
  void renew_system(Subproblem<P>& sub) {
    ScaledProblem<P>& problem = sub.problem;
    InteriorSystem<KktOf<storage>>& system = interior_.system;
    const bool new_map =
        std::exchange(map_version_, problem.map_version()) != problem.map_version();
    if (new_map) system.set_rows(problem);
    auto&& hessian = problem.f().hessian(VectorIn<Scalar>(first_x_));
    Vector<Scalar> fingerprint(sub.x.size());
    multiply<Scalar>(hessian, Vector<Scalar>::LinSpaced(sub.x.size(), 1, 2).cwiseSqrt().eval(),
                     fingerprint);
    const bool new_terms = new_map || !QuadraticFunction<P> || fingerprint != fingerprint_;
    fingerprint_.swap(fingerprint);
    if (new_terms) system.set_hessian(plain_entries<double, Scalar>(hessian));
    if (new_terms || sub.natural_penalty != system.unit()) system.equilibrate(sub.natural_penalty);
    system.start(sub.deadline);
  }

  ActiveSet<P, storage> active_set_;
  State state_;
  long map_version_ = -1;
  Vector<Scalar> fingerprint_;
};

}  // namespace defbal::detail
