#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "defbal/cones/detail/orthant/slacks.hpp"
#include "defbal/core/detail/magnitudes.hpp"

namespace defbal::detail {

/// The kinks and bounds of g, as one orthant of slacks and multipliers. A side says sign (z - knot)
/// + t = s, with s > 0 against its multiplier y. At a kink of height w there is also t > 0, against
/// w - y. The side adds -sign y to the multiplier of its row.
template <std::same_as<double> Scalar>
class OrthantBarrier final : public Barrier<Scalar> {
 public:
  using Rows = Vector<Scalar>;
  using Step = NewtonStep<Scalar>;

  void clear() { sides_.clear(); }

  /// Returns the slope that is left for the smooth part, since two kinks in one place make one.
  double add(Index row, const Shape<double>& shape) {
    if (shape.lower != shape.upper) {
      add_side(row, 1, shape.lower, shape.below);
      add_side(row, -1, shape.upper, shape.above);
      return 0;
    }
    const bool from_below = std::isfinite(shape.above);
    add_side(row, from_below ? 1 : -1, shape.lower, shape.below + shape.above);
    return from_below ? shape.above : -shape.below;
  }

  Index degree() const override { return size() + kinks(); }

  /// Mehrotra's start about z and p, in the units z scale and p / (scale unit). The bounds are
  /// shifted at least as far as the cones.
  void start(const Rows& z, const Rows& p, const Rows& scales, double unit, Shifts least) {
    const auto first_bound = std::partition(sides_.begin(), sides_.end(),
                                            [](const Side& side) { return side.is_kink(); });
    s_.resize(std::ssize(sides_));
    t_.resize(first_bound - sides_.begin());
    Numbers& s = s_.slack;
    Numbers& y = s_.multiplier;
    Numbers scale(size());
    Rows sizes(size());
    double extent = 0;
    for (Index k = 0; k < size(); ++k) {
      const Side& side = sides_[k];
      scale[k] = scales[side.row];
      s[k] = side.distance(z) * scale[k];
      y[k] = -side.sign * p[side.row] / (scale[k] * unit);
      sizes[k] = std::abs(z[side.row]) * scale[k];
      extent = (std::max)({extent, -s[k], std::abs(y[k])});
    }
    extent = (std::max)(extent, magnitudes_of(sizes).typical_or_only());
    if (extent == 0) extent = 1;
    move_inside(s.tail(size() - kinks()), y.tail(size() - kinks()), extent, least);

    const auto is_near = s.head(kinks()) <= remoteness * extent;
    const double mean_distance =
        is_near.select(s.head(kinks()).abs(), 0).sum() / static_cast<double>(is_near.count());
    const double room = (std::max)(least_room * extent, mean_distance);
    for (Index k = 0; k < kinks(); ++k) {
      const double t = (std::max)(-s[k], 0.0) + room;
      const double share = s[k] > remoteness * extent ? room / s[k] : 0.5;
      s[k] += t;
      t_.slack[k] = t / scale[k];
      t_.multiplier[k] = (1 - share) * sides_[k].height;
      y[k] = share * sides_[k].height / (scale[k] * unit);
    }
    s /= scale;
    y *= scale * unit;
  }

  void add_multipliers(Rows& p) const {
    for (Index k = 0; k < size(); ++k) p[sides_[k].row] -= sides_[k].sign * s_.multiplier[k];
  }

  /// Eliminating a side leaves its row a curvature.
  bool update_scaling(Step& step) override {
    weights_ = s_.update_scaling();
    weights_.head(kinks()) += t_.update_scaling();
    weights_ = weights_.inverse();
    errors_ = s_.slack;
    errors_.head(kinks()) -= t_.slack;
    for (Index k = 0; k < size(); ++k) {
      step.curvatures[sides_[k].row] += weights_[k];
      errors_[k] -= sides_[k].distance(step.z);
    }
    return true;
  }

  void add_right_side(double sigma_mu, bool is_corrector, Step& step) override {
    s_.set_right_side(sigma_mu, is_corrector);
    t_.set_right_side(sigma_mu, is_corrector);
    right_sides_ = errors_ + s_.right_side;
    right_sides_.head(kinks()) -= t_.right_side;
    step.offsets.setZero();
    for (Index k = 0; k < size(); ++k)
      step.offsets[sides_[k].row] += sides_[k].sign * weights_[k] * right_sides_[k];
    step.bottom += step.offsets.cwiseProduct(step.inverse_curvatures);
  }

  void recover_direction(Step& step) override {
    for (Index k = 0; k < size(); ++k) {
      const Side& side = sides_[k];
      s_.d_multiplier[k] = weights_[k] * (right_sides_[k] - side.sign * step.dz[side.row]);
    }
    t_.d_multiplier = -s_.d_multiplier.head(kinks());
    s_.recover_d_slack();
    t_.recover_d_slack();
  }

  StepLengths step_length(const Step& /*step*/, StepLengths longest) override {
    return t_.step_length(s_.step_length(longest));
  }

  double gap_after(const Step& /*step*/, StepLengths lengths) const override {
    return s_.products(lengths).sum() + t_.products(lengths).sum();
  }

  /// Also guesses where each row will end. Those that seem to end at a knot get it in
  /// `active_knots`.
  void move(StepLengths lengths, const Rows& unit_steps, Rows& active_knots) {
    for (Index k = 0; k < size(); ++k) {
      double& knot = active_knots[sides_[k].row];
      // Near the end, directions are mostly rounding error, but the curvature leaves no doubt.
      const double curvature = weights_[k] * unit_steps[sides_[k].row];
      const bool vanishes = s_.vanishes(k) && (k >= kinks() || t_.vanishes(k));
      const bool ends_here = curvature > (vanishes ? 1 / clear_ratio : clear_ratio);
      const double s = s_.slack[k] + lengths.primal * s_.d_slack[k];
      if (ends_here && !(std::abs(knot - sides_[k].knot) < 2 * s)) knot = sides_[k].knot;
    }
    s_.move(lengths);
    t_.move(lengths);
  }

 private:
  using Numbers = typename Slacks<Scalar>::Numbers;

  struct Side {
    Index row = 0;
    double sign = 1, knot = 0, height = 0;

    bool is_kink() const { return height < infinity<double>; }
    double distance(const Rows& z) const { return sign * (z[row] - knot); }
  };

  static constexpr double clear_ratio = 1e6;
  static constexpr double remoteness = 1e5;
  static constexpr double least_room = 1e-4;  ///< It serves a start that lies on all of its knots.

  Index size() const { return s_.slack.size(); }
  Index kinks() const { return t_.slack.size(); }

  void add_side(Index row, double sign, double knot, double height) {
    if (std::isfinite(knot) && height != 0) sides_.push_back({row, sign, knot, height});
  }

  /// A bound far beyond all that the start has come to is unlikely to act, and may stand for none.
  static void move_inside(Eigen::Ref<Numbers> s, Eigen::Ref<Numbers> y, double extent,
                          Shifts least) {
    const double farthest = (std::max)(remoteness * extent, least.slack);
    double s_shift = (std::max)(least_room * extent, least.slack);
    double y_shift = (std::max)(least_room * extent, least.multiplier);
    for (Index k = 0; k < s.size(); ++k) {
      if (s[k] > farthest) continue;
      s_shift = (std::max)(s_shift, -1.5 * s[k]);
      y_shift = (std::max)(y_shift, -1.5 * y[k]);
    }
    double products = 0;
    double s_sum = 0;
    double y_sum = 0;
    double count = 0;
    for (Index k = 0; k < s.size(); ++k) {
      if (s[k] > farthest) continue;
      products += (s[k] + s_shift) * (y[k] + y_shift);
      s_sum += s[k] + s_shift;
      y_sum += y[k] + y_shift;
      ++count;
    }
    for (Index k = 0; k < s.size(); ++k) {
      if (s[k] > farthest) {
        y[k] = (count > 0 ? products / count : extent * extent) / s[k];
      } else {
        s[k] += s_shift + products / 2 / y_sum;
        y[k] += y_shift + products / 2 / s_sum;
      }
    }
  }

  std::vector<Side> sides_;  // The kinks come first.
  Slacks<Scalar> s_, t_;
  Numbers weights_, errors_, right_sides_;
};

}  // namespace defbal::detail
