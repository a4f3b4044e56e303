#pragma once

#include <memory>
#include <utility>
#include <vector>

#include "defbal/detail/plan/erased_map.hpp"
#include "defbal/detail/plan/erased_sum.hpp"
#include "defbal/detail/plan/roles.hpp"

namespace defbal::detail {

/// h(Ax).
template <std::floating_point Scalar>
struct ErasedTerm {
  ErasedSum<Scalar> function;
  ErasedMap<Scalar> map;
};

/// A user's problem as a list of terms. It owns their models, which refer to the user's parts.
template <std::floating_point Scalar>
struct ErasedTerms {
  /// Term 0 is f. The others follow in the order of the rows of M.
  std::vector<ErasedTerm<Scalar>> stated;
  /// For each term whose function shows a map inside it, the two parts. It is empty for the others.
  std::vector<ErasedTerm<Scalar>> opened;
  std::vector<TermOffers> offers;
  bool equilibrate = true;

  std::vector<std::unique_ptr<FunctionModel<Scalar>>> functions;
  std::vector<std::unique_ptr<MapModel<Scalar>>> maps;

  std::size_t count() const { return stated.size(); }
  Index cols() const { return stated.front().function.size(); }

  /// The function 0 of x.
  ErasedSum<Scalar> zero() {
    return {*functions.emplace_back(std::make_unique<FunctionModel<Scalar>>()), offers_of_zero,
            cols()};
  }

  /// The term with its map laid bare, if it has one inside.
  const ErasedTerm<Scalar>& innermost(std::size_t k) const {
    return offers[k].opens ? opened[k] : stated[k];
  }
};

}  // namespace defbal::detail
