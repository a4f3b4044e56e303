#pragma once

#include <algorithm>
#include <functional>
#include <vector>

#include "defbal/models/detail/model.hpp"

namespace defbal::detail {

/// Chooses the columns to work on, by how near each came to violating its optimality condition.
template <std::floating_point Scalar>
class WorkingSet {
 public:
  /// Starts from the gradient at 0.
  WorkingSet(const Model<Scalar>& model, double nu, Columns members)
      : model_(model), priorities_(model.design->cols), member_(model.design->cols) {
    for (const Index j : members) member_[j] = true;
    if (!model.groups.empty()) return;
    for (Index first = 0; first < model.design->cols; first += Design::chunk) {
      const Index count = (std::min)(Design::chunk, model.design->cols - first);
      note(first, model.columns.slopes.segment(first, count), {&nu, 1},
           [](Index) { return false; });
    }
  }

  /// Notes the gradients at some points, one for each nu. Calls suspect(j) for each column outside
  /// the set that violates its condition at one of them, until it returns false.
  template <std::predicate<Index> Visitor>
  void note(Index first, const Eigen::Ref<const Matrix<double>>& gradients,
            std::span<const double> nus, Visitor suspect) {
    const Index count = gradients.rows();
    noted_nu_ = nus.back();
    model_.l1_weights(first, count, weights_);
    pulls_.setConstant(count, -infinity<double>);
    for (Index i = 0; i < gradients.cols(); ++i) {
      const auto gradient = gradients.col(i);
      if (model_.has_limits()) {
        for (Index k = 0; k < count; ++k) {
          pulls_[k] = (std::max)(pulls_[k], model_.term(first + k, nus[i]).pull(gradient[k]));
        }
      } else if (model_.options.positive) {
        pulls_ = pulls_.cwiseMax(-gradient - nus[i] * weights_);
      } else {
        pulls_ = pulls_.cwiseMax(gradient.cwiseAbs() - nus[i] * weights_);
      }
    }
    const auto norms = model_.columns.norms.segment(first, count).array();
    pulls_ = pulls_.cwiseMin(1e300 * norms.matrix());  // Nothing pulls on a column of no length.
    priorities_.segment(first, count) =
        (pulls_.array() / (norms * model_.b_norm)).template cast<float>();
    for (Index k = pulls_.maxCoeff() > 0 ? 0 : count; k < count; ++k) {
      if (pulls_[k] > 0 && !member_[first + k] && !suspect(first + k)) return;
    }
  }

  /// Makes `columns` the support of x and the best `room` others, if so many may violate their
  /// conditions on the way to `least_nu`. A column stays in its place, or leaves to make room.
  /// Returns whether there was room for every violator.
  bool choose(std::vector<Index>& columns, const Vector<double>& x, Index room, double least_nu) {
    std::vector<Ranked> spare;
    for (Index k = 0; k < x.size(); ++k) {
      if (x[k] == 0) spare.emplace_back(priorities_[columns[k]], k);
      if (x[k] != 0) priorities_[columns[k]] = -infinity<float>;
    }
    std::vector<Ranked> best = highest(room, strong_margin(noted_nu_, least_nu));
    const bool complete = std::ssize(best) < room || best.back().first <= 0;
    std::erase_if(best, [&](const Ranked& column) { return member_[column.second]; });
    const Index replaced = std::max<Index>(0, std::ssize(best) + std::ssize(spare) - room);
    std::nth_element(spare.begin(), spare.begin() + replaced, spare.end());
    std::sort(best.begin(), best.end(), [](auto a, auto b) { return a.second < b.second; });
    for (Index k = 0; k < std::ssize(best); ++k) {
      if (k < replaced) member_[std::exchange(columns[spare[k].second], best[k].second)] = false;
      if (k >= replaced) columns.push_back(best[k].second);
      member_[best[k].second] = true;
    }
    return complete;
  }

  /// Appends the best `count` others.
  void admit(std::vector<Index>& columns, Index count) {
    choose(columns, Vector<double>::Ones(std::ssize(columns)), count, -infinity<double>);
  }

 private:
  using Ranked = std::pair<float, Index>;
  using PileView = Eigen::Map<const Eigen::Matrix<float, -1, -1, Eigen::ColMajor>>;

  /// The last of a full list is its lowest.
  std::vector<Ranked> highest(Index size, double margin) const {
    std::vector<Ranked> best;
    best.reserve(2 * size);
    // Deal the columns into `size` piles: that many are as high as the least of their tops.
    const auto piles = PileView(priorities_.data(), size, priorities_.size() / size);
    float bar = -infinity<float>;
    if (piles.cols() > 1) bar = (std::max)(bar, piles.rowwise().maxCoeff().eval().minCoeff());
    const auto trim = [&] {
      std::nth_element(best.begin(), best.begin() + size - 1, best.end(), std::greater<>());
      best.resize(size);
      bar = std::nextafter(best.back().first, infinity<float>);
    };
    for (Index j = 0; j < priorities_.size(); ++j) {
      const float priority = priorities_[j];
      if (!(priority >= bar) || priority == -infinity<float>) continue;
      const double norm = model_.columns.norms[j];
      if (norm == 0 || priority * norm * model_.b_norm < -model_.term(j, margin).l1) continue;
      best.emplace_back(priority, j);
      if (std::ssize(best) == 2 * size) trim();
    }
    if (std::ssize(best) >= size) trim();
    return best;
  }

  const Model<Scalar>& model_;
  Vector<float> priorities_;  // The pull on a unit column, relative to |b|.
  std::vector<bool> member_;
  double noted_nu_ = 0;
  Vector<double> weights_, pulls_;
};

}  // namespace defbal::detail
