#pragma once

#include <algorithm>

#include "defbal/core/detail/cones/barrier_block.hpp"

namespace defbal::detail {

/// Positive slacks against positive multipliers, and a Newton direction for their products.
template <std::floating_point Scalar>
struct Slacks {
  using Numbers = Eigen::ArrayX<Scalar>;

  Numbers slack, multiplier, d_slack, d_multiplier;
  Numbers aim;  ///< The d_slack that is wanted if the multiplier stays.
  Numbers inverse_multiplier;

  void resize(Index size) {
    for (Numbers* v : {&slack, &multiplier, &d_slack, &d_multiplier}) v->setZero(size);
  }

  /// Returns by how much each slack falls as its multiplier rises.
  auto linearize() {
    inverse_multiplier = multiplier.inverse();
    return slack * inverse_multiplier;
  }

  auto products(StepLengths lengths) const {
    return (slack + lengths.primal * d_slack) * (multiplier + lengths.dual * d_multiplier);
  }

  void aim_at(double goal, bool is_corrector) {
    aim = -slack;
    if (is_corrector) aim += (goal - d_slack * d_multiplier) * inverse_multiplier;
  }

  /// Sets d_slack, and cuts the lengths to where a slack or multiplier is zero.
  void follow(StepLengths& lengths) {
    if (slack.size() == 0) return;
    d_slack = aim - slack * (d_multiplier * inverse_multiplier);
    lengths = {1 / (std::max)(1 / lengths.primal, -(d_slack / slack).minCoeff()),
               1 / (std::max)(1 / lengths.dual, -(d_multiplier * inverse_multiplier).minCoeff())};
  }

  /// Whether a slack falls faster than its multiplier does: Tapia's indicator, which needs no unit.
  bool vanishes(Index k) const {
    return d_slack[k] < slack[k] * d_multiplier[k] * inverse_multiplier[k];
  }

  void move(StepLengths lengths) {
    slack += lengths.primal * d_slack;
    multiplier += lengths.dual * d_multiplier;
  }
};

}  // namespace defbal::detail
