#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "defbal/core/detail/blockwise.hpp"
#include "defbal/core/detail/line_search.hpp"
#include "defbal/inner/detail/newton_advice.hpp"

namespace defbal::detail {

/// The Newton system (G_JJ + diag(shift)) e = rhs on the active columns J, where G = A'A.
template <std::floating_point Scalar>
struct ActiveSystem {
  std::vector<Index> columns;
  Vector<Scalar> shift;
  Vector<Scalar> rhs;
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
template <std::floating_point Scalar, GramMatrix<Scalar> Gram, class G>
class DualNewton {
 public:
  static constexpr InnerTraits traits = newton_traits;

  /// `slope` is the gradient at 0, -A'b. The first two arguments must outlive the solve.
  void start(Gram& gram, G& g, const Vector<Scalar>& slope, const Vector<Scalar>& x) {
    Vector<Scalar> gradient = slope;
    gram.add_product(x, gradient);
    start(gram, g, slope, x, gradient);
  }

  /// For a caller that knows the gradient at x.
  void start(Gram& gram, G& g, const Vector<Scalar>& slope, const Vector<Scalar>& x,
             const Vector<Scalar>& gradient) {
    gram_ = &gram;
    g_ = &g;
    slope_ = slope;
    // A zero column takes any step.
    const Vector<Scalar>& diagonal = gram.diagonal();
    const Scalar fallback = diagonal.maxCoeff() > 0 ? diagonal.maxCoeff() : 1;
    squared_norms_ = (diagonal.array() > 0).select(diagonal, fallback);
    norms_ = squared_norms_.cwiseSqrt();
    slope_size_ = slope.cwiseQuotient(norms_).cwiseAbs().maxCoeff();
    x_ = u_ = x;
    gradient_w_ = gradient_u_ = gradient;

    // A short proximal gradient step finds the support, and the columns that are about to join it.
    steps_ = static_cast<Scalar>(0.01) * squared_norms_.cwiseInverse();
    x_new_.resize(x.size());
    cold_ = x.isZero(0);
    evaluate();
  }

  void begin(double c) {
    c_ = c;
    shifted_ = subgradient();
    steps_ = (static_cast<Scalar>(c) * squared_norms_).cwiseInverse();
    shifted_ = x_new_ + steps_.cwiseProduct(shifted_);
    begun_ = true;
  }

  InnerError step() {
    if (std::exchange(begun_, false)) {
      if (!cold_) {
        step_from_last_point();
        return error();
      }
      evaluate();
    }
    if (squared_s_ > 0) {
      find_direction();
      const double slope = lag_.dot(change_);
      if (slope < 0) move(line_search([this](double t) { return derivative(t); }, slope, 1));
    }
    return error();
  }

  /// For the dual objective multiplied by c, whose criterion does not tighten as c falls.
  InnerError error() const {
    const double S = squared_s_;
    const double U = c_ * (x_new_ - x_).cwiseAbs2().dot(squared_norms_);
    const double A = S > 0 ? std::abs(lag_.dot(gradient_u_ - gradient_w_)) : 0;
    return {.U = U, .S = S, .A = A};
  }

  void update(double rho) {
    const auto factor = static_cast<Scalar>(rho);
    gradient_w_ -= factor * (gradient_u_ - gradient_);
    cold_ = false;
    x_ = (1 - factor) * x_ + factor * x_new_;
  }

  void reset_anchor() { gradient_w_ = gradient_u_; }

  const Vector<Scalar>& x() const { return x_new_; }
  /// The gradient of the least-squares term at x().
  const Vector<Scalar>& gradient() const { return gradient_; }
  const Vector<Scalar>& u() const { return u_; }
  /// A subgradient of g at x().
  auto subgradient() const { return (shifted_ - x_new_).cwiseQuotient(steps_); }

  /// The prox subtracts numbers of the size 1/c, whose rounding must stay below the residual.
  double usable_penalty(double c) const {
    const double residual = size_of_gradient(gradient_ + subgradient());
    const double ratio = residual > 0 ? size_of_gradient(subgradient()) / residual : 0;
    return (std::max)(c, (std::min<double>)(1.0, 100 * epsilon<Scalar> * (1 + ratio)));
  }

 private:
  template <DenseMatrix Expression>
  double size_of_gradient(const Expression& v) const {
    return v.cwiseQuotient(norms_).norm();
  }

  /// The rounding error in an entry of the gradient, for a unit column.
  double rounding() const {
    return 8 * epsilon<Scalar> * (slope_size_ + u_.cwiseAbs().dot(norms_));
  }

  void evaluate() {
    shifted_ = x_ - steps_.cwiseProduct(gradient_u_);
    prox(shifted_, x_new_);
    // A long step magnifies the rounding of the gradient. Of all the values that it could stand
    // for, take those that bring x_new nearest to u.
    const auto noise = static_cast<Scalar>(rounding());
    lag_ = noise * steps_.cwiseProduct(norms_);
    shifted_ += (u_ - x_new_).cwiseMin(lag_).cwiseMax(-lag_);
    prox(shifted_, x_new_);

    gradient_ = slope_;
    gram_->add_product(x_new_, gradient_);
    lag_ = u_ - x_new_;
    squared_s_ = lag_.dot(gradient_u_ - gradient_);
    const double prox_noise = 4 * epsilon<Scalar> * shifted_.cwiseProduct(norms_).norm();
    if (squared_s_ <= prox_noise * prox_noise + noise * lag_.cwiseProduct(norms_).norm())
      squared_s_ = 0;
  }

  void move(double length) {
    u_ += static_cast<Scalar>(length) * direction_;
    gradient_u_ += static_cast<Scalar>(length) * change_;
    evaluate();
  }

  /// A new c or a new g would throw many columns off the active set, and the line search would
  /// bring them back one at a time. So the first step is a full one, from the pieces of the prox
  /// that the last point is on.
  void step_from_last_point() {
    u_ = x_new_;
    lag_.setZero(x_.size());
    gradient_u_ = (x_ - shifted_).cwiseQuotient(steps_);
    find_direction();
    move(1);
  }

  /// The full step takes u to x_new + e, where e is zero off the active columns.
  void find_direction() {
    std::vector<Index>& active = system_.columns;
    active.clear();
    direction_.resize(x_.size());
    block_prox_diagonal<Scalar>(*g_, shifted_, steps_, direction_);
    for (Index j = 0; j < x_.size(); ++j) {
      direction_[j] *= steps_[j];
      if (direction_[j] > 0) active.push_back(j);
    }
    change_ = gradient_ - gradient_u_;
    system_.shift = direction_(active).cwiseInverse();
    system_.rhs = -change_(active);
    system_.point = x_new_;
    // The prox magnifies the residual of an iterative solve by 1/c.
    system_.reduction = 0.03 * (std::min)(c_, 0.1);

    direction_.setZero();
    if (!active.empty()) {
      gram_->solve(system_, solution_);
      direction_(active) = solution_;
      gram_->add_product(direction_, change_);
    }
    direction_ -= lag_;
  }

  void prox(const Vector<Scalar>& v, Vector<Scalar>& out) const {
    block_prox<Scalar>(*g_, v, steps_, out);
  }

  /// Overwrites the point, which the step's end computes anew.
  double derivative(double length) {
    const auto t = static_cast<Scalar>(length);
    system_.point = shifted_ - t * steps_.cwiseProduct(change_);
    prox(system_.point, x_new_);
    return (u_ + t * direction_ - x_new_).dot(change_);
  }

  Gram* gram_ = nullptr;
  G* g_ = nullptr;
  double c_ = 1;
  bool begun_ = false;  // Whether the subproblem has had no step yet.
  bool cold_ = true;    // Whether there is no earlier point to go by.
  double slope_size_ = 0;
  double squared_s_ = 0;  // 0 where it is only rounding error.
  Vector<Scalar> slope_, norms_, squared_norms_, steps_;
  Vector<Scalar> x_, u_, shifted_, x_new_;
  Vector<Scalar> gradient_, gradient_u_, gradient_w_;  // At x_new, at u and at the anchor.
  Vector<Scalar> direction_, change_;                  // A step in u, and G times that.
  Vector<Scalar> lag_;                                 // u - x_new
  ActiveSystem<Scalar> system_;
  Vector<Scalar> solution_;
};

}  // namespace defbal::detail
