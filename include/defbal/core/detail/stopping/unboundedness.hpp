#pragma once

#include <algorithm>
#include <cmath>

#include "defbal/core/detail/stopping/feasibility.hpp"

namespace defbal::detail {

/// Looks for a ray on which the objective falls without limit. By convexity it is enough
/// that the objective still falls at a vast distance. The direction may be off by the root of
/// `rounding`.
template <AnyProblem P>
class RayProbe {
 public:
  using Scalar = typename P::Scalar;

  RayProbe(Subproblem<P>& sub, const Sizes<P>& sizes)
      : sub_(sub), problem_(sub.problem), sizes_(sizes) {}

  /// Whether there is one along the way from `before` to x, whose length is `size`. No fall is
  /// steeper than `rate`.
  bool finds_ray(const Vector<Scalar>& before, double size, double rate) {
    direction_ = sub_.x - before;
    if (!falls_forever(size, rate) || !is_open()) return false;
    const auto errors = [&](Vector<Scalar>& out) {
      problem_.apply(direction_, image_);
      const Scalar radius = project_from_afar();
      for (Index i = 0; i < out.size(); ++i) out[i] = (far_z_[i] - near_z_[i]) / radius;
    };
    const Pruning pruning = prune<false>(problem_, direction_, errors);
    if (pruning != Pruning::changed) return pruning == Pruning::unchanged;
    return falls_forever(size, rate) && is_open();
  }

  const Vector<Scalar>& direction() const { return direction_; }

 private:
  static constexpr bool smooth_f = HasGradient<FunctionF<P>, Scalar>;

  struct Slope {
    double along = 0;
    double steepest = 0;
    double radius = 0;  ///< Where it was taken.
  };

  /// The norm of a direction or a gradient in the units in which the rate is measured.
  double even_norm(const Vector<Scalar>& v, bool is_gradient) {
    if (!scaling_of(problem_).has_evened_rows) return problem_.norm(v);
    const Vector<Scalar>& lengths = scaling_of(problem_).uneven_columns;
    far_x_ = v;
    for (Index j = 0; j < v.size(); ++j) far_x_[j] *= is_gradient ? 1 / lengths[j] : lengths[j];
    return problem_.norm(far_x_);
  }

  bool falls_forever(double size, double rate) {
    direction_ /= static_cast<Scalar>(even_norm(direction_, false));
    if constexpr (!smooth_f) problem_.apply(direction_, image_);
    const double radius = size * std::pow(epsilon<Scalar>, -1.5);
    for (int trial = 0; trial < 3 && rate > 0; ++trial) {
      const Slope f = slope_of_f(radius, rate);
      if constexpr (smooth_f) {
        // The slope of g is nowhere ahead less than here.
        problem_.apply_adjoint(sub_.p_bar, slope_);
        if (!(f.along + problem_.dot(slope_, direction_) < 0)) return false;
        problem_.apply(direction_, image_);
      }
      const double fall = -f.along - slope_of_g(radius, rate);
      if (fall > rate / 2) {
        // Within its error, a level direction would pass for a falling one. And a fall no greater
        // than f(0) may yet end, as that of ill-conditioned least squares does.
        return rate > 10 * std::sqrt(sizes_.rounding) * f.steepest &&
               rate * f.radius > 10 * sizes_.value_at_zero;
      }
      rate = fall;
    }
    return false;
  }

  /// Projects a point far along the ray onto the domain of g, and returns how far that is.
  Scalar project_from_afar() {
    constexpr Scalar beyond_all_bounds = std::same_as<Scalar, float> ? Scalar(1e35) : Scalar(1e100);
    const Scalar radius = beyond_all_bounds / static_cast<Scalar>(problem_.gain());
    far_z_ = radius * image_;
    problem_.prox_g(far_z_, vanishing_step(sub_), near_z_);
    return radius;
  }

  /// Whether no bound, however huge, ends the ray that was found.
  bool is_open() {
    const Scalar radius = project_from_afar();
    bool blocked = is_moved(radius);
    if constexpr (!smooth_f) {
      ExactXUpdate<P>().minimize(problem_, far_z_, 1 / vanishing_step(sub_), far_x_);
      problem_.apply(far_x_, near_z_);
      blocked |= is_moved(radius);
    }
    return problem_.reduced(blocked ? 1 : 0) == 0;
  }

  bool is_moved(Scalar radius) const {
    double largest = 0;
    for (Index j = 0; j < direction_.size(); ++j)
      largest = (std::max<double>)(largest, std::abs(direction_[j]) * sizes_.column_units[j]);
    const double allowed = entry_error<Scalar>() * largest / 2;
    bool moved = false;
    for (Index i = 0; i < far_z_.size(); ++i) {
      moved |= std::abs(far_z_[i] - near_z_[i]) / radius > allowed * sizes_.row_lengths[i];
    }
    return moved;
  }

  /// With this step, a prox turns the direction's error against a constraint into a slope of
  /// `rate`.
  Scalar prox_step(double radius, double rate) const {
    return static_cast<Scalar>(radius * problem_.gain() * problem_.gain() * sizes_.rounding / rate);
  }

  double slope_of_g(double radius, double rate) {
    const Scalar step = prox_step(radius, rate);
    far_z_ = static_cast<Scalar>(radius) * image_;
    problem_.prox_g(far_z_, step, near_z_);
    far_z_ -= near_z_;
    return problem_.dot(far_z_, image_) / step;
  }

  Slope slope_of_f(double radius, double rate) {
    if constexpr (smooth_f) {
      // Rounding bends a level direction, by a share of what f bends when the entries of the
      // direction no longer cancel. So go only as far as that stays below the rate.
      FixedNoise noise;
      far_x_ = static_cast<Scalar>(radius) * direction_;
      for (Scalar& entry : far_x_) entry *= static_cast<Scalar>(noise());
      slope_ = far_gradient() - sizes_.gradient_at_zero;
      radius /= (std::max)(1.0, sizes_.rounding * problem_.dot(slope_, far_x_) / (radius * rate));
      far_x_ = static_cast<Scalar>(radius) * direction_;
      if (problem_.reduced(admits<Scalar>(problem_.f(), far_x_) ? 0 : 1) > 0)
        return {infinity<double>};
      return {problem_.dot(far_gradient(), direction_), even_norm(sizes_.gradient_at_zero, true),
              radius};
    } else {
      const double step = prox_step(radius, rate);
      far_z_ = static_cast<Scalar>(radius) * image_;
      ExactXUpdate<P>().minimize(problem_, far_z_, static_cast<Scalar>(1 / step), far_x_);
      problem_.apply(far_x_, near_z_);
      far_z_ -= near_z_;
      return {problem_.dot(far_z_, image_) / step, problem_.gain() * problem_.norm(far_z_) / step,
              radius};
    }
  }

  const Vector<Scalar>& far_gradient() {
    problem_.f().gradient(VectorIn<Scalar>(far_x_), VectorOut<Scalar>(slope_));
    return slope_;
  }

  Subproblem<P>& sub_;
  ScaledProblem<P>& problem_;
  const Sizes<P>& sizes_;
  Vector<Scalar> direction_, far_x_, slope_;
  Vector<Scalar> image_, far_z_, near_z_;
  Loan<Scalar> columns_loan_ = lend_columns(sub_.problem, {&direction_, &far_x_, &slope_});
  Loan<Scalar> rows_loan_ = lend_rows(sub_.problem, {&image_, &far_z_, &near_z_});
};

}  // namespace defbal::detail
