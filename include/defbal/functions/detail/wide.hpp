#pragma once

#include <concepts>
#include <type_traits>

namespace defbal::detail {

/// At least double: for long sums and decompositions, where float would lose most of its digits.
template <std::floating_point Scalar>
using Wide = std::common_type_t<Scalar, double>;

}  // namespace defbal::detail
