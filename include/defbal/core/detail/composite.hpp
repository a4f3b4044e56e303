#pragma once

#include <type_traits>
#include <utility>

namespace defbal::detail {

/// Shows `solve` the two parts of a function h(Ax). A specialisation has `function(f)`, which
/// returns h by reference or as a view of f, and `map(f)`, which returns a reference to A.
template <class F>
struct Composite {};

template <class F>
concept CompositeFunction = requires(F& f) { Composite<F>::map(f); };

template <CompositeFunction F>
using OuterFunction = std::remove_cvref_t<decltype(Composite<F>::function(std::declval<F&>()))>;

template <CompositeFunction F>
using InnerMap = std::remove_cvref_t<decltype(Composite<F>::map(std::declval<F&>()))>;

}  // namespace defbal::detail
