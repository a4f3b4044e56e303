#pragma once

#include <algorithm>

#include "defbal/core/deadline.hpp"

namespace defbal::detail {

/// What a solve is taken to cost where a factor is too large: some hundreds of steps, each with two
/// products of this cost.
inline Cost iteration_cost(double product) { return {.operations = 1000 * product}; }

/// Solves Kx = rhs for a positive semidefinite K, known by `product(v, out)`.
template <std::floating_point Scalar>
class ConjugateGradient {
 public:
  /// An iteration ends there, with the residual that it has reached.
  void set_deadline(const Deadline& deadline) { deadline_ = deadline; }

  /// Preconditions by the diagonal of K.
  void set_diagonal(const Vector<Scalar>& diagonal) {
    inverse_diagonal_ = (diagonal.array() > 0).select(diagonal.cwiseInverse(), 0);
    if (!(diagonal.array() > 0).all()) inverse_diagonal_.resize(0);
  }

  /// Improves x until the residual has fallen by the factor `reduction`.
  template <std::invocable<const Vector<Scalar>&, Vector<Scalar>&> Product>
  void solve(Product product, const Vector<Scalar>& rhs, double reduction, Vector<Scalar>& x) {
    const auto divide = [this](const Vector<Scalar>& v, Vector<Scalar>& out) {
      out = v;
      if (inverse_diagonal_.size() > 0) out.array() *= inverse_diagonal_.array();
    };
    solve(product, divide, rhs, reduction, x);
  }

  /// With a preconditioner `inverse(v, out)`.
  template <std::invocable<const Vector<Scalar>&, Vector<Scalar>&> Product,
            std::invocable<const Vector<Scalar>&, Vector<Scalar>&> Inverse>
  void solve(Product product, Inverse inverse, const Vector<Scalar>& rhs, double reduction,
             Vector<Scalar>& x) {
    error_.setZero(x.size());
    image_.resize(x.size());
    if (!x.isZero(0)) product(x, error_);
    error_ -= rhs;
    const double goal = (std::max<double>)(reduction * in_double(error_).norm(),
                                           epsilon<Scalar> * in_double(rhs).norm());

    direction_.setZero(x.size());
    double previous = 1;
    double steepest = 0;
    for (Index k = 0; k < 100 + 10 * x.size() && in_double(error_).norm() > goal; ++k) {
      inverse(error_, image_);
      const double alignment = inner_product(image_, error_);
      direction_ = static_cast<Scalar>(alignment / previous) * direction_ - image_;
      previous = alignment;
      product(direction_, image_);

      // Along a flat direction the system has no solution: take a long step, and leave the
      // residual to say so.
      const double curvature = inner_product(direction_, image_) / alignment;
      steepest = (std::max)(steepest, curvature);
      const double flat = steepest > 0 ? 100 * epsilon<Scalar> * steepest : 1;
      const auto step =
          static_cast<Scalar>(1 / (curvature > flat ? curvature : (std::max)(steepest, flat)));
      x += step * direction_;
      error_ += step * image_;
      if (!(curvature > flat) || deadline_.has_passed()) break;
    }
  }

  /// Kx - rhs after the last solve.
  const Vector<Scalar>& error() const { return error_; }

 private:
  Deadline deadline_;
  Vector<Scalar> inverse_diagonal_, error_, direction_, image_;
};

}  // namespace defbal::detail
