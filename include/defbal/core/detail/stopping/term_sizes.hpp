#pragma once

#include <algorithm>
#include <cmath>

#include "defbal/core/detail/fixed_noise.hpp"
#include "defbal/core/scaled_problem.hpp"

namespace defbal::detail {

/// Estimates |A| |v| from products alone: with random weights on v, the terms of an entry no longer
/// cancel. Each member raises the entries of `sizes` to that estimate. An empty v stands for ones.
template <AnyProblem P>
class TermSizes {
 public:
  using Scalar = typename P::Scalar;
  using Vec = Vector<Scalar>;

  explicit TermSizes(ScaledProblem<P>& problem) : problem_(problem) {}

  void of_rows(const Vec& x, Vec& sizes) {
    raise(x, x_, z_, sizes, [this] { problem_.apply(x_, z_); });
  }

  void of_columns(const Vec& p, Vec& sizes) {
    raise(p, z_, x_, sizes, [this] { problem_.apply_adjoint(z_, x_); });
  }

  /// For the Hessian of f at x, by differences from the gradient there.
  template <DenseMatrix Gradient>
  void of_slopes(const Vec& x, const Gradient& gradient, Vec& sizes) {
    constexpr Scalar spacing = Scalar{1} / 1024;
    raise(x, x_, slope_, sizes, [&] {
      x_ = x + spacing * x_;
      problem_.f().gradient(VectorIn<Scalar>(x_), VectorOut<Scalar>(slope_));
      slope_ = (slope_ - gradient) / spacing;
    });
  }

  /// Work space of the size of z, free between calls.
  Vec& row_space() { return z_; }

  /// Kept away from 0, for an entry with one term.
  static Scalar weight(FixedNoise& noise) {
    const double draw = noise();
    return static_cast<Scalar>((draw + std::copysign(1.0, draw)) / 2);
  }

 private:
  static constexpr int trials = 3;  ///< One in a thousand then falls short by ten times.

  template <std::invocable Multiply>
  static void raise(const Vec& v, Vec& weighted, const Vec& image, Vec& sizes, Multiply multiply) {
    FixedNoise noise;
    for (int trial = 0; trial < trials; ++trial) {
      for (Index j = 0; j < weighted.size(); ++j)
        weighted[j] = weight(noise) * (v.size() > 0 ? v[j] : 1);
      multiply();
      for (Index i = 0; i < sizes.size(); ++i) {
        if (std::isfinite(image[i])) sizes[i] = (std::max)(sizes[i], std::abs(image[i]));
      }
    }
  }

  ScaledProblem<P>& problem_;
  Vec x_ = Vec(problem_.cols()), slope_ = Vec(problem_.cols()), z_ = Vec(problem_.rows());
};

}  // namespace defbal::detail
