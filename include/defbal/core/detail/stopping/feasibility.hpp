#pragma once

#include <algorithm>
#include <cmath>

#include "defbal/core/detail/line_search.hpp"
#include "defbal/core/detail/stopping/entry_limits.hpp"

namespace defbal::detail {

enum class Feasibility { unknown, feasible, infeasible };

/// Minimises the distance from Mx to the domain of g, without regard to the objective. What is
/// left, y = Mx - nearest, either vanishes or is the normal of a plane between the two sets.
template <AnyProblem P>
class FeasibilitySearch {
 public:
  using Scalar = typename P::Scalar;

  FeasibilitySearch(Subproblem<P>& sub, EntryLimits<P>& limits, double tolerance)
      : sub_(sub), problem_(sub.problem), limits_(limits), tolerance_(tolerance) {
    // Memory that a solve never touches costs it nothing.
    for (Vector<Scalar>* v : {&x_, &slope_, &descent_, &direction_, &column_lengths_})
      v->resize(sub.x.size());
    for (Vector<Scalar>* v : {&mx_, &nearest_, &nearest_of_search_, &y_, &image_, &trial_})
      v->resize(sub.z.size());
  }

  /// Goes on for so many steps from where it last was. `drift` is a guess at the normal.
  Feasibility advance(long steps, const Vector<Scalar>& drift) {
    if (!started_) start();
    if (verdict_ != Feasibility::unknown) return verdict_;
    image_ = sub_.z +
             static_cast<Scalar>(problem_.norm(sub_.z) / problem_.norm(drift) + 1 / sub_.c) * drift;
    project(image_);
    if (separates(sub_.x, sub_.mx)) return verdict_ = Feasibility::infeasible;

    for (; steps > 0 && verdict_ == Feasibility::unknown; --steps) {
      if constexpr (!smooth_f) project_on_f(nearest_of_search_, x_);
      problem_.apply(x_, mx_);
      project(mx_);
      nearest_of_search_ = nearest_;
      if (is_negligible(limits_.row_lengths())) {
        if (smooth_f && problem_.reduced(admits<Scalar>(problem_.f(), x_) ? 0 : 1) > 0) break;
        verdict_ = Feasibility::feasible;
      } else if (separates(x_, mx_)) {
        verdict_ = Feasibility::infeasible;
      } else if constexpr (smooth_f) {
        if (!descend()) break;
      }
    }
    return verdict_;
  }

  const Vector<Scalar>& point() const { return x_; }
  const Vector<Scalar>& image() const { return nearest_of_search_; }
  const Vector<Scalar>& normal() const { return y_; }

 private:
  using Wide = std::common_type_t<Scalar, double>;

  static constexpr bool smooth_f = HasGradient<FunctionF<P>, Scalar>;
  /// A proof must rule out all points up to this many times as far out as the present one.
  static constexpr double vast = 1e3;

  /// How far a normal may be from exact, for each column: well above what rounding leaves.
  static double tilt_allowed() { return std::pow(epsilon<Scalar>, 0.6); }

  void start() {
    started_ = true;
    for (Vector<Scalar>* v : {&x_, &descent_, &direction_, &column_lengths_, &nearest_of_search_})
      v->setZero();
    limits_.term_sizes.of_columns({}, column_lengths_);
  }

  void project(const Vector<Scalar>& point) {
    problem_.prox_g(point, vanishing_step(sub_), nearest_);
    y_ = point - nearest_;
  }

  void project_on_f(const Vector<Scalar>& point, Vector<Scalar>& x) {
    ExactXUpdate<P>().minimize(problem_, point, 1 / vanishing_step(sub_), x);
  }

  /// Even a vanishing step follows a finite slope a little, which shows when it is taken again.
  const Vector<Scalar>& measure_creep() {
    problem_.prox_g(nearest_, vanishing_step(sub_), trial_);
    trial_ = (trial_ - nearest_).cwiseAbs();
    if constexpr (!smooth_f) {
      project_on_f(mx_, slope_);
      problem_.apply(slope_, image_);
      trial_ += (image_ - mx_).cwiseAbs();
    }
    return trial_;
  }

  /// As the stopping test, with the least bound that is not zero as the scale of the others.
  bool is_negligible(const Vector<Scalar>& lengths) {
    double least = infinity<double>;
    for (Index i = 0; i < y_.size(); ++i) {
      if (y_[i] != 0 && nearest_[i] != 0)
        least = (std::min<double>)(least, std::abs(nearest_[i]) / lengths[i]);
    }
    const double rounding = 16 * epsilon<Scalar> * problem_.norm(x_);
    least_bound_ = (std::min)(least_bound_, least);
    const double zero = std::isfinite(least_bound_)
                            ? (std::min)(tolerance_ * least_bound_, 1e4 * rounding)
                            : rounding;
    const Vector<Scalar>& creep = measure_creep();
    bool violated = false;
    for (Index i = 0; i < y_.size(); ++i) {
      violated |= !(std::abs(y_[i]) <= (std::max<Wide>)({tolerance_ * std::abs(nearest_[i]),
                                                         zero * lengths[i], 4 * creep[i]}));
    }
    return problem_.reduced(violated ? 1 : 0) == 0;
  }

  /// Every z in the domain of g has <y, z - nearest> <= 0. So y separates the sets if Mx has
  /// <y, Mx - nearest> > 0, and cannot be moved against y.
  bool separates(const Vector<Scalar>& x, const Vector<Scalar>& mx) {
    const double length = problem_.norm(y_);
    double sums[] = {0, 0, 0};
    auto& [separation, doubt, tilts] = sums;
    for (Index i = 0; i < y_.size(); ++i) {
      separation += static_cast<double>(y_[i]) * (mx[i] - nearest_[i]);
      doubt += 16 * epsilon<Scalar> * std::abs(static_cast<double>(y_[i]) * nearest_[i]);
    }
    if constexpr (smooth_f) {
      problem_.apply_adjoint(y_, slope_);
      for (Index j = 0; j < x.size(); ++j) {
        doubt += (vast * std::abs(slope_[j])) * std::abs(x[j]);
        tilts += std::abs(slope_[j]) > tilt_allowed() * length * column_lengths_[j] ? 1 : 0;
      }
    } else {
      // Likewise for the image of the domain of f, whose normal should be the opposite.
      trial_ = mx - y_;
      project_on_f(trial_, slope_);
      problem_.apply(slope_, image_);
      for (Index i = 0; i < y_.size(); ++i) {
        const double tilt = mx[i] - image_[i];
        doubt += vast * std::abs(tilt * mx[i]);
        tilts += std::abs(tilt) > tilt_allowed() * length ? 1 : 0;
      }
    }
    problem_.reduce(sums, 3);
    return tilts == 0 && separation > doubt;
  }

  /// A step of conjugate gradients, for columns of unit length. slope_ is the gradient M'y.
  bool descend() {
    double sums[] = {0, 0};
    auto& [squares, overlap] = sums;
    for (Index j = 0; j < x_.size(); ++j) {
      const Scalar length = column_lengths_[j];
      const Scalar descent = length > 0 ? slope_[j] / length / length : 0;
      squares += static_cast<double>(descent) * slope_[j];
      overlap += static_cast<double>(descent_[j]) * slope_[j];
      descent_[j] = descent;
    }
    problem_.reduce(sums, 2);
    const double kept =
        (std::max)(0.0, (squares - overlap) / std::exchange(last_squares_, squares));
    direction_ = static_cast<Scalar>(kept) * direction_ - descent_;
    if (!(problem_.dot(direction_, slope_) < 0)) direction_ = -descent_;
    const double slope = problem_.dot(direction_, slope_);
    if (!(slope < 0)) return false;

    problem_.apply(direction_, image_);
    const double unit = -slope / problem_.dot(image_, image_);
    const auto derivative = [&](double way) {
      trial_ = mx_ + static_cast<Scalar>(way * unit) * image_;
      project(trial_);
      return problem_.dot(y_, image_);
    };
    x_ += static_cast<Scalar>(unit * line_search(derivative, slope, 1e6)) * direction_;
    return true;
  }

  Subproblem<P>& sub_;
  ScaledProblem<P>& problem_;
  EntryLimits<P>& limits_;
  double tolerance_;
  Feasibility verdict_ = Feasibility::unknown;
  bool started_ = false;
  double last_squares_ = infinity<double>;
  double least_bound_ = infinity<double>;
  Vector<Scalar> x_, slope_, descent_, direction_, column_lengths_;
  Vector<Scalar> mx_, nearest_, nearest_of_search_, y_, image_, trial_;
};

}  // namespace defbal::detail
