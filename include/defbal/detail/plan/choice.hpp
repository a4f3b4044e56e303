#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <initializer_list>

#include "defbal/detail/plan/function_adaptor.hpp"
#include "defbal/detail/plan/roles.hpp"

// The methods that what the terms offer admits. Sizes choose between them: see counted_work.hpp.
namespace defbal::detail {

/// Some methods, from the one with the cheapest steps to the one that is surest to end.
class Candidates {
 public:
  /// It leaves out Method::none, and a method that repeats the one before it.
  constexpr Candidates(std::initializer_list<Method> methods) {
    for (const Method method : methods) {
      if (method != Method::none && (count_ == 0 || method != surest()))
        methods_[count_++] = method;
    }
  }

  constexpr const Method* begin() const { return methods_.data(); }
  constexpr const Method* end() const { return begin() + count_; }
  constexpr Method surest() const { return methods_[count_ - 1]; }

 private:
  std::array<Method, 3> methods_{};
  std::size_t count_ = 0;
};

constexpr Method gradient_method(TermList terms) {
  const WordingOffers wording = wording_offers(Method::lbfgs, terms);
  if (!wording.g.prox) return Method::none;
  const bool is_on_x = wording.map.parts == 0 || wording.map.is_identity();
  return is_on_x && wording.g.shapes && !wording.g.cones ? Method::piecewise_lbfgs : Method::lbfgs;
}

constexpr bool has_own_x_update(TermList terms) {
  return terms[0].function.argmin || (is_pair(terms) && terms[0].function.prox);
}

constexpr Method splitting_method(TermList terms) {
  if (has_own_x_update(terms))
    return terms[0].function.gradient ? Method::smooth_splitting : Method::proximal_splitting;
  const WordingOffers wording = wording_offers(Method::factor_splitting, terms);
  if (!wording.g.prox) return Method::none;
  MapOffers map = wording.map.as_one();
  map.identity = wording.map.identities == wording.map.parts;  // Several serve as well as one.
  return solves_by_maps(wording.hessian, map) ? Method::transform_splitting
                                              : Method::factor_splitting;
}

/// Transforms are slow to compile, so a map is asked for its spectrum only if this holds.
constexpr bool needs_spectra(TermList terms) {
  const WordingOffers wording = wording_offers(Method::transform_splitting, terms);
  return splitting_method(terms) == Method::transform_splitting &&
         solves_by_spectra(wording.hessian, wording.map.as_one());
}

constexpr bool is_penalised_least_squares(TermList terms) {
  if (terms.size() != 2 || terms[0].is_least_squares() == terms[1].is_least_squares()) return false;
  const TermOffers& penalty = terms[terms[0].is_least_squares() ? 1 : 0];
  return penalty.is_on_x() && penalty.function.separable && penalty.function.prox;
}

/// The best method without a barrier for cones.
constexpr Method method_without_cones(TermList terms) {
  if (is_penalised_least_squares(terms)) return Method::dual_newton;
  const Method splitting = splitting_method(terms);
  const WordingOffers wording = wording_offers(Method::newton, terms);
  const FunctionOffers& g = wording.g;
  if (!g.prox || (has_own_x_update(terms) && !wording.has_leading_term)) return splitting;
  // Without kinks there is no barrier, and the line search of Newton's method serves better.
  if (wording.is_stored() && g.shapes && !g.cones && !g.gradient) return Method::interior;

  // Conjugate gradients need a step for each rank that the factor leaves out, so many groups leave
  // Newton's method no lead. Beside M = I, one factor serves the prox of f throughout.
  const bool leaves_low_rank = g.separable || (g.low_rank && !wording.map.is_identity());
  const bool cannot_alternate =
      splitting == Method::none || (splitting == Method::factor_splitting && !wording.f.quadratic);
  const bool suits_newton = (wording.is_stored() && leaves_low_rank) || cannot_alternate;
  return suits_newton && g.prox_derivative ? Method::newton : splitting;
}

constexpr Candidates candidates_for(TermList terms) {
  Method plain = method_without_cones(terms);
  const Method splitting = splitting_method(terms);
  const WordingOffers wording = wording_offers(Method::conic_interior, terms);
  const bool has_cones = wording.g.cones && wording.g.prox && wording.is_stored();
  // Logarithms and their kin have barriers too, but the cheap methods of any separable term.
  if (has_cones && wording.g.separable && plain == Method::newton) plain = Method::conic_interior;
  if (has_cones && !wording.g.separable) {
    // Interior-point steps on cones cannot compete with an x-update that takes no factor.
    const FunctionOffers& f = terms[0].function;
    const bool needs_no_factor = splitting == Method::transform_splitting ||
                                 (is_pair(terms) && f.separable && f.hessian) || f.argmin;
    return needs_no_factor ? Candidates{plain} : Candidates{plain, Method::conic_interior};
  }

  const Method gradient = gradient_method(terms);
  if (plain == Method::none) {
    if (gradient == Method::piecewise_lbfgs && is_pair(terms)) return {gradient};
    // A term that moves into f may take the start out of its domain.
    const bool moves_terms = wording_offers(Method::lbfgs, terms).has_smooth_terms;
    return {moves_terms ? gradient : Method::none, Method::stated_lbfgs};
  }
  // Newton's method on the dual is slow on a degenerate problem, as one with no residual is.
  const bool has_barrier = wording.is_stored() && wording.g.shapes && !wording.g.cones;
  if (plain == Method::dual_newton)
    return {gradient, plain, has_barrier ? Method::interior : Method::none};

  const bool prox_takes_factor = terms[0].function.quadratic && !terms[0].hessian.diagonal;
  const bool splits_cheaply = splitting == Method::proximal_splitting ||
                              splitting == Method::transform_splitting ||
                              (splitting == Method::smooth_splitting && !prox_takes_factor);
  if (splits_cheaply) return {splitting, plain};

  // L-BFGS with multipliers takes several times the steps of ADMM, and pays only where it saves a
  // dear factor. Each method takes seconds to compile, so only the likelier ones are kept.
  const Method piecewise = gradient == Method::piecewise_lbfgs ? gradient : Method::none;
  if (!wording.is_stored()) return {piecewise, splitting, plain};
  if (plain != Method::interior) return {gradient, splitting, plain};
  // A dense factor soon pays for itself, and a sparse one costs as much as its interior steps.
  const bool splits_by_dense_factor =
      splitting == Method::factor_splitting && wording.map.implicit == 0 &&
      !wording.hessian.implicit &&
      (wording.map.dense > 0 || wording.hessian.storage == Storage::dense);
  return splits_by_dense_factor ? Candidates{piecewise, splitting, plain}
                                : Candidates{gradient, plain};
}

/// A method with the storage of its linear systems. A set of these has a bit for each.
struct Variant {
  Method method;
  Storage storage;
};

inline constexpr int storages = 3;

constexpr std::uint64_t variant_bit(Method method, Storage storage) {
  return std::uint64_t{1} << (static_cast<int>(method) * storages + static_cast<int>(storage));
}

constexpr Variant first_variant(std::uint64_t variants) {
  const int bit = std::countr_zero(variants);
  return {static_cast<Method>(bit / storages), static_cast<Storage>(bit % storages)};
}

/// The storages among which sizes may choose, for one wording.
constexpr std::uint64_t variants_for(Method method, TermList terms, bool is_wide) {
  const auto bit = [&](Storage storage) { return variant_bit(method, storage); };
  if (method == Method::conic_interior) return bit(Storage::sparse);
  if (method == Method::dual_newton) {
    const TermOffers& term = terms[terms[0].is_least_squares() ? 0 : 1];
    return bit((term.opens ? term.inner_map : term.map).as_one().storage);
  }
  const WordingOffers wording = wording_offers(method, terms, is_wide);
  const bool factors = takes_newton_steps(method) || method == Method::factor_splitting;
  if (!factors || !wording.is_stored()) return bit(Storage::none);
  if (wording.hessian.storage == Storage::dense) return bit(Storage::dense);
  const bool has_sparse_part = wording.map.sparse > 0 || !wording.hessian.diagonal;
  if (wording.map.dense == 0) return bit(Storage::sparse);
  return bit(Storage::dense) | (has_sparse_part ? bit(Storage::sparse) : 0);
}

/// All that a problem may run, so that a program need compile no others.
constexpr std::uint64_t variants_for(TermList terms) {
  std::uint64_t variants = 0;
  for (const Method method : candidates_for(terms))
    variants |= variants_for(method, terms, false) | variants_for(method, terms, true);
  return variants;
}

/// What those may ask of the function of term k, or of the one inside it.
constexpr Needs needs_of(TermList terms, std::size_t k, bool inside = false) {
  Needs needs;
  for (const Method method : candidates_for(terms)) {
    for (const bool is_wide : {false, true}) {
      const Role role = role_of(method, terms, k, is_wide);
      if (role == (inside ? Role::opened : Role::rows)) {
        needs = needs | Needs{.prox = true,
                              .jacobian = method == Method::newton,
                              .cones = method == Method::conic_interior};
      } else if (role == Role::leading && !inside) {
        const bool updates_x =
            method == Method::smooth_splitting || method == Method::proximal_splitting;
        needs = needs | Needs{.hessian = takes_newton_steps(method) || solves_for_quadratic(method),
                              .prox = updates_x,
                              .curvature = true};
      }
    }
  }
  return needs;
}

}  // namespace defbal::detail
