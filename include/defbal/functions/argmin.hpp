#pragma once

#include <concepts>

namespace defbal {

/// An f given by a lambda (v, c, out) that sets out = argmin f(x) + c/2 |Mx - v|^2, for the M of
/// the problem. A bare lambda is always a prox, and the two cannot be told apart by their shape.
///
///     Problem problem{Argmin{lambda}, L1Norm{nu}, M};
template <std::move_constructible Lambda>
struct Argmin {
  Lambda argmin;
};

template <class Lambda>
Argmin(Lambda) -> Argmin<Lambda>;

}  // namespace defbal
