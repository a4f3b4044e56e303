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
class ErasedTerms {
 public:
  /// Term 0 is f. The others follow in the order of the rows of M.
  std::vector<ErasedTerm<Scalar>> stated;
  /// For each term whose function shows a map inside it, the two parts. It is empty for the others.
  std::vector<ErasedTerm<Scalar>> opened;
  std::vector<TermOffers> offers;
  bool equilibrate;

  /// The terms start empty, but for the identity of f.
  ErasedTerms(TermList all_offers, Index cols, bool may_equilibrate);
  ErasedTerms(const ErasedTerms&) = delete;
  ErasedTerms& operator=(const ErasedTerms&) = delete;
  ~ErasedTerms();

  /// These two add a block or a part to a term, and take ownership. The identity has no model.
  void add_function(ErasedTerm<Scalar>& term, FunctionModel<Scalar>* model,
                    const FunctionOffers& own, Index size);
  void add_map(ErasedTerm<Scalar>& term, MapModel<Scalar>* model, const StackOffers& own,
               Index rows);

  std::size_t count() const { return stated.size(); }
  Index cols() const { return cols_; }

  /// The function 0 of x.
  ErasedSum<Scalar> zero() { return {zero_, offers_of_zero, cols_}; }

  /// The term with its map laid bare, if it has one inside.
  const ErasedTerm<Scalar>& innermost(std::size_t k) const {
    return offers[k].opens ? opened[k] : stated[k];
  }

 private:
  Index cols_;
  FunctionModel<Scalar> zero_;
  std::vector<std::unique_ptr<FunctionModel<Scalar>>> functions_;
  std::vector<std::unique_ptr<MapModel<Scalar>>> maps_;
};

// These are not inline, so that they are compiled once: see separate_compilation.hpp.
template <std::floating_point Scalar>
ErasedTerms<Scalar>::ErasedTerms(TermList all_offers, Index cols, bool may_equilibrate)
    : stated(all_offers.size()),
      opened(all_offers.size()),
      offers(all_offers.begin(), all_offers.end()),
      equilibrate(may_equilibrate),
      cols_(cols) {
  add_map(stated[0], nullptr, offers_of_identity, cols);
}

template <std::floating_point Scalar>
ErasedTerms<Scalar>::~ErasedTerms() = default;

template <std::floating_point Scalar>
void ErasedTerms<Scalar>::add_function(ErasedTerm<Scalar>& term, FunctionModel<Scalar>* model,
                                       const FunctionOffers& own, Index size) {
  functions_.push_back(std::unique_ptr<FunctionModel<Scalar>>(model));
  term.function.append({*model, own, size});
}

template <std::floating_point Scalar>
void ErasedTerms<Scalar>::add_map(ErasedTerm<Scalar>& term, MapModel<Scalar>* model,
                                  const StackOffers& own, Index rows) {
  if (model) maps_.push_back(std::unique_ptr<MapModel<Scalar>>(model));
  term.map.append({model, own, rows, cols_});
}

#ifdef DEFBAL_SEPARATE_COMPILATION
extern template class FunctionModel<double>;
extern template class ErasedTerms<double>;
#endif

}  // namespace defbal::detail
