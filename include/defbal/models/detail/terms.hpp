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
  bool has_l2 = false;
  /// At a group's first place its size, and 0 at its others. Empty if there are no groups.
  std::vector<Index> spans;

  bool has_groups() const { return !spans.empty(); }
  Index span(Index k) const { return has_groups() ? spans[k] : 1; }
  Term operator[](Index k) const { return {l1[k], l2[k], lower[k], upper[k]}; }
  GroupTerm group(Index k) const { return {&l1.coeffRef(k), &l2.coeffRef(k), spans[k]}; }

  /// Of the penalty from x to y, without the cancellation of two values.
  double rise(const Vector<double>& x, const Vector<double>& y) const {
    const Vector<double> step = y - x, sum = y + x;
    double total = l2.dot(step.cwiseProduct(sum)) / 2;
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
    for (Index k = 0; k < v.size(); k += span(k)) {
      if (span(k) == 1) out[k] = entry_prox(k, v[k], steps[k]);
      if (span(k) > 1) group(k).prox(v.data() + k, steps.data() + k, &out[k]);
    }
  }

  /// Without the curvature of a group's length, which the NewtonSystem adds.
  void block_prox_diagonal(VectorIn<double> v, VectorIn<double> steps,
                           VectorOut<double> out) const {
    for (Index k = 0; k < v.size(); k += span(k)) {
      bool moves = false;
      if (span(k) == 1) {
        const double x = entry_prox(k, v[k], steps[k]);
        moves = x == 0 ? (*this)[k].pull(-v[k] / steps[k]) >= 0 : lower[k] < x && x < upper[k];
      } else {
        for (Index j = k; j < k + span(k); ++j) out[j] = v[j] / steps[j];
        moves = group(k).pull(&out[k]) > 1;
      }
      for (Index j = k; j < k + span(k); ++j) out[j] = moves ? 1 / (1 + steps[j] * l2[j]) : 0;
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
