#pragma once

#include <algorithm>
#include <cmath>

#include "defbal/core/types.hpp"

namespace defbal::detail {

/// h + sum_j l2_j/2 x_j^2 for the coefficients of a group, where h = |l1 x| is the length of the
/// products l1_j x_j. Every l1_j is positive. The vectors that it is given have `size` entries.
struct GroupTerm {
  const double* l1 = nullptr;
  const double* l2 = nullptr;
  Index size = 0;

  double length(const double* x) const { return std::sqrt(product(x, x)); }

  /// <l1 a, l1 b>
  double product(const double* a, const double* b) const {
    double sum = 0;
    for (Index j = 0; j < size; ++j) sum += l1[j] * a[j] * (l1[j] * b[j]);
    return sum;
  }

  /// The dual norm of a gradient. Up to 1, it leaves a zero group at 0.
  double pull(const double* gradient) const {
    double sum = 0;
    for (Index j = 0; j < size; ++j) sum += gradient[j] / l1[j] * (gradient[j] / l1[j]);
    return std::sqrt(sum);
  }

  /// Calls visit(j, entry) for the gradient plus a subgradient, which is 0 where x is optimal. For
  /// a group that stays at 0 it calls nothing.
  template <std::invocable<Index, double> Visitor>
  void violations(const double* x, const double* gradient, Visitor visit) const {
    if (const double h = length(x); h > 0) {
      for (Index j = 0; j < size; ++j) visit(j, gradient[j] + (l2[j] + l1[j] / h * l1[j]) * x[j]);
    } else if (const double excess = 1 - 1 / pull(gradient); excess > 0) {
      for (Index j = 0; j < size; ++j) visit(j, excess * gradient[j]);
    }
  }

  /// The prox with a step t_j for each entry, which may work in place. Its solution is
  /// x_j = v_j h / d_j, with d_j = (1 + t_j l2_j) h + t_j l1_j^2, at the h where |l1 v / d| = 1.
  /// The inverse of that length is concave in h, so Newton's method climbs to the root.
  void prox(const double* v, const double* t, double* x) const {
    constexpr int most_steps = 50;
    const auto d = [&](Index j, double at) { return at + t[j] * (l2[j] * at + l1[j] * l1[j]); };
    double h = 0;
    for (Index j = 0; j < size; ++j) {
      const double alone = l1[j] * (std::abs(v[j]) - t[j] * l1[j]);
      if (alone > h) h = (std::max)(h, alone / (1 + t[j] * l2[j]));
    }
    for (int k = 0; k < most_steps; ++k) {
      double squares = 0, slope = 0;
      for (Index j = 0; j < size; ++j) {
        const double inverse = 1 / d(j, h), entry = l1[j] * v[j] * inverse;
        squares += entry * entry;
        slope += entry * entry * inverse * (1 + t[j] * l2[j]);
      }
      const double excess = std::sqrt(squares) - 1;
      if (excess > 0) h += excess * squares / slope;
      if (!(excess > 1e-8)) break;  // The next would be rounding.
    }
    for (Index j = 0; j < size; ++j) x[j] = h > 0 ? v[j] * (h / d(j, h)) : 0;
  }
};

}  // namespace defbal::detail
