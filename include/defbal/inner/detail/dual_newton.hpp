#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "defbal/core/accuracy.hpp"
#include "defbal/core/policies.hpp"
#include "defbal/inner/detail/line_search.hpp"

namespace defbal::detail {

/// The Newton system (G_JJ + diag(shift)) e = rhs on the active columns J, where G = A'A.
template <std::floating_point Scalar>
struct ActiveSystem {
  std::vector<Index> columns;
  Vector<Scalar> shift;
  Vector<Scalar> rhs;
  Vector<Scalar> lag;    ///< Over all columns: rhs is (G lag)_J.
  Vector<Scalar> point;  ///< Over all columns: the present x.
  double reduction = 0;  ///< What an iterative solve must make of the residual.
};

/// G = A'A, by what Newton's method asks of it.
template <class G, class Scalar>
concept GramMatrix = requires(G& gram, const Vector<Scalar>& v, Vector<Scalar>& out,
                              const ActiveSystem<Scalar>& system) {
  { gram.diagonal() } -> std::convertible_to<const Vector<Scalar>&>;
  gram.add_product(v, out);
  gram.solve(system, out);
};

/// Semismooth Newton on the dual of min 1/2 |Ax - b|^2 + g(x), for a separable g. There the
/// variable is the residual y and the multiplier is x, and the Newton system has only the columns
/// on which the prox of g is not flat. Writing y = Au - b leaves G = A'A as all that is needed of
/// A.
///
/// For unit columns and the dual penalty 1/c, a subproblem is about the point
///
///     x_new = prox(x - A'y / c, 1 / c),    where s = A (u - x_new).
template <std::floating_point Scalar, GramMatrix<Scalar> Gram, Separable<Scalar> G>
class DualNewton {
 public:
  static constexpr MethodTraits traits{.max_rho = 1, .reset_after = 0, .penalty_factor = 0.1};

  /// `slope` is the gradient at 0, -A'b. The first two arguments must outlive the solve.
  void start(Gram& gram, const G& g, const Vector<Scalar>& slope, const Vector<Scalar>& x) {
    gram_ = &gram;
    g_ = &g;
    slope_ = slope;
    // A zero column takes any step.
    const Vector<Scalar>& diagonal = gram.diagonal();
    const Scalar fallback = diagonal.maxCoeff() > 0 ? diagonal.maxCoeff() : 1;
    squared_norms_ = (diagonal.array() > 0).select(diagonal, fallback);
    slope_size_ = size_of_gradient(slope);
    x_ = u_ = x;
    gradient_u_ = slope;
    gram.add_product(u_, gradient_u_);
    gradient_w_ = gradient_u_;
    x_new_.resize(x.size());
  }

  void begin(double c) {
    c_ = c;
    steps_ = (static_cast<Scalar>(c) * squared_norms_).cwiseInverse();
    evaluate();
  }

  InnerError step() {
    if (squared_s() > 0) {
      find_direction();
      const double slope = system_.lag.dot(change_);
      const auto t = static_cast<Scalar>(
          slope < 0 ? line_search([this](double length) { return derivative(length); }, slope, 1)
                    : 0);
      u_ += t * direction_;
      gradient_u_ += t * change_;
      evaluate();
    }
    return error();
  }

  /// For the dual objective multiplied by c, whose criterion does not tighten as c falls.
  InnerError error() const {
    const double S = squared_s();
    return {.U = c_ * (x_new_ - x_).cwiseAbs2().dot(squared_norms_),
            .S = S,
            .A = S > 0 ? std::abs(system_.lag.dot(gradient_u_ - gradient_w_)) : 0};
  }

  void update(double rho) {
    const auto factor = static_cast<Scalar>(rho);
    gradient_w_ -= factor * (gradient_u_ - gradient_);
    x_ = (1 - factor) * x_ + factor * x_new_;
  }

  void reset_anchor() { gradient_w_ = gradient_u_; }

  const Vector<Scalar>& x() const { return x_new_; }
  /// The gradient of the least-squares term at x().
  const Vector<Scalar>& gradient() const { return gradient_; }
  /// That at the start, until the first step.
  const Vector<Scalar>& start_gradient() const { return gradient_u_; }
  /// A subgradient of g at x().
  auto subgradient() const { return (shifted_ - x_new_).cwiseQuotient(steps_); }

  double natural_penalty() const { return 3; }

  /// The prox subtracts numbers of the size 1/c, whose rounding must stay below the residual.
  PenaltyRange usable_penalties() const {
    const double residual = size_of_gradient(gradient_ + subgradient());
    return {.lowest =
                residual > 0 ? std::min(1.0, 100 * epsilon<Scalar> * slope_size_ / residual) : 1};
  }

 private:
  template <DenseMatrix Expression>
  double size_of_gradient(const Expression& v) const {
    return std::sqrt(v.cwiseAbs2().cwiseQuotient(squared_norms_).sum());
  }

  /// |s|^2, or 0 where it is only the rounding error of x_new.
  double squared_s() const {
    const double noise = 4 * epsilon<Scalar> * slope_size_ / std::min(c_, 1.0);
    const double squared = system_.lag.dot(gradient_u_ - gradient_);
    return squared <= noise * noise ? 0 : squared;
  }

  void evaluate() {
    shifted_ = x_ - steps_.cwiseProduct(gradient_u_);
    prox(shifted_, x_new_);
    gradient_ = slope_;
    gram_->add_product(x_new_, gradient_);
    system_.lag = u_ - x_new_;
  }

  /// The full step takes u to x_new + e, where e is zero off the active columns.
  void find_direction() {
    std::vector<Index>& active = system_.columns;
    active.clear();
    direction_.resize(x_.size());
    for (Index j = 0; j < x_.size(); ++j) {
      direction_[j] = steps_[j] * g_->entry_prox_derivative(j, shifted_[j], steps_[j]);
      if (direction_[j] > 0) active.push_back(j);
    }
    change_ = gradient_ - gradient_u_;
    system_.shift = direction_(active).cwiseInverse();
    system_.rhs = -change_(active);
    system_.point = x_new_;
    system_.reduction = 0.1 * std::min(c_, 0.1);

    direction_.setZero();
    if (!active.empty()) {
      gram_->solve(system_, solution_);
      direction_(active) = solution_;
      gram_->add_product(direction_, change_);
    }
    direction_ -= system_.lag;
  }

  void prox(const Vector<Scalar>& v, Vector<Scalar>& out) const {
    for (Index j = 0; j < v.size(); ++j) out[j] = g_->entry_prox(j, v[j], steps_[j]);
  }

  /// Overwrites the point, which the step's end computes anew.
  double derivative(double length) {
    const auto t = static_cast<Scalar>(length);
    system_.point = shifted_ - t * steps_.cwiseProduct(change_);
    prox(system_.point, x_new_);
    return (u_ + t * direction_ - x_new_).dot(change_);
  }

  Gram* gram_ = nullptr;
  const G* g_ = nullptr;
  double c_ = 1;
  double slope_size_ = 0;
  Vector<Scalar> slope_, squared_norms_, steps_;
  Vector<Scalar> x_, u_, shifted_, x_new_;
  Vector<Scalar> gradient_, gradient_u_, gradient_w_;  // At x_new, at u and at the anchor.
  Vector<Scalar> direction_, change_;                  // Of u, and G times that.
  ActiveSystem<Scalar> system_;
  Vector<Scalar> solution_;
};

}  // namespace defbal::detail
