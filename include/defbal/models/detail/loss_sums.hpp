#pragma once

#include <algorithm>
#include <cmath>
#include <map>
#include <vector>

#include "defbal/models/detail/loss.hpp"

namespace defbal::detail {

/// For each term of a loss, a point at which it is least, or within rounding of its infimum. It is
/// 0 for a term that has no lower bound.
inline Vector<double> minimisers(Loss& loss, Index rows) {
  constexpr int most_steps = 200;
  Vector<double> z = Vector<double>::Zero(rows), first, slopes;
  loss.slopes(z, first);
  Vector<double> steps = -first.cwiseSign();
  std::vector<bool> bracketed(rows);
  // A step doubles until the slope turns, and then bisects.
  for (int k = 0; k < most_steps && !steps.isZero(0); ++k) {
    loss.slopes(z + steps, slopes);
    for (Index i = 0; i < rows; ++i) {
      const double share = slopes[i] / first[i];
      const bool flat = std::abs(share) <= loss.precision();
      const bool falls = flat || (share > 0 && std::isfinite(share));
      if (falls) z[i] += steps[i];
      if (flat || !falls) bracketed[i] = true;
      steps[i] *= flat || z[i] + steps[i] == z[i] ? 0 : bracketed[i] ? 0.5 : 2;
    }
  }
  for (Index i = 0; i < rows; ++i) z[i] = bracketed[i] ? z[i] : 0;
  return z;
}

/// Weighted sums of the terms of a loss. One that has only a value for all terms together is
/// called once for each distinct weight.
class LossSums {
 public:
  explicit LossSums(Loss& loss) : loss_(loss) {}

  /// The sum of each term less its least value: half the deviance.
  double excess(const Vector<double>& z, const Vector<double>& weights) {
    if (minimisers_.size() == 0) {
      minimisers_ = minimisers(loss_, z.size());
      least_total_ = loss_.value(minimisers_);
      loss_.term_values(minimisers_, least_);
    }
    if (loss_.term_values(z, terms_)) return weighted_sum(terms_ -= least_, weights);

    std::map<double, std::vector<Index>> rows_by_weight;
    for (Index i = 0; i < z.size(); ++i) {
      if (weights[i] > 0) rows_by_weight[weights[i]].push_back(i);
    }
    double sum = 0;
    for (const auto& [weight, rows] : rows_by_weight) {
      Vector<double> point = minimisers_;
      for (const Index i : rows) point[i] = z[i];
      sum += weight * (loss_.value(point) - least_total_);
    }
    return sum;
  }

  /// Empty weights stand for ones. Terms without values of their own are taken to have equal least
  /// values: their total cannot tell how it is shared.
  double value(const Vector<double>& z, const Vector<double>& weights) {
    if (weights.size() == 0) return loss_.value(z);
    if (loss_.term_values(z, terms_)) return weighted_sum(terms_, weights);
    const double above_least = excess(z, weights);
    return above_least + weights.mean() * least_total_;
  }

 private:
  /// A term of weight 0 may be infinite.
  static double weighted_sum(const Vector<double>& terms, const Vector<double>& weights) {
    double sum = 0;
    for (Index i = 0; i < terms.size(); ++i) sum += weights[i] > 0 ? weights[i] * terms[i] : 0;
    return sum;
  }

  Loss& loss_;
  Vector<double> minimisers_, least_, terms_;
  double least_total_ = 0;
};

}  // namespace defbal::detail
