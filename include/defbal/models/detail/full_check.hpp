#pragma once

#include <span>
#include <vector>

#include "defbal/models/detail/trial.hpp"
#include "defbal/models/detail/working_gram.hpp"
#include "defbal/models/detail/working_groups.hpp"
#include "defbal/models/detail/working_set.hpp"

namespace defbal::detail {

/// Checks trials, one for each nu, on the columns outside the working set, and ranks those. It
/// takes one pass over A, or none if the Gram matrix has whole columns. Unless `exact`, a trial
/// that fails may be left unmeasured.
template <AnyModel M, std::floating_point Scalar>
void check_fully(const M& model, const WorkingGram<Scalar>& gram, WorkingSet<Scalar>& set,
                 WorkingGroups<Scalar>& groups, std::span<const double> nus,
                 std::span<Trial> trials, bool exact) {
  // The columns of a group may lie in any block of a pass.
  Matrix<double> whole(model.groups.empty() ? 0 : model.design->cols, std::ssize(trials));
  const auto note = [&](Index first, const Eigen::Ref<const Matrix<double>>& gradients) {
    if (whole.size() > 0) {
      whole.middleRows(first, gradients.rows()) = gradients;
      if (first + gradients.rows() == whole.rows()) groups.note(whole, trials);
      return;
    }
    set.note(first, gradients, nus, [&](Index j) {
      trials[0].measured = exact || trials[0].violators == 0;
      for (Index i = 0; trials[0].measured && i < gradients.cols(); ++i) {
        trials[i].add(j, true, model.term(j, nus[i]), 0, gradients(j - first, i),
                      model.columns.norms[j]);
      }
      return trials[0].measured;
    });
  };
  if (gram.has_whole_columns()) {
    note(0, gram.whole_gradient(trials[0].x));
    // The Gram matrix has given |Ax - b|^2, which holds unless most of its digits cancelled.
    const double least = (std::max)(1e-2 * model.b_norm, 1e-3 * trials[0].term_sum);
    if (trials[0].squared_residual >= least * least) return;
  }
  Matrix<double> residuals(model.design->rows, std::ssize(trials));
  for (Index i = 0; i < residuals.cols(); ++i) {
    residuals.col(i) = model.residual(gram.columns(), trials[i]);
    trials[i].squared_residual = residuals.col(i).squaredNorm();
  }
  if (!gram.has_whole_columns()) model.design->pass(residuals, note);
}

}  // namespace defbal::detail
