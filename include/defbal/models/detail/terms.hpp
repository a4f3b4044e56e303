#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "defbal/models/detail/group_term.hpp"
#include "defbal/models/detail/optimality.hpp"

namespace defbal::detail {

/// The penalty on a working set, in which the columns of a group are adjacent.
struct Terms {
  Vector<double> l1, l2, lower, upper;
  bool has_l2 = false, has_limits = false;
  /// At a group's first place its size, and 0 at its others. Empty if there are no groups.
  std::vector<Index> spans;

  bool has_groups() const { return !spans.empty(); }
  Index span(Index k) const { return has_groups() ? spans[k] : 1; }
  Term operator[](Index k) const { return {l1[k], l2[k], lower[k], upper[k]}; }
  GroupTerm group(Index k) const { return {&l1.coeffRef(k), &l2.coeffRef(k), spans[k]}; }

  /// The change of the penalty from x to y, without the cancellation of two values.
  double rise(const Vector<double>& x, const Vector<double>& y) const {
    const Vector<double> step = y - x, sum = y + x;
    double total = l2.dot(step.cwiseProduct(sum)) / 2;
    if (!has_groups()) return total + l1.dot(y.cwiseAbs() - x.cwiseAbs());
    for (Index k = 0; k < x.size(); k += span(k)) {
      if (span(k) == 1) {
        total += l1[k] * (std::abs(y[k]) - std::abs(x[k]));
      } else if (const double both = group(k).length(x.data() + k) + group(k).length(y.data() + k);
                 both > 0) {
        total += group(k).product(step.data() + k, sum.data() + k) / both;
      }
    }
    return total;
  }

  /// For a coefficient on its own.
  double entry_prox(Index k, double v, double step) const {
    const double threshold = step * l1[k];
    double shrunk = v - (std::min)((std::max)(v, -threshold), threshold);
    if (has_l2) shrunk /= 1 + step * l2[k];
    return (std::min)((std::max)(shrunk, lower[k]), upper[k]);
  }

  // What DualNewton asks of a function. The steps may differ within a group.

  static void level_blocks(VectorOut<double> /*steps*/) {}

  void block_prox(VectorIn<double> v, VectorIn<double> steps, VectorOut<double> out) const {
    // A loop without branches is so much faster that it goes over the groups too.
    for (Index k = 0; k < v.size(); ++k) out[k] = entry_prox(k, v[k], steps[k]);
    for (Index k = 0; k < std::ssize(spans); k += spans[k]) {
      if (spans[k] > 1) group(k).prox(v.data() + k, steps.data() + k, &out[k]);
    }
  }

  /// Without the curvature of a group's length, which the NewtonSystem adds.
  void block_prox_diagonal(VectorIn<double> v, VectorIn<double> steps,
                           VectorOut<double> out) const {
    const auto slope = [&](Index k) { return has_l2 ? 1 / (1 + steps[k] * l2[k]) : 1; };
    for (Index k = 0; k < v.size(); ++k) {
      const double excess = std::abs(v[k]) - steps[k] * l1[k];
      const double limit = v[k] < 0 ? -lower[k] : upper[k], full = slope(k);
      out[k] = excess >= 0 && excess * full < limit ? full : 0;
    }
    for (Index k = 0; k < std::ssize(spans); k += spans[k]) {
      if (spans[k] == 1) continue;
      for (Index j = k; j < k + spans[k]; ++j) out[j] = v[j] / steps[j];
      const bool moves = group(k).pull(&out[k]) > 1;
      for (Index j = k; j < k + spans[k]; ++j) out[j] = moves ? slope(j) : 0;
    }
  }

  void prox(VectorIn<double> v, double step, VectorOut<double> out) const {
    block_prox(v, Vector<double>::Constant(v.size(), step), out);
  }
  void prox_diagonal(VectorIn<double> v, double step, VectorOut<double> out) const {
    block_prox_diagonal(v, Vector<double>::Constant(v.size(), step), out);
  }
};

}  // namespace defbal::detail
