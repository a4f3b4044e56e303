#pragma once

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
    const double least = 1e-4 * model_.b_norm * model_.b_norm;
    if (whole && trials.size() == 1 && trials[0].squared_residual >= least) return;

    residuals_.resize(model_.b.size(), std::ssize(trials));
    for (Index i = 0; i < residuals_.cols(); ++i) {
      residuals_.col(i) = -model_.b;
      model_.design.add_columns(working, trials[i].x, residuals_.col(i));
      trials[i].squared_residual = residuals_.col(i).squaredNorm();
    }
    if (whole) return;

    suspects_.clear();
    if (trials.size() == 1 && 4 * std::ssize(working) > model_.design.cols()) {
      // So much is in the set that reading only the rest saves time.
      set_.note_members(nus[0], [this](Index j) { suspects_.push_back(j); });
      return examine_suspects(trials[0]);
    }
    model_.design.pass(residuals_, [&](const PassBlock& block) {
      set_.note(block, nus, [&](Index j) {
        if (block.errors.size() > 0) return suspects_.push_back(j);
        for (Index i = 0; i < block.products.cols(); ++i) {
          add(trials[i], j, block.products(j - block.first, i));
        }
      });
    });
    trials[0].measured = exact || suspects_.empty();
    if (exact && !suspects_.empty()) examine_suspects(trials[0]);
  }

 private:
  void examine_suspects(Trial& trial) {
    Vector<double> gradient(suspects_.size());
    model_.design.correlate(suspects_, residuals_.col(0), gradient);
    for (Index k = 0; k < gradient.size(); ++k) {
      add(trial, suspects_[k], gradient[k]);
      set_.rank(suspects_[k], model_.term(suspects_[k], trial.nu).pull(gradient[k]));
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
  Matrix<double> residuals_;
  std::vector<Index> suspects_;  // Columns that a sketch could not clear.
};

}  // namespace defbal::detail
