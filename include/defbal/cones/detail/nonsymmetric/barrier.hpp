#pragma once

#include <algorithm>
#include <array>
#include <cmath>

#include "defbal/cones/detail/cone_list.hpp"
#include "defbal/cones/detail/nonsymmetric/geometry.hpp"
#include "defbal/linear/detail/blocks/combination_weight.hpp"

namespace defbal::detail {

/// A cone of three entries with the barrier F, whose central path has y = -mu F'(s). The direction
/// is that of Dahl and Andersen (2022):
///
///     dy + H ds = -y - sigma mu F'(s) + F'''(s)[ds', F''(s)^-1 dy'] / 2,
///
/// where ds' and dy' are the predictor's. The weight H takes s to y, and the shadow of y to -F'(s).
/// It is the BFGS update of <s, y> F''(s) / 3 for those two pairs, and is found in the coordinates
/// where F''(s) = I, in which it is well conditioned.
template <ConeGeometry Geometry>
class NonsymmetricBarrier final : public Cone<typename Geometry::Scalar> {
 public:
  using Scalar = typename Geometry::Scalar;
  using Step = NewtonStep<Scalar>;

  NonsymmetricBarrier(Block range, Scalar parameter) : cone_(parameter), weight_(range) {}

  BlockWeight<Scalar>& weight() override { return weight_; }
  const Block& rows() const override { return weight_.rows; }
  Index degree() const override { return 3; }

  void add_identity(Scalar multiple, Vector<Scalar>& v) const override {
    set(v, part(v) + multiple * cone_.center());
  }

  /// It takes v into a circular cone that lies within both this one and its dual.
  Scalar distance_outside(const Vector<Scalar>& v) const override {
    const Scalar along = dot(part(v), cone_.center()) / 3;
    const Point across = part(v) - along * cone_.center();
    return std::sqrt(dot(across, across)) / inner_radius - along;
  }

  /// The slack goes so far inside that its barrier has about the multiplier for its slope.
  void center(Scalar ratio, Scalar smoothing, Step& step) override {
    const Scalar mu = smoothing * smoothing / ratio;
    const Scalar size = std::abs(dot(part(step.p), cone_.center())) + smoothing / ratio;
    const Point s = put_inside(part(step.z) + mu / size * cone_.center(), false);
    differentiate(s);
    set(step.z, s);
    set(step.p, -mu * descent_);
  }

  bool update_scaling(Step& step) override {
    const Point s = put_inside(part(step.z), false);
    const Point y = put_inside(-1 * part(step.p), true);
    set(step.z, s);
    set(step.p, -1 * y);
    differentiate(s);
    const Point own_s = root_.transpose_times(s);
    Point own_y = root_.solve(y);
    const Scalar mu = dot(own_s, own_y) / 3;
    own_y = 1 / mu * own_y;

    // Near the central path the second pair is lost in rounding, and says nothing new.
    Point dy = own_y - own_s;
    Point ds;
    if (dot(dy, dy) > least_deviation) ds = own_s - mu * root_.transpose_times(cone_.shadow(y));
    if (!(dot(ds, dy) > 0)) ds = dy = cross(own_s, {own_s[1], -own_s[0], own_s[2] + 1});
    const Point across = cross(own_s, ds);
    const Triangle<Scalar> own =
        Triangle<Scalar>::of_squares(std::sqrt(mu / 3) * own_y, std::sqrt(mu / dot(ds, dy)) * dy,
                                     std::sqrt(mu / dot(across, across)) * across);

    Scalar* number = weight_.numbers.data();
    Scalar trace = 0;
    for (int j = 0; j < 3; ++j) {
      const Point column = scaling_.columns[j] = root_.times(own.columns[j]);
      trace += * number++ = dot(column, column);
      const Scalar unit = 1 / std::sqrt(dot(column, column));
      for (int i = j; i < 3; ++i) *number++ = unit * column[i];
    }
    return std::isfinite(trace);
  }

  void add_right_side(Scalar sigma_mu, bool is_corrector, Step& step) override {
    const Point s = part(step.z);
    Point side = part(step.bottom) - s;
    if (is_corrector) {
      const Point third = third_derivative(s, ds_, root_.solve_product(dy_));
      side = side + scaling_.solve_product(sigma_mu * descent_ + 0.5 * third);
    }
    set(step.bottom, side);
  }

  void recover_direction(Step& step) override {
    weight_.multiply(step.dx, step.violation, step.dz);
    ds_ = part(step.dz);
    dy_ = -1 * part(step.dp);
  }

  StepLengths step_length(const Step& step, StepLengths longest) override {
    return {
        step_to_boundary(part(step.z), ds_, longest.primal),
        step_to_boundary(cone_.from_dual(-1 * part(step.p)), cone_.from_dual(dy_), longest.dual)};
  }

 private:
  using Point = Triple<Scalar>;

  /// The rows are combined by the columns of a triangular factor, so a long first row stays alone.
  struct Pattern {
    using Numbers = std::array<Scalar, 9>;
    static Index count(Index /*size*/) { return 3; }
    static Block part(Index k, Index /*size*/) { return {k, 3 - k}; }
  };

  static constexpr Scalar inner_radius = 0.75;  ///< That circular cone has it at the centre.
  static constexpr Scalar least_deviation = 1e-4;

  Point part(const Vector<Scalar>& v) const {
    const Scalar* const own = v.data() + weight_.rows.start;
    return {own[0], own[1], own[2]};
  }
  void set(Vector<Scalar>& v, Point point) const {
    std::ranges::copy(point.entries, v.data() + weight_.rows.start);
  }

  /// Moves a point that rounding has taken to the boundary.
  Point put_inside(Point v, bool is_dual) const {
    Scalar shift = epsilon<Scalar> * (std::abs(v[0]) + std::abs(v[1]) + std::abs(v[2]));
    for (int k = 0; k < 10 && !is_inside(cone_, is_dual ? cone_.from_dual(v) : v); ++k)
      v = v + (shift *= 4) * cone_.center();
    return v;
  }

  /// The gradient of the distance in s_0 to a side, over that distance.
  Point normal(int side, Scalar& inverse_distance, Scalar s_0) const {
    const Scalar sign = side == 0 ? -1 : 1;
    inverse_distance = 1 / (height_.value + sign * s_0);
    return inverse_distance * (height_.slope + Point{sign, 0, 0});
  }

  /// Sets -F'(s) and the Cholesky factor of F''(s), by formulas in which nothing cancels.
  void differentiate(Point s) {
    height_ = cone_.derivatives(s);
    const Point c = cone_.log_weights();
    descent_ = {0, c[1] / s[1], c[2] / s[2]};
    Scalar inverses[] = {0, 0};
    for (int side = 0; side < Geometry::sides; ++side)
      descent_ = descent_ + normal(side, inverses[side], s[0]);
    const auto [upper, lower] = inverses;
    const Scalar first = std::sqrt(upper * upper + lower * lower);
    root_.columns[0] =
        Point{first, 0, 0} + (lower - upper) * (lower + upper) / first * height_.slope;

    // What is left, for changes relative to s_1 and s_2, is nn' + k (1, -1)(1, -1)' + diag(c).
    const Scalar n_1 = 2 * upper * lower / first * height_.slope[1] * s[1];
    const Scalar n_2 = 2 * upper * lower / first * height_.slope[2] * s[2];
    const Scalar k = height_.bend * (upper + lower);
    const Scalar second = std::sqrt(n_1 * n_1 + k + c[1]);
    const Scalar determinant =
        k * (n_1 + n_2) * (n_1 + n_2) + c[1] * (n_2 * n_2 + k) + c[2] * (n_1 * n_1 + k + c[1]);
    root_.columns[1] = {0, second / s[1], (n_1 * n_2 - k) / (second * s[2])};
    root_.columns[2] = {0, 0, std::sqrt(determinant) / (second * s[2])};
  }

  /// F'''(s)[u, v].
  Point third_derivative(Point s, Point u, Point v) const {
    const Point q{0, 1 / s[1], -1 / s[2]};
    const Point c = cone_.log_weights();
    const Scalar q_u = dot(q, u);
    const Scalar q_v = dot(q, v);
    const Point mixed = q_v * u + q_u * v;
    const Point of_height =
        q_u * q_v * height_.bend_slope +
        height_.bend * Point{0, -q[1] * q[1] * mixed[1], q[2] * q[2] * mixed[2]};
    Point sum{0, -2 * c[1] * u[1] * v[1] * q[1] * q[1] * q[1],
              2 * c[2] * u[2] * v[2] * q[2] * q[2] * q[2]};
    for (int side = 0; side < Geometry::sides; ++side) {
      Scalar inverse = 0;
      const Point n = normal(side, inverse, s[0]);
      const Scalar n_u = dot(n, u);
      const Scalar n_v = dot(n, v);
      const Scalar k = height_.bend * inverse;
      sum = sum + inverse * of_height - (k * q_u * q_v + 2 * n_u * n_v) * n -
            k * (q_u * n_v + q_v * n_u) * q;
    }
    return sum;
  }

  /// Few cones shorten what the others allow, so bisection costs little.
  double step_to_boundary(Point s, Point ds, double longest) const {
    constexpr double accuracy = 1e-3;
    constexpr double shortest = 1e-12;
    if (is_inside(cone_, s + longest * ds)) return longest;
    double inside = 0;
    while (longest - inside > accuracy * longest && longest > shortest) {
      const double middle = (inside + longest) / 2;
      (is_inside(cone_, s + middle * ds) ? inside : longest) = middle;
    }
    return inside;
  }

  Geometry cone_;
  CombinationWeight<Scalar, Pattern> weight_;
  Height<Scalar> height_;
  Point descent_, ds_, dy_;          // The first is -F'(s).
  Triangle<Scalar> root_, scaling_;  // The Cholesky factors of F''(s) and of H.
};

}  // namespace defbal::detail
