#pragma once

#include <cstddef>
#include <optional>
#include <span>

#include "defbal/detail/plan/function_model.hpp"
#include "defbal/detail/plan/stack_offers.hpp"

// A problem is a sum of terms h_k(A_k x). Term 0 is f, with A = I. Each method gives the terms the
// roles that suit it, whatever the user has called f. All of this also runs at compile time.
namespace defbal::detail {

enum class Method {
  none,
  piecewise_lbfgs,      ///< All terms are smooth, but for one with shapes on x itself.
  lbfgs,                ///< The smooth terms are summed, and the others get multipliers.
  stated_lbfgs,         ///< The same, with no smooth term but f.
  smooth_splitting,     ///< The x-update is the prox or the argmin of an f that has a gradient.
  proximal_splitting,   ///< The same, for an f that has none.
  transform_splitting,  ///< The x-update is by the `solve_normal` or the spectra of maps.
  factor_splitting,     ///< The x-update is a linear system.
  dual_newton,          ///< Least squares, plus a separable term on x itself.
  newton,
  interior,
  conic_interior,
};

enum class Role {
  leading,  ///< It is on x itself, and is the f of the method.
  smooth,   ///< It is added to that f.
  rows,     ///< It is a block of g, and its map has rows in M.
  opened,   ///< Its function is h(Ax) on x itself: h is a block of g, and A has rows in M.
};

struct TermOffers {
  FunctionOffers function;
  StackOffers map;
  MapOffers hessian;

  /// What h and A offer, if the term can be opened.
  bool opens = false;
  FunctionOffers inner_function{};
  StackOffers inner_map{};

  constexpr bool is_on_x() const { return map.is_identity(); }

  /// Whether it is a weighted sum of squares of the entries of Ax, for one matrix A.
  constexpr bool is_least_squares() const {
    const StackOffers& A = opens ? inner_map : map;
    return function.quadratic && (opens || function.shapes) && A.parts == 1 &&
           A.dense + A.sparse == 1;
  }
};

using TermList = std::span<const TermOffers>;

/// Whether the problem is f(x) + g(x).
constexpr bool is_pair(TermList terms) { return terms.size() == 2 && terms[1].is_on_x(); }

constexpr bool takes_gradients_alone(Method method) {
  return method == Method::piecewise_lbfgs || method == Method::lbfgs;
}

constexpr bool solves_for_quadratic(Method method) {
  return method == Method::transform_splitting || method == Method::factor_splitting;
}

constexpr bool takes_newton_steps(Method method) {
  return method == Method::newton || method == Method::interior || method == Method::conic_interior;
}

/// A linear system takes one Hessian. It goes to a term that would be dear among the rows, which
/// is one without shapes, or else to f.
constexpr std::optional<std::size_t> term_with_hessian(TermList terms, bool must_be_quadratic) {
  const auto can_lead = [&](const TermOffers& term) {
    return term.is_on_x() && term.function.hessian &&
           (term.function.quadratic || !must_be_quadratic);
  };
  for (std::size_t k = 0; k < terms.size(); ++k) {
    const bool is_stored = terms[k].hessian.storage != Storage::none;
    if (can_lead(terms[k]) && !terms[k].function.shapes && (k == 0 || is_stored)) return k;
  }
  return can_lead(terms[0]) ? std::optional<std::size_t>(0) : std::nullopt;
}

/// `is_wide` says that the Hessian A'A of the term that would lead is better not formed.
constexpr Role role_of(Method method, TermList terms, std::size_t k, bool is_wide = false) {
  const TermOffers& term = terms[k];
  const Role summed = k == 0 ? Role::leading : Role::smooth;
  if (takes_gradients_alone(method)) {
    const bool keeps_its_pieces =
        k == 1 && is_pair(terms) && term.function.shapes && terms[0].function.gradient;
    return term.function.gradient && !keeps_its_pieces ? summed : Role::rows;
  }
  if (method == Method::dual_newton) return term.is_least_squares() ? summed : Role::rows;
  if (takes_newton_steps(method) || solves_for_quadratic(method)) {
    const bool leads = term_with_hessian(terms, solves_for_quadratic(method)) == k;
    if (term.opens && (!leads || (is_wide && takes_newton_steps(method)))) return Role::opened;
    return leads ? Role::leading : Role::rows;
  }
  return k == 0 ? Role::leading : Role::rows;
}

inline constexpr MapOffers offers_of_zero_hessian{.storage = Storage::sparse, .diagonal = true};

/// What the f, g and M of a method offer.
struct WordingOffers {
  FunctionOffers f = offers_of_zero;
  MapOffers hessian = offers_of_zero_hessian;
  bool has_leading_term = false;
  bool has_smooth_terms = false;
  FunctionOffers g = offers_of_zero;
  StackOffers map{};  ///< It has no parts if no term is left for g.

  constexpr bool is_stored() const { return hessian.storage != Storage::none && map.is_stored(); }
};

constexpr WordingOffers wording_offers(Method method, TermList terms, bool is_wide = false) {
  WordingOffers wording;
  for (std::size_t k = 0; k < terms.size(); ++k) {
    const TermOffers& term = terms[k];
    const Role role = role_of(method, terms, k, is_wide);
    if (role == Role::leading) {
      wording.f = term.function;
      wording.hessian = term.hessian;
      wording.has_leading_term = true;
    } else if (role == Role::smooth) {
      wording.has_smooth_terms = true;
    } else {
      wording.g =
          offers_of_sum(wording.g, role == Role::rows ? term.function : term.inner_function);
      wording.map += role == Role::rows ? term.map : term.inner_map;
    }
  }
  return wording;
}

}  // namespace defbal::detail
