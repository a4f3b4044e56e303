#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "defbal/core/concepts.hpp"

namespace defbal::detail {

/// The slacks and multipliers of the kinks and bounds of g. A side says sign (z - knot) + t = s,
/// with s > 0 against its multiplier y. At a kink of height w there is also t > 0, against w - y.
/// The side adds -sign y to the multiplier of its row.
class Barrier {
 public:
  using Rows = Vector<double>;

  struct Lengths {
    double primal = 1;
    double dual = 1;
  };

  void clear() {
    sides_.clear();
    pairs_ = 0;
  }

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

  bool is_empty() const { return sides_.empty(); }
  double gap() const { return gap_; }
  double mean_gap() const { return gap_ / pairs_; }

  /// Mehrotra's start about z and p, in the units z scale and p / (scale unit).
  void start(const Rows& z, const Rows& p, const Rows& scales, double unit) {
    for (Side& side : sides_) {
      side.s = side.sign * (z[side.row] - side.knot) * scales[side.row];
      side.y = -side.sign * p[side.row] / (scales[side.row] * unit);
    }
    // A bound far beyond all that the start has reached is unlikely to act, and may stand for none.
    double reach = 0;
    for (const Side& side : sides_)
      reach =
          (std::max)({reach, -side.s, std::abs(side.y), std::abs(z[side.row]) * scales[side.row]});
    if (reach == 0) reach = 1;
    const auto is_near = [&](const Side& side) { return side.s <= remoteness * reach; };

    double s_shift = least_room * reach;
    double y_shift = s_shift;
    for (const Side& side : sides_) {
      if (side.is_kink() || !is_near(side)) continue;
      s_shift = (std::max)(s_shift, -1.5 * side.s);
      y_shift = (std::max)(y_shift, -1.5 * side.y);
    }
    double products = 0;
    double s_sum = 0;
    double y_sum = 0;
    double kink_distances = 0;
    double kinks = 0;
    double bounds = 0;
    for (const Side& side : sides_) {
      if (side.is_kink()) {
        kink_distances += std::abs(side.s);
        ++kinks;
      } else if (is_near(side)) {
        products += (side.s + s_shift) * (side.y + y_shift);
        s_sum += side.s + s_shift;
        y_sum += side.y + y_shift;
        ++bounds;
      }
    }
    for (Side& side : sides_) {
      const double scale = scales[side.row];
      if (side.is_kink()) {
        side.t =
            ((std::max)(-side.s, 0.0) + (std::max)(kink_distances / kinks, least_room * reach)) /
            scale;
        side.s = side.s / scale + side.t;
        side.y = side.spare = side.height / 2;
        continue;
      }
      if (is_near(side)) {
        side.s += s_shift + products / 2 / y_sum;
        side.y += y_shift + products / 2 / s_sum;
      } else {
        side.y = (bounds > 0 ? products / bounds : reach * reach) / side.s;
      }
      side.s /= scale;
      side.y *= scale * unit;
    }
    measure_gap();
  }

  void add_multipliers(Rows& p) const {
    for (const Side& side : sides_) p[side.row] -= side.sign * side.y;
  }

  /// Eliminating a side leaves its row a curvature.
  void add_curvatures(Rows& curvatures) {
    for (Side& side : sides_) {
      side.inverse_y = 1 / side.y;
      side.inverse_spare = side.is_kink() ? 1 / side.spare : 0;
      side.weight = 1 / (side.s * side.inverse_y + side.t * side.inverse_spare);
      curvatures[side.row] += side.weight;
    }
  }

  void forget_direction() {
    for (Side& side : sides_) side.ds = side.dy = side.dt = 0;
  }

  /// Aims at products of the size `goal`, allowing for the second order of the last direction. Then
  /// a row has dp = curvature dz - pull.
  void aim(double goal, const Rows& z, Rows& pull) {
    pull.setZero(z.size());
    for (Side& side : sides_) {
      // ds and dt are held for the dy of 0, until `follow`.
      side.ds = (goal - side.ds * side.dy) * side.inverse_y - side.s;
      side.dt = (goal + side.dt * side.dy) * side.inverse_spare - side.t;
      side.push = (side.s - side.t - side.sign * (z[side.row] - side.knot)) + side.ds - side.dt;
      pull[side.row] += side.sign * side.weight * side.push;
    }
  }

  /// Completes the direction, and returns how far it leads before a slack or multiplier is zero.
  Lengths follow(const Rows& dz) {
    double primal = 0;
    double dual = 0;
    for (Side& side : sides_) {
      side.dy = side.weight * (side.push - side.sign * dz[side.row]);
      const double y_fall = -side.dy * side.inverse_y;
      const double spare_fall = side.dy * side.inverse_spare;
      side.ds += side.s * y_fall;
      side.dt += side.t * spare_fall;
      if (-side.ds > primal * side.s) primal = -side.ds / side.s;
      if (-side.dt > primal * side.t) primal = -side.dt / side.t;
      dual = (std::max)({dual, y_fall, spare_fall});
    }
    return {1 / primal, 1 / dual};
  }

  double gap_after(Lengths way) const {
    double gap = 0;
    for (const Side& side : sides_) {
      gap += (side.s + way.primal * side.ds) * (side.y + way.dual * side.dy);
      if (side.is_kink())
        gap += (side.t + way.primal * side.dt) * (side.spare - way.dual * side.dy);
    }
    return gap;
  }

  /// Also guesses where each row will end: at a knot, if there the slacks fall faster than their
  /// multipliers do (Tapia's indicator, which needs no unit). Those rows get that knot in `pins`.
  void move(Lengths way, Rows& pins) {
    for (Side& side : sides_) {
      const bool ends_here = side.ds < side.s * side.dy * side.inverse_y &&
                             (!side.is_kink() || side.dt < -side.t * side.dy * side.inverse_spare);
      side.s += way.primal * side.ds;
      side.t += way.primal * side.dt;
      side.y += way.dual * side.dy;
      side.spare -= way.dual * side.dy;
      const bool nearest = !(std::abs(pins[side.row] - side.knot) < 2 * side.s);
      if (ends_here && nearest) pins[side.row] = side.knot;
    }
    measure_gap();
  }

 private:
  struct Side {
    Index row = 0;
    double sign = 1, knot = 0, height = 0;
    double s = 0, t = 0, y = 0, spare = 0;  // spare = height - y, without the cancellation.
    double ds = 0, dt = 0, dy = 0;
    double inverse_y = 0, inverse_spare = 0, weight = 0, push = 0;

    bool is_kink() const { return height < infinity<double>; }
  };

  static constexpr double remoteness = 1e3;
  static constexpr double least_room = 1e-4;  ///< For a start that lies on all of its knots.

  void add_side(Index row, double sign, double knot, double height) {
    if (!std::isfinite(knot) || height == 0) return;
    sides_.push_back({row, sign, knot, height});
    pairs_ += std::isfinite(height) ? 2 : 1;
  }

  void measure_gap() { gap_ = gap_after({0, 0}); }

  std::vector<Side> sides_;
  double pairs_ = 0;
  double gap_ = 0;
};

}  // namespace defbal::detail
