#pragma once

#include <concepts>

namespace defbal {

/// An f given by two lambdas: (x) returns its value, which is infinite outside its domain, and
/// (x, out) sets its gradient.
///
///     Problem problem{Smooth{value, gradient}, L1Norm{nu}, Identity{n}};
template <std::move_constructible Value, std::move_constructible Gradient>
struct Smooth {
  Value value;
  Gradient gradient;
};

template <class Value, class Gradient>
Smooth(Value, Gradient) -> Smooth<Value, Gradient>;

}  // namespace defbal
