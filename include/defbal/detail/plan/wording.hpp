#pragma once

#include <algorithm>
#include <optional>
#include <utility>
#include <vector>

#include "defbal/detail/plan/erased_f.hpp"
#include "defbal/detail/plan/terms.hpp"

namespace defbal::detail {

/// The terms of a problem as f(x) + g(Mx), in the roles that one method gives them.
template <std::floating_point Scalar>
class Wording {
 public:
  /// Method::none leaves the terms as the user has stated them.
  Wording(ErasedTerms<Scalar>& terms, Method method, bool is_wide = false)
      : terms_(&terms), roles_(terms.count()), tops_(terms.count()) {
    for (std::size_t k = 0; k < terms.count(); ++k)
      roles_[k] = role_of(method, terms.offers, k, is_wide);

    const std::size_t k_leading =
        std::find(roles_.begin(), roles_.end(), Role::leading) - roles_.begin();
    if (k_leading < terms.count()) {
      FunctionOffers offers = terms.offers[k_leading].function;
      offers.hessian &= takes_newton_steps(method) || solves_for_quadratic(method);
      offers.argmin &= method == Method::smooth_splitting;
      f_.emplace(terms.stated[k_leading].function, offers, terms.offers[k_leading].hessian);
    } else {
      f_.emplace(terms.zero(), offers_of_zero, offers_of_zero_hessian);
    }
    // The rows of f come last, as they do where a Solver lifts it.
    for (std::size_t k = 1; k < terms.count(); ++k) place(k);
    place(0);
    if (g_.size() == 0) {
      g_ = terms.zero();
      map_ = ErasedMap<Scalar>(terms.cols());
    }
  }

  const ErasedTerms<Scalar>& terms() const { return *terms_; }
  const SmoothF<Scalar>& f() const { return *f_; }
  const ErasedSum<Scalar>& g() const { return g_; }
  const ErasedMap<Scalar>& map() const { return map_; }

  Role role(std::size_t k) const { return roles_[k]; }
  bool has_rows(std::size_t k) const {
    return roles_[k] == Role::rows || roles_[k] == Role::opened;
  }

  /// Where the rows of term k start, if it has any.
  Index top(std::size_t k) const { return tops_[k]; }

  bool is_as_stated() const {
    const auto is_in_rows = [](Role role) { return role == Role::rows; };
    return roles_[0] == Role::leading && std::all_of(roles_.begin() + 1, roles_.end(), is_in_rows);
  }

  SmoothProblem<Scalar> smooth_problem() const { return problem_with(*f_); }
  ProximableProblem<Scalar> proximable_problem() const {
    return problem_with(ProximableF<Scalar>(terms_->stated[0].function, map_));
  }

 private:
  void place(std::size_t k) {
    const ErasedTerm<Scalar>& term =
        roles_[k] == Role::opened ? terms_->opened[k] : terms_->stated[k];
    if (roles_[k] == Role::smooth) f_->add(term.function, term.map);
    if (!has_rows(k)) return;
    tops_[k] = g_.size();
    g_.append(term.function);
    map_.append(term.map);
  }

  template <Erased F>
  auto problem_with(F f) const {
    Problem<F, ErasedSum<Scalar>, ErasedMap<Scalar>> problem(std::move(f), g_, map_);
    problem.equilibrate = terms_->equilibrate;
    return problem;
  }

  const ErasedTerms<Scalar>* terms_;
  std::vector<Role> roles_;
  std::vector<Index> tops_;
  std::optional<SmoothF<Scalar>> f_;
  ErasedSum<Scalar> g_;
  ErasedMap<Scalar> map_;
};

}  // namespace defbal::detail
