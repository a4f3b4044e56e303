#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "defbal/models/detail/restricted_problem.hpp"

namespace defbal::detail {

/// Coordinate descent on a restricted problem. After each sweep it goes on to the best point in the
/// plane of that sweep and the step before, as conjugate gradients would. A group moves as one, by
/// a proximal gradient step.
template <std::floating_point Scalar>
class Sweeps {
 public:
  explicit Sweeps(const RestrictedProblem<Scalar>& problem) : problem_(problem) {}

  const Vector<double>& x() const { return at_.x; }

  /// Starts from x with no rounding carried over. Sets the gradient there, and returns the excess.
  double start(const Vector<double>& x, Vector<double>& gradient) {
    at_.x = x;
    problem_.gram.find_image(x - problem_.origin, at_.image);
    gradient = problem_.slopes;
    if (WorkingGram<Scalar>& gram = problem_.gram; x != problem_.origin) {
      for (const Index k : gram.order()) gradient[k] += gram.entry(k, gram.column(k), at_.image);
    }
    live_.clear();
    return excess_ = problem_.excess(x, gradient);
  }

  /// Returns the largest excess that it met on its way.
  double step() {
    if (live_.empty()) {
      live_ = problem_.gram.order();
      std::erase_if(live_, [&](Index k) { return problem_.terms.span(k) == 0; });
      last_.x.setZero(at_.x.size());
      last_.image.setZero(at_.image.size());
    }
    swept_ = at_;
    met_.resize(at_.x.size());
    const double before = std::exchange(excess_, sweep(live_));
    // A zero that is held more firmly than anything was violated rests until the next start.
    std::erase_if(live_, [&](Index k) { return met_[k] < -before; });
    // Where a few dependent columns hold up the rest, they get up to a sweep's work to themselves.
    worst_ = live_;
    std::erase_if(worst_, [&](Index k) { return met_[k] <= worst_share * excess_; });
    for (std::size_t n = 1; n <= repeats && n * worst_.size() < live_.size(); ++n) sweep(worst_);
    swept_.x = at_.x - swept_.x;
    swept_.image = at_.image - swept_.image;
    extrapolate();
    return excess_;
  }

 private:
  // As shares of the largest excess: what is not worth a move, and what is worth more of them.
  static constexpr double slight_share = 0.05;
  static constexpr double worst_share = 0.3;
  static constexpr std::size_t repeats = 3;  ///< After so many the worst are elsewhere.

  struct Point {
    Vector<double> x, image;  // The image of at_ is that of its step from the origin.
  };

  double sweep(const std::vector<Index>& places) {
    const auto& [model, gram, terms, origin, slopes, norms, strictness] = problem_;
    const double slight = slight_share * excess_;
    double largest = 0;
    for (const Index k : places) {
      if (terms.span(k) > 1) {
        largest = (std::max)(largest, met_[k] = move_group(k, slight));
        continue;
      }
      const Column column = gram.column(k);
      const double x = at_.x[k], g = slopes[k] + gram.entry(k, column, at_.image);
      met_[k] = strictness[k] * (x == 0 ? terms[k].pull(g) : terms[k].violation(x, g));
      largest = (std::max)(largest, met_[k]);
      if (met_[k] <= slight) continue;
      const double step = 1 / gram.diagonal()[k];
      at_.x[k] = terms.entry_prox(k, x - step * g, step);
      column.add_to(at_.image, at_.x[k] - x);
    }
    return largest;
  }

  /// Returns the excess that it met, and moves only if that is more than `slight`.
  double move_group(Index k, double slight) {
    WorkingGram<Scalar>& gram = problem_.gram;
    const GroupTerm term = problem_.terms.group(k);
    block_.resize(2 * term.size);
    double *v = block_.data(), *steps = v + term.size;
    const double* x = &at_.x[k];
    for (Index j = 0; j < term.size; ++j) {
      v[j] = problem_.slopes[k + j] + gram.entry(k + j, gram.column(k + j), at_.image);
    }
    const double met = problem_.group_excess(k, x, v);
    if (met == 0) return (std::min)(term.pull(v) - 1, 0.0) * term.l1[0] * problem_.strictness[k];
    if (met <= slight) return met;
    const double coupling = gram.coupling(k, term.size);
    for (Index j = 0; j < term.size; ++j) {
      steps[j] = 1 / (coupling * gram.diagonal()[k + j]);
      v[j] = x[j] - steps[j] * v[j];
    }
    term.prox(v, steps, v);
    for (Index j = 0; j < term.size; ++j) set(at_, k + j, v[j]);
    return met;
  }

  void set(Point& point, Index k, double value) const {
    if (point.x[k] == value) return;
    problem_.gram.column(k).add_to(point.image, value - point.x[k]);
    point.x[k] = value;
  }

  /// The quadratic part of the objective, as a bilinear form.
  double form(const Point& a, const Point& b) const {
    const Terms& terms = problem_.terms;
    return problem_.gram.bilinear(a.x, a.image, b.image) +
           (terms.has_l2 ? a.x.cwiseProduct(terms.l2).dot(b.x) : 0);
  }

  /// The same with the Hessians of the groups' lengths.
  double curvature(const Point& a, const Point& b) const {
    double sum = form(a, b);
    for (const auto& [k, h] : lengths_) {
      const GroupTerm term = problem_.terms.group(k);
      const double *x = at_.x.data() + k, *u = a.x.data() + k, *v = b.x.data() + k;
      sum += (term.product(u, v) - term.product(x, u) / h * (term.product(x, v) / h)) / h;
    }
    return sum;
  }

  /// The slope of the objective along a step that changes no sign.
  double slope(const Point& step) const { return linear_.dot(step.x) + form(step, at_); }

  /// Finds the gradient of the penalty, and takes from both steps the coefficients at its kinks.
  void linearise() {
    const Terms& terms = problem_.terms;
    linear_ = problem_.slopes;
    lengths_.clear();
    for (Index k = 0; k < at_.x.size(); k += terms.span(k)) {
      if (const double x = at_.x[k]; terms.span(k) == 1) {
        linear_[k] += std::copysign(terms.l1[k], x);
        if (x == 0 || (terms.has_limits && (x == terms.lower[k] || x == terms.upper[k])))
          set(swept_, k, 0), set(last_, k, 0);
        continue;
      }
      const double h = terms.group(k).length(&at_.x[k]);
      if (h > 0) lengths_.emplace_back(k, h);
      for (Index j = k; j < k + terms.span(k); ++j) {
        if (h > 0) linear_[j] += terms.l1[j] / h * terms.l1[j] * at_.x[j];
        if (h == 0) set(swept_, j, 0), set(last_, j, 0);
      }
    }
  }

  /// Stops the step `last_` at zero and at the limits. Returns by how much the groups' lengths then
  /// exceed their linear parts.
  double stop_at_kinks() {
    const Terms& terms = problem_.terms;
    next_ = at_.x + last_.x;
    for (const Index k : live_) {
      if (terms.span(k) > 1) continue;
      double end = at_.x[k] * next_[k] < 0 ? 0 : next_[k];
      if (terms.has_limits) end = std::clamp(end, terms.lower[k], terms.upper[k]);
      if (end != next_[k]) set(last_, k, (next_[k] = end) - at_.x[k]);
    }
    double bend = 0;
    for (const auto& [k, h] : lengths_) {
      const GroupTerm term = terms.group(k);
      const double* step = &last_.x[k];
      const double along = term.product(&at_.x[k], step) / h;
      if (h + along > 0) {
        bend += (term.product(step, step) - along * along) / (term.length(&next_[k]) + h + along);
      } else {
        for (Index j = k; j < k + term.size; ++j) set(last_, j, (next_[j] = 0) - at_.x[j]);
      }
    }
    return bend;
  }

  void extrapolate() {
    linearise();
    const double ss = curvature(swept_, swept_), sl = curvature(swept_, last_),
                 ll = curvature(last_, last_);
    const double s = slope(swept_), l = slope(last_);
    const double determinant = ss * ll - sl * sl;
    // Steps that are all but parallel span no plane.
    const double along_last = determinant > 1e-8 * ss * ll ? (sl * s - ss * l) / determinant : 0;
    const double along_swept = -(s + sl * along_last) / ss;
    last_.x = along_swept * swept_.x + along_last * last_.x;
    last_.image = along_swept * swept_.image + along_last * last_.image;
    // Stopping some coefficients may spoil the step.
    if (const double bend = stop_at_kinks(); slope(last_) + form(last_, last_) / 2 + bend < 0) {
      at_.x.swap(next_);
      at_.image += last_.image;
      last_.x += swept_.x;
      last_.image += swept_.image;
    } else {
      last_ = swept_;
    }
  }

  const RestrictedProblem<Scalar>& problem_;
  Point at_, swept_, last_;  // The point, the change in this sweep, and the whole step before.
  Vector<double> linear_;    // The linear part of the objective, for the present signs.
  Vector<double> met_;       // The excess that each coefficient last had; negative for a firm zero.
  Vector<double> next_;
  std::vector<std::pair<Index, double>> lengths_;  // The first place of each group that is not 0.
  std::vector<double> block_;
  std::vector<Index> live_, worst_;
  double excess_ = 0;
};

}  // namespace defbal::detail
