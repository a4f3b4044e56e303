#pragma once

#include <algorithm>
#include <array>
#include <cmath>

#include "defbal/cones/detail/cone_list.hpp"
#include "defbal/cones/detail/separable/weight.hpp"

namespace defbal::detail {

/// The terms -log z, z log z and |z|^exponent, whose curvature may have no bound at 0.
enum class Curve { logarithm, entropy, power };

/// One such term h(z), with a weight w. It keeps a slack s = z > 0 against a multiplier y > 0, on
///
///     p = h'(s) - y,    s y = mu.
///
/// A logarithm is its own barrier: it has p = -y and s y = w + mu. A power has z = s - s' for two
/// such slacks, each with the cost h. The first equation holds only in the limit, so its error
/// counts in the gap.
template <std::floating_point Scalar, Curve Kind>
class SeparableBarrier final : public Cone<Scalar> {
 public:
  using Step = NewtonStep<Scalar>;

  SeparableBarrier(Block range, Scalar exponent) : weight_(range), exponent_(exponent) {}

  BlockWeight<Scalar>& weight() override { return weight_; }
  const Block& rows() const override { return weight_.rows; }
  Index degree() const override { return std::ssize(sides_); }
  bool needs_equal_lengths() const override { return Kind != Curve::logarithm; }

  void set_units(Scalar weight, Scalar unit) override {
    factor_ = weight / unit;
    unit_ = unit;
  }

  void add_identity(Scalar multiple, Vector<Scalar>& v) const override { v[row()] += multiple; }
  Scalar distance_outside(const Vector<Scalar>& v) const override { return -v[row()]; }
  Scalar least_depth(Scalar curvature) const override {
    return Kind == Curve::entropy ? factor_ / curvature : std::sqrt(log_weight() / curvature);
  }

  void set_even_scaling(Step& step) override { weight_.value = -step.p[row()] / step.z[row()]; }

  void start(Shifts shifts, Step& step) override {
    Scalar& z = step.z[row()];
    Scalar& p = step.p[row()];
    sides_[0] = {z, log_weight() / z - p};
    if constexpr (Kind == Curve::logarithm) p = -sides_[0].y;
    if constexpr (Kind == Curve::power) {
      sides_[1] = {shifts.slack, shifts.multiplier};
      p += shifts.multiplier;
    }
    z = 0;
    for (Scalar sign = 1; Side & side : sides_) {
      if (is_steep()) side.s = (std::min)(side.s, slack_at_slope(most_growth * side.y));
      evaluate(side, sign * p);
      absorb_error(side, side.y);
      z += sign * side.s;
      sign = -sign;
    }
  }

  /// The weight is about the curvature at z, and is huge at 0.
  void center(Scalar ratio, Scalar smoothing, Step& step) override {
    for (Scalar z = std::abs(step.z[row()]); Side & side : sides_) {
      const Scalar s = (std::max)(z, 1e-10 * smoothing);
      side = {s, log_weight() / s + smoothing * smoothing / (ratio * (s + smoothing))};
      evaluate(side, 0);
      z = 0;
    }
  }

  bool update_scaling(Step& /*step*/) override {
    Scalar inverse = 0;
    for (Side& side : sides_) inverse += side.inverse_weight = side.s / (side.bend + side.y);
    weight_.value = 1 / inverse;
    return std::isfinite(weight_.value);
  }

  void add_right_side(Scalar sigma_mu, bool is_corrector, Step& step) override {
    for (Scalar sign = 1; Side & side : sides_) {
      const Scalar product = log_weight() + (is_corrector ? sigma_mu - side.ds * side.dy : 0);
      side.right_side = product / side.s - side.y;
      step.bottom[row()] += sign * side.inverse_weight * (side.right_side + side.error);
      sign = -sign;
    }
  }

  void recover_direction(Step& step) override {
    step.dz[row()] = 0;
    for (Scalar sign = 1; Side & side : sides_) {
      side.ds = side.inverse_weight * (sign * step.dp[row()] + side.right_side + side.error);
      side.dy = side.right_side - side.y * side.ds / side.s;
      step.dz[row()] += sign * side.ds;
      sign = -sign;
    }
  }

  StepLengths step_length(const Step& /*step*/, StepLengths longest) override {
    for (const Side& side : sides_) {
      shorten(longest.primal, side.s, side.ds);
      shorten(longest.dual, side.y, side.dy);
      if (!is_steep() || side.ds <= 0) continue;
      const Scalar slope = side.bend / (exponent_ - 1);
      shorten(longest.primal, slack_at_slope(most_growth * (slope + side.y)) - side.s, -side.ds);
    }
    return longest;
  }

  Scalar gap_after(const Step& /*step*/, StepLengths lengths) const override {
    Scalar gap = 0;
    for (const Side& side : sides_) {
      const Scalar s = side.s + lengths.primal * side.ds;
      gap += std::abs(s * (side.y + lengths.dual * side.dy) - log_weight()) +
             (1 - lengths.dual) * s * std::abs(side.error);
    }
    return gap;
  }

  /// A multiplier takes up the error of the linearisation, unless that would more than halve it. A
  /// product far below w would jam the steps, and the gap would hardly show it.
  void move(StepLengths lengths, Step& step) override {
    for (Scalar sign = 1; Side & side : sides_) {
      side.s += lengths.primal * side.ds;
      side.y += lengths.dual * side.dy;
      evaluate(side, sign * step.p[row()]);
      absorb_error(side, (std::max)(side.y, log_weight() / side.s) / 2);
      sign = -sign;
    }
  }

 private:
  struct Side {
    Scalar s = 1, y = 1, ds = 0, dy = 0;
    Scalar bend = 0;   ///< s h''(s)
    Scalar error = 0;  ///< p - h'(s) + y
    Scalar inverse_weight = 1;
    Scalar right_side = 0;  ///< The dy that is wanted if the slack stays.
  };

  /// Newton's method comes down a high power slowly, so its slope may grow only so many times.
  static constexpr Scalar most_growth = 10;

  Index row() const { return weight_.rows.start; }
  Scalar log_weight() const { return Kind == Curve::logarithm ? factor_ * unit_ : 0; }
  bool is_steep() const { return Kind == Curve::power && exponent_ > 2; }

  Scalar slack_at_slope(Scalar slope) const {
    return unit_ * std::pow(slope / (factor_ * exponent_), 1 / (exponent_ - 1));
  }

  void evaluate(Side& side, Scalar p) const {
    Scalar slope = 0;
    if constexpr (Kind == Curve::entropy) {
      slope = factor_ * (std::log(side.s / unit_) + 1);
      side.bend = factor_;
    } else if constexpr (Kind == Curve::power) {
      slope = factor_ * exponent_ * std::pow(side.s / unit_, exponent_ - 1);
      side.bend = (exponent_ - 1) * slope;
    }
    side.error = p - slope + side.y;
  }

  static void absorb_error(Side& side, Scalar least_y) {
    const Scalar wanted = side.y - side.error;
    side.y = (std::max)(wanted, least_y);
    side.error = side.y - wanted;
  }

  RowWeight<Scalar> weight_;
  Scalar exponent_;
  Scalar factor_ = 1, unit_ = 1;  // The first is w over the second.
  std::array<Side, Kind == Curve::power ? 2 : 1> sides_;
};

}  // namespace defbal::detail
