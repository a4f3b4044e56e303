#pragma once

#include <algorithm>
#include <functional>
#include <map>
#include <span>
#include <vector>

#include "defbal/models/detail/model.hpp"

namespace defbal::detail {

/// The least nu at which a gradient leaves a penalised group at 0. `weights` are the L1 weights of
/// all columns at nu = 1.
template <std::floating_point Scalar>
double holding_nu(const Model<Scalar>& model, Columns group, const Vector<double>& weights,
                  const double* gradient) {
  if (group.size() == 1)
    return model.term(group[0], 0).pull(gradient[group[0]]) / weights[group[0]];
  double sum = 0;
  for (const Index j : group) sum += gradient[j] / weights[j] * (gradient[j] / weights[j]);
  return std::sqrt(sum);
}

/// What a WorkingSet is to columns, for a model with groups. They join and leave whole.
template <std::floating_point Scalar>
class WorkingGroups {
 public:
  /// Starts from the gradient at 0. The `members` are the columns without a penalty.
  WorkingGroups(const Model<Scalar>& model, double nu, Columns members)
      : model_(model), groups_(model.groups), states_(groups_.count()), noted_nu_(nu) {
    if (groups_.empty()) return;
    model.l1_weights(0, model.design->cols, weights_);
    for (const Index j : members) states_[groups_.of(j)].is_member = true;
    for (Index g = 0; g < groups_.count(); ++g) {
      if (groups_[g].empty() || states_[g].is_member) continue;
      double weights = 0, norms = 0;
      for (const Index j : groups_[g]) weights += weights_[j], norms += model.columns.norms[j];
      states_[g].scale = weights / norms;
      states_[g].pull = holding_nu(model, groups_[g], weights_, model.columns.slopes.data()) - nu;
    }
  }

  /// Notes the gradient at each trial, and gives it the violations outside the set.
  void note(const Matrix<double>& gradients, std::span<Trial> trials) {
    noted_nu_ = trials.back().nu;
    for (Index g = 0; g < groups_.count(); ++g) {
      State& state = states_[g];
      if (state.scale == 0) continue;
      state.pull = -infinity<double>;
      for (Index i = 0; i < gradients.cols(); ++i) {
        const double* gradient = gradients.col(i).data();
        const double pull = holding_nu(model_, groups_[g], weights_, gradient) - trials[i].nu;
        state.pull = (std::max)(state.pull, pull);
        if (pull > 0 && !state.is_member) add_violator(groups_[g], gradient, trials[i]);
      }
    }
  }

  /// As WorkingSet::choose. A group leaves only to give its places to one of its size.
  bool choose(std::vector<Index>& columns, const Vector<double>& x, Index room, double least_nu) {
    std::vector<bool> stays(states_.size());
    for (Index k = 0; k < x.size(); ++k) {
      if (x[k] != 0) stays[groups_.of(columns[k])] = true;
    }
    const double margin = strong_margin(noted_nu_, least_nu);
    std::vector<std::pair<double, Index>> ranked;
    for (Index g = 0; g < groups_.count(); ++g) {
      const State& state = states_[g];
      if (state.scale == 0) stays[g] = true;
      if (!stays[g] && state.pull >= -margin) ranked.emplace_back(state.pull * state.scale, g);
    }
    std::make_heap(ranked.begin(), ranked.end());
    std::vector<Index> joining;
    for (; room > 0 && !ranked.empty(); ranked.pop_back()) {
      std::pop_heap(ranked.begin(), ranked.end());
      const Index g = ranked.back().second;
      stays[g] = true;
      room -= std::ssize(groups_[g]);
      if (!std::exchange(states_[g].is_member, true)) joining.push_back(g);
    }

    std::multimap<std::size_t, Index> vacancies;  // By size.
    for (Index k = 0; k < std::ssize(columns); k += std::ssize(groups_[groups_.of(columns[k])])) {
      const Index g = groups_.of(columns[k]);
      if (!stays[g]) vacancies.emplace(groups_[g].size(), k);
    }
    for (const Index g : joining) {
      if (const auto vacancy = vacancies.find(groups_[g].size()); vacancy != vacancies.end()) {
        states_[groups_.of(columns[vacancy->second])].is_member = false;
        std::copy(groups_[g].begin(), groups_[g].end(), columns.begin() + vacancy->second);
        vacancies.erase(vacancy);
      } else {
        columns.insert(columns.end(), groups_[g].begin(), groups_[g].end());
      }
    }
    return ranked.empty() || ranked.front().first <= 0;
  }

 private:
  struct State {
    double pull = 0;   ///< By how much nu falls short of holding the group at 0.
    double scale = 0;  ///< Makes that the pull on unit columns. It is 0 without a penalty.
    bool is_member = false;
  };

  void add_violator(Columns group, const double* gradient, Trial& trial) {
    const Vector<double>& norms = model_.columns.norms;
    if (group.size() == 1 || trial.nu == 0) {
      for (const Index j : group)
        trial.add(j, true, model_.term(j, trial.nu), 0, gradient[j], norms[j]);
      return;
    }
    const Index size = std::ssize(group);
    gathered_.assign(4 * size, 0);
    double *l1 = gathered_.data(), *l2 = l1 + size, *slopes = l2 + size, *zeros = slopes + size;
    for (Index k = 0; k < size; ++k) {
      const Term term = model_.term(group[k], trial.nu);
      l1[k] = term.l1;
      l2[k] = term.l2;
      slopes[k] = gradient[group[k]];
    }
    trial.add_group(group.data(), true, {l1, l2, size}, zeros, slopes, norms);
  }

  const Model<Scalar>& model_;
  const Groups& groups_;
  std::vector<State> states_;
  double noted_nu_;
  Vector<double> weights_;
  std::vector<double> gathered_;
};

}  // namespace defbal::detail
