#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>

#include "defbal/core/detail/line_search.hpp"
#include "defbal/core/detail/stopping/complementarity.hpp"
#include "defbal/core/detail/stopping/pruning.hpp"
#include "defbal/core/detail/stopping/stopping_test.hpp"

namespace defbal::detail {

enum class Feasibility { unknown, feasible, infeasible };

/// Takes an x and a multiplier, and says whether they settle the question of feasibility.
using FeasibilityJudge = std::function<bool(const Vector<double>&, const Vector<double>&)>;

/// Minimises the distance from Mx to the domain of g, without regard to the objective. What is
/// left, y = Mx - nearest, either vanishes or is the normal of a plane between the two sets.
template <AnyProblem P>
class FeasibilitySearch {
 public:
  using Scalar = typename P::Scalar;

  FeasibilitySearch(Subproblem<P>& sub, StoppingTest<P>& test)
      : sub_(sub), problem_(sub.problem), test_(test) {}

  /// A method's own way to that minimum, in place of conjugate gradients. It costs a whole solve.
  std::function<void(const FeasibilityJudge&)> minimize_violation;

  /// Tries `drift` as the normal, and goes on for a share of the steps that the solve has taken.
  void advance(long iteration, const Vector<Scalar>& drift) {
    if (test_.has_finite_value || !is_open()) return;
    try_normal(drift, sub_.x, sub_.mx);
    if (!minimize_violation) return descend(iteration / 4 + 4);
    if (iteration >= long_solve) finish();
  }

  void finish() {
    if (!is_open() || std::exchange(is_finished_, true)) return;
    if (!minimize_violation) return descend(1000);
    minimize_violation([&](const Vector<double>& x, const Vector<double>& p) {
      x_ = x.cast<Scalar>();
      try_point();
      if (is_open()) try_normal(y_ = p.cast<Scalar>(), x_, mx_);
      return !is_open();
    });
  }

  /// For a solve that has stalled. If no point meets the tolerance, a certificate will do that
  /// rules out only those that would meet a share of it.
  void finish_with_less_margin() {
    finish();
    margin_ = least_margin;
    is_finished_ = false;
    finish();
  }

  Feasibility verdict() const { return verdict_; }
  const Vector<Scalar>& normal() const { return normal_; }
  void move_to_point() {
    sub_.x = x_;
    sub_.z = nearest_;
  }

 private:
  static constexpr bool smooth_f = HasGradient<FunctionF<P>, Scalar>;
  static constexpr long long_solve = 70;  ///< Few that have a solution take more Newton steps.
  /// A proof must rule out all points up to this many times as far out as the present one.
  static constexpr double radius = 1e3;
  /// Less would take the rounding errors in the data of a solvable problem for a contradiction.
  static constexpr double least_margin = 0.03;

  /// How far a normal may be from exact, for each column: well above what rounding leaves.
  static double tilt_allowed() { return std::pow(epsilon<Scalar>, 0.6); }

  bool is_open() {
    if (!std::exchange(started_, true)) {
      for (Vector<Scalar>* v : {&x_, &descent_, &direction_}) v->setZero();
      absolute_product<true>(problem_, trial_.setOnes(), column_lengths_, slope_);
    }
    return verdict_ == Feasibility::unknown;
  }

  void project(const Vector<Scalar>& point) {
    problem_.prox_g(point, vanishing_step(sub_), nearest_);
    y_ = point - nearest_;
  }

  void project_on_f(const Vector<Scalar>& point, Vector<Scalar>& x) {
    ExactXUpdate<P>().minimize(problem_, point, 1 / vanishing_step(sub_), x);
  }

  /// The search may be far from the solve's point, so it has a floor of its own.
  Magnitudes sizes_of_nearest() const {
    Magnitudes all{test_.sizes.largest_row(nearest_)};
    test_.sizes.vanishes(all, 1);
    return all;
  }

  /// Whether x_ meets the constraints, as the stopping test has it.
  void try_point() {
    problem_.apply(x_, mx_);
    project(mx_);
    const Magnitudes all = sizes_of_nearest();
    const auto holds = [&](const Vector<Scalar>& errors) {
      bool within = true;
      for (Index i = 0; i < errors.size(); ++i)
        within &= std::abs(errors[i]) <= test_.tolerance() * test_.row_size(i, nearest_[i], all);
      return problem_.reduced(within ? 0 : 1) == 0;
    };
    if (!holds(y_)) return;
    // Far out, rounding may have brought Mx inside.
    absolute_product<false>(problem_, slope_ = x_, trial_, image_);
    if (!holds(trial_ *= epsilon<Scalar>)) return;
    if (!smooth_f || problem_.reduced(admits<Scalar>(problem_.f(), x_) ? 0 : 1) == 0)
      verdict_ = Feasibility::feasible;
  }

  void try_normal(const Vector<Scalar>& guess, const Vector<Scalar>& x, const Vector<Scalar>& mx) {
    if (separates(x, mx, project_along(guess, mx))) try_certificate(x, mx);
  }

  /// A projection from far out along a guess leaves a true normal of the domain of g. Returns what
  /// rounding may add to the separation, since a cone may leave `nearest` far out too.
  double project_along(const Vector<Scalar>& guess, const Vector<Scalar>& mx) {
    const double distance = (problem_.norm(mx) + problem_.norm(sub_.z)) / tilt_allowed();
    project(image_ = mx + static_cast<Scalar>(distance / problem_.norm(guess)) * guess);
    double doubt = 0;
    for (Index i = 0; i < y_.size(); ++i)
      doubt += y_[i] == 0 ? 0 : 10 * epsilon<Scalar> * std::pow(nearest_[i], 2);
    return doubt;
  }

  /// A y that separates is a certificate if each entry of M'y is small beside its own terms, or if
  /// that holds for a part of y that still separates.
  void try_certificate(const Vector<Scalar>& x, const Vector<Scalar>& mx) {
    normal_ = y_;
    if constexpr (smooth_f) {
      const auto errors = [&](Vector<Scalar>& out) { problem_.apply_adjoint(normal_, out); };
      const Pruning pruning = prune<true>(problem_, normal_, errors);
      if (pruning == Pruning::failed) return;
      if (pruning == Pruning::changed) {
        const Vector<Scalar> slope = slope_;
        const bool holds = separates(x, mx, project_along(normal_, mx), entry_error<Scalar>());
        slope_ = slope;
        if (!holds) return;
      }
    }
    verdict_ = Feasibility::infeasible;
  }

  /// Every z in the domain of g has <y, z - nearest> <= 0. So y separates the sets if Mx has
  /// <y, Mx - nearest> beyond the tolerance, and cannot be moved against y.
  bool separates(const Vector<Scalar>& x, const Vector<Scalar>& mx, double first_doubt = 0,
                 double relative_tilt = tilt_allowed()) {
    double sums[] = {0, first_doubt, 0};
    auto& [separation, doubt, tilts] = sums;
    const Magnitudes all = sizes_of_nearest();
    for (Index i = 0; i < y_.size(); ++i) {
      separation += static_cast<double>(y_[i]) * (mx[i] - nearest_[i]);
      doubt += margin_ * test_.tolerance() * std::abs(y_[i]) * test_.row_size(i, nearest_[i], all);
    }
    const double tilt = relative_tilt * problem_.norm(y_);
    if constexpr (smooth_f) {
      problem_.apply_adjoint(y_, slope_);
    } else {
      // Likewise for the image of the domain of f, whose normal should be the opposite.
      project_on_f(trial_ = mx - y_, slope_);
      problem_.apply(slope_, image_);
      image_ -= mx;
    }
    const Vector<Scalar>& errors = smooth_f ? slope_ : image_;
    for (Index k = 0; k < errors.size(); ++k) {
      doubt += radius * std::abs(static_cast<double>(errors[k]) * (smooth_f ? x : mx)[k]);
      tilts += std::abs(errors[k]) <= tilt * (smooth_f ? column_lengths_[k] : 1) ? 0 : 1;
    }
    problem_.reduce(sums, 3);
    return std::isfinite(tilt) && tilts == 0 && separation > doubt;
  }

  /// Alternating projections, or for a smooth f conjugate gradients.
  void descend(long steps) {
    for (; steps > 0 && is_open() && !sub_.deadline.has_passed(); --steps) {
      if constexpr (!smooth_f) {
        problem_.apply(x_, mx_);
        project(mx_);
        project_on_f(nearest_, x_);
      }
      try_point();
      if (is_open() && separates(x_, mx_)) try_certificate(x_, mx_);
      if (smooth_f && is_open() && !take_conjugate_step()) break;
    }
  }

  /// For columns of unit length. slope_ is the gradient M'y.
  bool take_conjugate_step() {
    const double overlap = problem_.dot(descent_, slope_);
    for (Index j = 0; j < x_.size(); ++j) {
      const Scalar length = column_lengths_[j];
      descent_[j] = length > 0 ? slope_[j] / length / length : 0;
    }
    const double squares = problem_.dot(descent_, slope_);
    const double kept = (squares - overlap) / std::exchange(last_squares_, squares);
    direction_ = static_cast<Scalar>((std::max)(0.0, kept)) * direction_ - descent_;
    if (!(problem_.dot(direction_, slope_) < 0)) direction_ = -descent_;
    const double slope = problem_.dot(direction_, slope_);
    if (!(slope < 0)) return false;

    problem_.apply(direction_, image_);
    const double unit = -slope / problem_.dot(image_, image_);
    const auto derivative = [&](double length) {
      project(trial_ = mx_ + static_cast<Scalar>(length * unit) * image_);
      return problem_.dot(y_, image_);
    };
    x_ += static_cast<Scalar>(unit * line_search(derivative, slope, 1e6)) * direction_;
    return true;
  }

  Subproblem<P>& sub_;
  ScaledProblem<P>& problem_;
  StoppingTest<P>& test_;
  Feasibility verdict_ = Feasibility::unknown;
  bool started_ = false;
  bool is_finished_ = false;
  double margin_ = 1;  // The share of the tolerance that a certificate must rule out.
  double last_squares_ = infinity<double>;
  Vector<Scalar> x_, slope_, descent_, direction_, column_lengths_;
  Vector<Scalar> mx_, nearest_, y_, normal_, image_, trial_;
  // Memory that a solve never touches costs it nothing.
  Loan<Scalar> columns_loan_ =
      lend_columns(sub_.problem, {&x_, &slope_, &descent_, &direction_, &column_lengths_});
  Loan<Scalar> rows_loan_ = lend_rows(sub_.problem, {&mx_, &nearest_, &y_, &image_, &trial_});
};

}  // namespace defbal::detail
