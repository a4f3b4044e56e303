#pragma once

#include <optional>
#include <span>
#include <vector>

#include "defbal/models/detail/trial.hpp"
#include "defbal/models/detail/working_set.hpp"

namespace defbal::detail {

/// Checks trials on the columns outside the working set, all of them in one pass over A.
template <Design D>
class FullCheck {
 public:
  FullCheck(Model<D>& model, WorkingSet<D>& set) : model_(model), set_(set) {}

  /// Estimates are enough to choose the next working set. `exact` asks for more, as is needed to
  /// end a fit or to report on it.
  void run(Columns working, std::span<const double> nus, std::vector<Trial>& trials, bool exact) {
    const bool whole = std::ssize(working) == model_.design.cols();
    // The Gram matrix has given |Ax - b|^2, which holds unless most of its digits cancelled.
    const double least = std::pow((std::max)(1e-2 * model_.b_norm, 1e-3 * trials[0].reach), 2);
    if (whole && trials.size() == 1 && trials[0].squared_residual >= least) return;

    residuals_.resize(model_.b.size(), std::ssize(trials));
    for (Index i = 0; i < residuals_.cols(); ++i) {
      residuals_.col(i) = -model_.b;
      model_.design.add_columns(working, trials[i].x, residuals_.col(i));
      trials[i].squared_residual = residuals_.col(i).squaredNorm();
    }
    if (whole) return;

    suspects_.clear();
    const bool single = trials.size() == 1;
    const bool bounded = single && bounded_nu_ == nus[0];
    bounded_nu_.reset();
    if (single && 4 * std::ssize(working) > model_.design.cols()) {
      // So much is in the set that reading only the rest saves time.
      set_.note_members(nus[0], [this](Index j) { suspects_.push_back(j); });
    } else if (bounded && set_.note_drift((residuals_ - last_residual_).norm(), suspects_)) {
      bounded_nu_ = nus[0];
    } else {
      const bool estimated = pass(nus, trials);
      if (estimated && !exact) {
        trials[0].measured = suspects_.empty();
        return;
      }
      if (single && !estimated) bounded_nu_ = nus[0];
    }
    examine_suspects(trials[0]);
    if (bounded_nu_) last_residual_.swap(residuals_);
  }

 private:
  /// Returns whether it gave only estimates, and so left suspects.
  bool pass(std::span<const double> nus, std::vector<Trial>& trials) {
    bool estimated = false;
    model_.design.pass(residuals_, [&](const PassBlock& block) {
      estimated = block.errors.size() > 0;
      set_.note(block, nus, [&](Index j) {
        if (estimated) return suspects_.push_back(j);
        for (Index i = 0; i < block.products.cols(); ++i) {
          add(trials[i], j, block.products(j - block.first, i));
        }
      });
    });
    return estimated;
  }

  void examine_suspects(Trial& trial) {
    if (suspects_.empty()) return;
    Vector<double> gradient(suspects_.size());
    model_.design.correlate(suspects_, residuals_.col(0), gradient);
    for (Index k = 0; k < gradient.size(); ++k) {
      const Index j = suspects_[k];
      const double pull = model_.term(j, trial.nu).pull(gradient[k]);
      set_.rank(j, pull);
      if (pull > 0 && !set_.contains(j) && model_.columns.norms[j] > 0) add(trial, j, gradient[k]);
    }
  }

  void add(Trial& trial, Index j, double gradient) const {
    const Term term = model_.term(j, trial.nu);
    const double allowed = trial.allowance(term.l1, model_.columns.norms[j]);
    trial.optimality.add(term, 0, gradient, allowed);
    if (term.pull(gradient) > allowed) ++trial.violators;
  }

  Model<D>& model_;
  WorkingSet<D>& set_;
  Matrix<double> residuals_, last_residual_;
  std::optional<double> bounded_nu_;  // For which the priorities bound the pulls at last_residual_.
  std::vector<Index> suspects_;       // Columns that no bound could clear.
};

}  // namespace defbal::detail
