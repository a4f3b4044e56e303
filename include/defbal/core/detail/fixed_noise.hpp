#pragma once

#include <cstdint>

#include "defbal/core/types.hpp"

namespace defbal::detail {

/// Numbers in [-1, 1) for probing an operator: the same sequence on every platform.
class FixedNoise {
 public:
  double operator()() {
    state_ = state_ * 1664525U + 1013904223U;
    return static_cast<double>(state_ >> 8U) / (1U << 23U) - 1;
  }

  template <std::floating_point Scalar>
  void fill(Vector<Scalar>& v) {
    for (Scalar& entry : v) entry = static_cast<Scalar>((*this)());
  }

 private:
  std::uint32_t state_ = 1;
};

}  // namespace defbal::detail
