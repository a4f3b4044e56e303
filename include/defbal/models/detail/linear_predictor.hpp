#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include "defbal/core/detail/line_search.hpp"
#include "defbal/models/detail/loss.hpp"

namespace defbal::detail {

/// The vector z = intercept + Ax, with the slopes of the weighted loss there. It is moved by slopes
/// alone, which still tell near a minimum, where values differ only by rounding.
class LinearPredictor {
 public:
  /// Starts at the null model: the best intercept, or 0. Empty weights stand for ones.
  LinearPredictor(std::unique_ptr<Loss> loss, Index rows, Vector<double> weights, bool intercept)
      : loss_(std::move(loss)), weights_(std::move(weights)), has_intercept_(intercept) {
    move_to(Vector<double>::Zero(rows));
    if (!intercept) return;
    const double slope = slopes_.sum();
    intercept_curvature_ = first_slope_ = slopes_.lpNorm<1>();
    unbounded_ = recedes(Vector<double>::Constant(rows, -std::copysign(1.0, slope)),
                         Vector<double>::Zero(rows));
    fit_intercept();
  }

  Loss& loss() const { return *loss_; }
  const Vector<double>& weights() const { return weights_; }
  const Vector<double>& z() const { return z_; }
  const Vector<double>& slopes() const { return slopes_; }
  /// Whether no intercept is best, as for a single class.
  bool is_unbounded() const { return unbounded_; }

  /// The sum of the sizes of the slopes at 0.
  double first_slope() const { return first_slope_; }

  Vector<double> slopes_at(const Vector<double>& z) const {
    Vector<double> result;
    loss_->slopes(z, result);
    weigh(result);
    return result;
  }

  Vector<double> curvatures_at(const Vector<double>& z) const {
    Vector<double> result;
    loss_->curvatures(z, result);
    for (double& curvature : result)
      curvature = std::isfinite(curvature) && curvature > 0 ? curvature : 0;
    weigh(result);
    return result;
  }

  Vector<double> curvatures() {
    Vector<double> result = curvatures_at(z_);
    if (result.sum() > 0) intercept_curvature_ = result.sum();
    return result;
  }

  /// Returns whether the slopes there are finite.
  bool move_to(Vector<double> z) {
    z_ = std::move(z);
    slopes_ = slopes_at(z_);
    return std::isfinite(slopes_.squaredNorm());
  }

  /// Moves by t `direction`, for a t in [0, longest] that lowers the loss plus t `rise`. Returns t.
  double descend(const Vector<double>& direction, double rise, double longest) {
    const double first = slopes_.dot(direction) + rise;
    if (!(first < 0)) return 0;
    Vector<double> moved, moved_slopes;
    double tried = -1, slope = 0;
    const auto derivative = [&](double t) {
      if (std::exchange(tried, t) == t) return slope;
      moved = z_ + t * direction;
      loss_->slopes(moved, moved_slopes);
      weigh(moved_slopes);
      slope = moved_slopes.dot(direction) + rise;
      return std::isfinite(slope) ? slope : slope = infinity<double>;
    };
    double t = line_search(derivative, first, longest, 0.3);
    // Past the minimum the loss may have risen. By convexity, two slopes bound the change.
    for (double end = derivative(t); end > 0; t /= 2) {
      const double middle = derivative(t / 2);
      if (middle + std::exchange(end, middle) < 0) break;
    }
    derivative(t);
    z_.swap(moved);
    slopes_.swap(moved_slopes);
    return t;
  }

  /// By the secant method, down to rounding.
  void fit_intercept() {
    for (double slope = has_intercept_ ? slopes_.sum() : 0; slope != 0;) {
      const double size = slopes_.lpNorm<1>() + intercept_curvature_ * z_.cwiseAbs().mean();
      if (std::abs(slope) <= 4 * loss_->precision() * (unbounded_ ? first_slope_ : size)) return;
      double step = -slope / intercept_curvature_;
      step *= descend(Vector<double>::Constant(z_.size(), step), 0, 1e100);
      const double before = std::exchange(slope, slopes_.sum());
      if (!(std::abs(slope) < 0.9 * std::abs(before))) return;
      intercept_curvature_ = (slope - before) / step;
    }
  }

  /// Whether some term rises in the end along `direction`. Entries within `noise` count as 0.
  bool rises(const Vector<double>& direction, const Vector<double>& noise) const {
    const Vector<double> signs = signs_of(direction, noise);
    return !(signs.cwiseProduct(slopes_at(z_ + distant * signs)).array() <= tiny).all();
  }

  /// Whether none does, and some term falls for ever.
  bool recedes(const Vector<double>& direction, const Vector<double>& noise) {
    if (rises(direction, noise)) return false;
    const Vector<double> signs = signs_of(direction, noise);
    // So far away a slope may have underflowed. A term that ends flat does so within a few of its
    // own Newton steps.
    Vector<double> steps = curvatures();
    for (Index i = 0; i < z_.size(); ++i) {
      steps[i] = signs[i] * std::fmin(8 * std::abs(slopes_[i]) / steps[i], distant);
    }
    return signs.cwiseProduct(slopes_at(z_ + steps)).minCoeff() < -tiny;
  }

  /// A bound on what the loss adds to the duality gap at z, for the dual point (1 - shrink) times
  /// the slopes there. A term adds at most shrink |slope| times the distance to any point with so
  /// small a slope. The search for those starts at the distance `first`.
  double gap(const Vector<double>& z, double shrink, double first) const {
    constexpr int most_steps = 40;
    if (shrink == 0) return 0;
    const Vector<double> slopes = slopes_at(z);
    Vector<double> steps = -first * slopes.cwiseSign();
    for (int k = 0; k < most_steps; ++k) {
      const Vector<double> moved = slopes_at(z + steps);
      bool found = true;
      for (Index i = 0; i < z.size(); ++i) {
        const double left = slopes[i] > 0 ? moved[i] : -moved[i];
        if (left <= (1 - shrink) * std::abs(slopes[i]) + tiny) continue;
        steps[i] *= 8;
        found = false;
      }
      if (found) return -shrink * slopes.dot(steps);
    }
    return infinity<double>;
  }

 private:
  /// A vectorised exponential may end at about this, and not at 0.
  static constexpr double tiny = 1e-300;
  static constexpr double distant = 1e30;

  static Vector<double> signs_of(const Vector<double>& direction, const Vector<double>& noise) {
    return (direction.array().abs() > noise.array()).select(direction.cwiseSign(), 0);
  }

  void weigh(Vector<double>& terms) const {
    for (Index i = 0; i < weights_.size(); ++i)
      terms[i] = weights_[i] > 0 ? weights_[i] * terms[i] : 0;
  }

  std::unique_ptr<Loss> loss_;
  Vector<double> weights_;
  bool has_intercept_;
  bool unbounded_ = false;
  double intercept_curvature_ = 0, first_slope_ = 0;
  Vector<double> z_, slopes_;
};

}  // namespace defbal::detail
