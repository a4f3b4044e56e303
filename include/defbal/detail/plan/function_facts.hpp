#pragma once

#include <type_traits>
#include <utility>

#include "defbal/core/detail/composite.hpp"
#include "defbal/detail/plan/function_model.hpp"
#include "defbal/functions/detail/rule.hpp"

// What the type of a user's function tells a plan, also through the rules that wrap it.
namespace defbal::detail {

template <class F, class Scalar>
F& wrapped_by(Rule<F, Scalar>& rule) {
  return rule.function();
}

template <class F>
concept WrapsFunction = requires(F& f) { detail::wrapped_by(f); };

template <class F>
concept SumOfBlocks = requires(F& f, void (*visit)()) { f.for_each_block(visit); };

template <class F, class Scalar>
using HessianResult = decltype(std::declval<F&>().hessian(std::declval<VectorIn<Scalar>&>()));

template <std::floating_point Scalar, class F>
constexpr bool is_quadratic() {
  if constexpr (WrapsFunction<F>) {
    using Wrapped = std::remove_cvref_t<decltype(detail::wrapped_by(std::declval<F&>()))>;
    return HasGradient<F, Scalar> && is_quadratic<Scalar, Wrapped>();
  } else if constexpr (CompositeFunction<F>) {
    return NamesXUpdate<F> || is_quadratic<Scalar, OuterFunction<F>>();
  } else {
    return NamesXUpdate<F>;
  }
}

template <std::floating_point Scalar, class F>
constexpr FunctionOffers erased_offers() {
  FunctionOffers offers = function_offers<Scalar, F>;
  offers.quadratic = is_quadratic<Scalar, F>();
  return offers;
}

template <class M>
concept DiagonalOperand = IdentityMap<M> || DiagonalMatrix<M> || requires(const M& map) {
  { map.matrix() } -> DiagonalMatrix;
};

/// It also takes a Hessian.
template <std::floating_point Scalar, class M>
constexpr MapOffers erased_map_offers() {
  MapOffers offers = map_offers<Scalar, M>;
  offers.diagonal = DiagonalOperand<M>;
  if constexpr (requires(const M& gram) { gram.factor(); }) {
    offers.diagonal = DiagonalOperand<std::remove_cvref_t<decltype(std::declval<M&>().factor())>>;
  }
  return offers;
}

template <std::floating_point Scalar, class F>
constexpr MapOffers hessian_offers() {
  if constexpr (HasHessian<F, Scalar>) {
    return erased_map_offers<Scalar, std::remove_cvref_t<HessianResult<F, Scalar>>>();
  } else {
    return {};
  }
}

/// It asks only a quadratic function for its Hessian, since another may form one.
template <std::floating_point Scalar, class F>
FunctionWork function_work(F& f, Index size) {
  const auto n = static_cast<double>(size);
  constexpr bool has_dense_hessian = hessian_offers<Scalar, F>().storage == Storage::dense;
  FunctionWork work;
  if constexpr (CompositeFunction<F>) {
    const MapWork inner = work_of(Composite<F>::map(f));
    work = {.gradient = 2 * inner.product, .hessian_entries = inner.entries};
  } else if constexpr (WrapsFunction<F>) {
    work = function_work<Scalar>(detail::wrapped_by(f), size);
  } else if constexpr (SumOfBlocks<F>) {
    f.for_each_block(
        [&](auto& part, auto block) { work += function_work<Scalar>(part, block.size); });
  } else if constexpr (NamesXUpdate<F> && !Separable<F, Scalar>) {
    const Vector<Scalar> origin = Vector<Scalar>::Zero(size);
    const MapWork hessian = work_of(f.hessian(origin));
    work = {.gradient = hessian.product, .hessian_entries = hessian.entries};
  } else {
    work.cones = Conic<F, Scalar> ? 1 : 0;
    if (has_dense_hessian) work.gradient = product_operations(Storage::dense, n * n);
    if constexpr (requires { f.prox_operations(); }) work.prox = f.prox_operations();
  }
  if (has_dense_hessian) work.hessian_entries = n * n;
  return work;
}

}  // namespace defbal::detail
