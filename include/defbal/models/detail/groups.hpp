#pragma once

#include <cmath>
#include <numeric>
#include <unordered_map>
#include <vector>

#include "defbal/models/detail/design.hpp"
#include "defbal/models/lasso_options.hpp"

namespace defbal::detail {

/// The columns that enter a model together. It is empty if the penalty couples none.
class Groups {
 public:
  Groups() = default;

  /// A column of no length is left out, and one without a penalty stands alone.
  template <std::floating_point Scalar>
  Groups(const LassoOptions<Scalar>& options, const Vector<double>& norms) {
    std::unordered_map<Index, Index> numbers;
    std::vector<Index> sizes;
    for (const Index label : options.groups) {
      of_.push_back(numbers.try_emplace(label, std::ssize(sizes)).first->second);
      sizes.resize(numbers.size());
      ++sizes[of_.back()];
    }
    if (sizes.size() == of_.size()) return;
    for (Index j = 0; j < norms.size(); ++j) {
      if (sizes[of_[j]] > 1) refuse_limits(options, j);
    }
    if (options.l1_ratio == 0) return;

    roots_.resize(norms.size());
    starts_.resize(sizes.size() + 2);
    for (Index j = 0; j < norms.size(); ++j) {
      roots_[j] = std::sqrt(static_cast<double>(sizes[of_[j]]));
      if (options.penalty_weights.size() > 0 && options.penalty_weights[j] == 0) {
        of_[j] = std::ssize(starts_) - 2;
        starts_.push_back(0);
      }
      if (norms[j] > 0) ++starts_[of_[j] + 2];
    }
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    members_.resize(starts_.back());
    for (Index j = 0; j < norms.size(); ++j) {
      if (norms[j] > 0) members_[starts_[of_[j] + 1]++] = j;
    }
    starts_.pop_back();
  }

  bool empty() const { return starts_.empty(); }
  Index count() const { return empty() ? 0 : std::ssize(starts_) - 1; }
  double mean_size() const {
    return empty() ? 1 : static_cast<double>(of_.size()) / static_cast<double>(count());
  }
  Index of(Index j) const { return of_[j]; }
  /// The factor on column j's L1 weight: the root of the number of columns with its label.
  double root(Index j) const { return empty() ? 1 : roots_[j]; }
  Columns operator[](Index group) const {
    return Columns(members_).subspan(starts_[group], starts_[group + 1] - starts_[group]);
  }

 private:
  template <std::floating_point Scalar>
  static void refuse_limits(const LassoOptions<Scalar>& options, Index j) {
    const auto limits = [j](const Vector<Scalar>& side) {
      return side.size() > 0 && std::isfinite(side[j]);
    };
    if (!options.positive && !limits(options.lower_limits) && !limits(options.upper_limits)) return;
    reject("column " + std::to_string(j) +
           " shares a label of groups, so positive, lower_limits and upper_limits cannot hold it");
  }

  std::vector<Index> of_, starts_, members_;
  Vector<double> roots_;
};

}  // namespace defbal::detail
