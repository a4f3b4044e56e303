#pragma once

#include <algorithm>
#include <cmath>

#include "defbal/core/subproblem.hpp"

namespace defbal::detail {

/// The least tolerance at which each part of the stopping test holds.
struct Accuracy {
  double primal = 0;
  double dual = 0;
  double gap = 0;

  double value() const { return (std::max)({primal, dual, gap}); }
  void raise_to(const Accuracy& other) {
    *this = {(std::max)(primal, other.primal), (std::max)(dual, other.dual),
             (std::max)(gap, other.gap)};
  }
  TestPart lagging() const {
    return primal == value() ? TestPart::primal : dual == value() ? TestPart::dual : TestPart::gap;
  }
};

/// The norms and inner products of an iterate, in the scaled problem.
struct Measurements {
  double primal = 0;  ///< |Mx - z|
  double dual = 0;    ///< |s|, with all its entries brought into the same unit
  double x = 0;       ///< |x|
  double z = 0;       ///< |z|
  double p = 0;       ///< |p_bar|
  /// |<p, Mx - z>| + |<x, s>|: to first order, how far the residuals let the objective be off.
  double gap = 0;
  double s_squared = 0;  ///< |s|^2
  double alignment = 0;  ///< |<(x, z) - w, s>|
  Accuracy worst;        ///< The worst entries of the two residuals, over their sizes.
  /// c if z came from a prox at Mx + p/c, where a c far from |p| / |z| loses digits; otherwise 0.
  double shifting_c = 0;
};

/// Takes all the measurements of a step in one reduction, with any sums that the stepper adds.
template <AnyProblem P>
class Gauge {
 public:
  using Scalar = typename P::Scalar;

  /// `worst` is of this process alone.
  Measurements measure(Subproblem<P>& sub, const Vector<Scalar>& w_x, const Vector<Scalar>& w_z,
                       double shifting_c, const Accuracy& worst) {
    Vector<double>& sums = internals_of(sub.problem).sums;
    sums.resize(count + sub.sums.size());
    sums[worst_row] = worst.primal * worst.primal;
    sums[worst_column] = worst.dual * worst.dual;
    sums[s_x] = squared_norm(sub.s_x);
    sums[s_z] = squared_norm(sub.s_z);
    sums[x] = squared_norm(sub.x);
    sums[z] = squared_norm(sub.z);
    sums[p] = squared_norm(sub.p_bar);
    sums[dual_gap] = inner_product(sub.x, sub.s_x);
    sums[primal] = inner_product(sub.mx - sub.z, sub.mx - sub.z);
    sums[primal_gap] = inner_product(sub.mx - sub.z, sub.p_bar);
    sums[alignment] = inner_product(sub.x - w_x, sub.s_x);
    if (sub.s_z.size() > 0) sums[alignment] += inner_product(sub.z - w_z, sub.s_z);

    if constexpr (ScaledProblem<P>::distributed) {
      sums.tail(sub.sums.size()) = sub.sums;
      sub.problem.reduce(sums.data(), sums.size());
      sub.sums = sums.tail(sub.sums.size());
    }
    double even_s_x = sums[s_x];
    if (scaling_of(sub.problem).has_evened_rows) {  // A distributed problem has none.
      Vector<Scalar> even_s;
      const Loan<Scalar> loan = lend_columns(sub.problem, {&even_s});
      scaling_of(sub.problem).even_out(even_s = sub.s_x);
      even_s_x = squared_norm(even_s);
    }
    const double gain = sub.problem.gain();
    return {.primal = std::sqrt(sums[primal]),
            .dual = std::sqrt(even_s_x + gain * gain * sums[s_z]),
            .x = std::sqrt(sums[x]),
            .z = std::sqrt(sums[z]),
            .p = std::sqrt(sums[p]),
            .gap = std::abs(sums[primal_gap]) + std::abs(sums[dual_gap]) + sub.complementarity.gap,
            .s_squared = sums[s_x] + sums[s_z],
            .alignment = std::abs(sums[alignment]),
            .worst = {std::sqrt(sums[worst_row]), std::sqrt(sums[worst_column])},
            .shifting_c = shifting_c};
  }

 private:
  enum Sum {
    primal,
    s_x,
    s_z,
    x,
    z,
    p,
    primal_gap,
    dual_gap,
    alignment,
    worst_row,
    worst_column,
    count
  };
};

}  // namespace defbal::detail
