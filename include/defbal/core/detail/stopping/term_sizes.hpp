#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>

#include "defbal/core/detail/fixed_noise.hpp"
#include "defbal/core/types.hpp"

namespace defbal::detail {

/// Estimates |A| |v| from products `apply(v, out)` alone: with random weights on v, the terms of
/// an entry no longer cancel.
template <std::floating_point Scalar>
class TermSizes {
 public:
  TermSizes(Index rows, Index cols) : weighted_(cols), image_(rows) {}

  /// Raises each entry of `sizes` to that estimate. An empty v stands for all ones.
  template <std::invocable<const Vector<Scalar>&, Vector<Scalar>&> Apply>
  void raise(Apply apply, const Vector<Scalar>& v, Vector<Scalar>& sizes) {
    FixedNoise noise;
    for (int trial = 0; trial < trials; ++trial) {
      for (Index j = 0; j < weighted_.size(); ++j) {
        const double draw = noise();  // Kept away from 0, for an entry with one term.
        const auto weight = static_cast<Scalar>((draw + std::copysign(1.0, draw)) / 2);
        weighted_[j] = v.size() > 0 ? weight * v[j] : weight;
      }
      apply(weighted_, image_);
      for (Index i = 0; i < sizes.size(); ++i) sizes[i] = (std::max)(sizes[i], std::abs(image_[i]));
    }
  }

 private:
  static constexpr int trials = 3;  ///< One in a thousand then falls short by ten times.

  Vector<Scalar> weighted_, image_;
};

}  // namespace defbal::detail
