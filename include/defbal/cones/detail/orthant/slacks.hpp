#pragma once

#include <algorithm>

#include "defbal/cones/detail/barrier.hpp"

namespace defbal::detail {

/// Positive slacks against positive multipliers, and a Newton direction for their products.
template <std::floating_point Scalar>
struct Slacks {
  using Numbers = Eigen::ArrayX<Scalar>;

  Numbers slack, multiplier, d_slack, d_multiplier;
  Numbers right_side;  ///< The d_slack that is wanted if the multiplier stays.
  Numbers inverse_multiplier;

  void resize(Index size) {
    for (Numbers* v : {&slack, &multiplier, &d_slack, &d_multiplier}) v->setZero(size);
  }

  /// Returns by how much each slack falls as its multiplier rises.
  auto update_scaling() {
    inverse_multiplier = multiplier.inverse();
    return slack * inverse_multiplier;
  }

  auto products(StepLengths lengths) const {
    return (slack + lengths.primal * d_slack) * (multiplier + lengths.dual * d_multiplier);
  }

  void set_right_side(double sigma_mu, bool is_corrector) {
    right_side = -slack;
    if (is_corrector) right_side += (sigma_mu - d_slack * d_multiplier) * inverse_multiplier;
  }

  void recover_d_slack() { d_slack = right_side - slack * (d_multiplier * inverse_multiplier); }

  /// Cuts the lengths to where a slack or a multiplier is zero.
  StepLengths step_length(StepLengths longest) const {
    if (slack.size() == 0) return longest;
    return {1 / (std::max)(1 / longest.primal, -(d_slack / slack).minCoeff()),
            1 / (std::max)(1 / longest.dual, -(d_multiplier * inverse_multiplier).minCoeff())};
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
