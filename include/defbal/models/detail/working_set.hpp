#pragma once

#include <algorithm>
#include <functional>
#include <utility>
#include <vector>

#include "defbal/models/detail/model.hpp"

namespace defbal::detail {

/// Chooses the columns to work on, by how near each came to violating its optimality condition.
template <Design D>
class WorkingSet {
 public:
  explicit WorkingSet(const Model<D>& model)
      : model_(model), priorities_(model.design.cols()), member_(model.design.cols()) {}

  /// Notes the gradient at 0.
  void note_start(double nu) {
    const Vector<double>& slopes = model_.columns.slopes;
    for (Index first = 0; first < slopes.size(); first += pass_chunk) {
      const Index count = (std::min)(pass_chunk, slopes.size() - first);
      note({first, slopes.segment(first, count), {}}, {&nu, 1}, [](Index) {});
      const auto norms = model_.columns.norms.segment(first, count).array();
      largest_weight_ =
          (std::max)(largest_weight_, (norms > 0).select(weights_.array() / norms, 0).maxCoeff());
    }
  }

  /// Notes the gradients at some points, one for each nu. Calls suspect(j) for each column outside
  /// the set that may violate its condition at one of them.
  template <std::invocable<Index> Visitor>
  void note(const PassBlock& block, std::span<const double> nus, Visitor suspect) {
    const auto& [first, gradients, errors] = block;
    const Index count = gradients.rows();
    noted_nu_ = nus.back();
    model_.l1_weights(first, count, weights_);
    pulls_.setConstant(count, -infinity<double>);
    for (Index i = 0; i < gradients.cols(); ++i) {
      if (model_.options.positive) {
        pulls_ = pulls_.cwiseMax(-gradients.col(i) - nus[i] * weights_);
      } else {
        pulls_ = pulls_.cwiseMax(gradients.col(i).cwiseAbs() - nus[i] * weights_);
      }
    }
    for (Index k = 0; k < count; ++k) rank(first + k, pulls_[k]);
    if (errors.size() > 0) pulls_ += errors;
    if (pulls_.maxCoeff() <= 0) return;
    for (Index k = 0; k < count; ++k) {
      if (pulls_[k] > 0 && !member_[first + k] && model_.columns.norms[first + k] > 0)
        suspect(first + k);
    }
  }

  /// In place of `note`: ranks the members just below any violator, and suspects all the rest.
  template <std::invocable<Index> Visitor>
  void note_members(double nu, Visitor suspect) {
    noted_nu_ = nu;
    for (Index j = 0; j < priorities_.size(); ++j) {
      priorities_[j] = 0;
      if (!member_[j] && model_.columns.norms[j] > 0) suspect(j);
    }
  }

  /// In place of `note`, after the residual has moved by `drift` from where the priorities were
  /// exact or too high: no pull has grown by more. Lists the columns that may now be violators,
  /// unless they are too many for that to pay.
  bool note_drift(double drift, std::vector<Index>& suspects) {
    const auto rise = static_cast<float>(1.001 * drift / model_.b_norm);
    const Index count = std::count_if(priorities_.data(), priorities_.data() + priorities_.size(),
                                      [rise](float priority) { return priority > -rise; });
    if (3 * count > priorities_.size()) return false;
    priorities_.array() += rise;
    for (Index j = 0; j < priorities_.size(); ++j) {
      if (priorities_[j] > 0) suspects.push_back(j);
    }
    return true;
  }

  bool contains(Index j) const { return member_[j]; }

  /// Notes the pull on one column.
  void rank(Index j, double pull) {
    priorities_[j] = static_cast<float>(pull / (model_.columns.norms[j] * model_.b_norm));
  }

  struct Choice {
    std::vector<Index> columns;  ///< Those that stay are where they were.
    bool complete = true;        ///< Whether there was room for every violator.
  };

  /// The support of x and the best of the rest, `size` in all if so many may violate their
  /// conditions on the way to `least_nu`. A column leaves only to make room.
  Choice choose(Columns present, const Vector<double>& x, Index size, double least_nu) {
    // The strong rule: a gradient moves about as fast as nu.
    const double margin = 0.1 * noted_nu_ + 2 * (std::max)(0.0, noted_nu_ - least_nu);
    for (Index k = 0; k < x.size(); ++k) {
      member_[present[k]] = true;
      if (x[k] != 0) priorities_[present[k]] = infinity<float>;
    }
    Choice choice{{present.begin(), present.end()}};
    std::vector<Ranked> best = highest(size, margin);
    choice.complete = std::ssize(best) < size || best.back().first <= 0;

    std::vector<Ranked> spare;
    for (Index k = 0; k < x.size(); ++k) spare.emplace_back(priorities_[present[k]], k);
    std::erase_if(best, [&](const Ranked& column) { return member_[column.second]; });
    const Index replaced = std::max<Index>(0, std::ssize(best) + x.size() - size);
    std::nth_element(spare.begin(), spare.begin() + (std::min)(replaced, x.size()), spare.end());
    std::sort(best.begin(), best.end(), [](auto a, auto b) { return a.second < b.second; });
    for (Index k = 0; k < std::ssize(best); ++k) {
      if (k < replaced) {
        member_[std::exchange(choice.columns[spare[k].second], best[k].second)] = false;
      } else {
        choice.columns.push_back(best[k].second);
      }
      member_[best[k].second] = true;
    }
    return choice;
  }

 private:
  using Ranked = std::pair<float, Index>;

  /// The last of a full list is its lowest.
  std::vector<Ranked> highest(Index size, double margin) const {
    std::vector<Ranked> best;
    best.reserve(2 * size);
    auto bar =
        static_cast<float>(-1.001 * margin * largest_weight_ / model_.b_norm) - epsilon<float>;
    const auto trim = [&] {
      std::nth_element(best.begin(), best.begin() + size - 1, best.end(), std::greater<>());
      best.resize(size);
      bar = best.back().first;
    };
    for (Index j = 0; j < priorities_.size(); ++j) {
      const float priority = priorities_[j];
      if (!(priority > bar)) continue;
      const double norm = model_.columns.norms[j];
      if (norm == 0 || priority * norm * model_.b_norm < -model_.term(j, margin).l1) continue;
      best.emplace_back(priority, j);
      if (std::ssize(best) == 2 * size) trim();
    }
    if (std::ssize(best) >= size) trim();
    return best;
  }

  const Model<D>& model_;
  Vector<float> priorities_;  // The pull on a unit column, relative to |b|.
  std::vector<bool> member_;
  double noted_nu_ = 0;
  double largest_weight_ = 0;  // Of the L1 terms, for unit columns.
  Vector<double> weights_, pulls_;
};

}  // namespace defbal::detail
