#pragma once

#include <algorithm>
#include <cmath>

#include "defbal/models/detail/terms.hpp"
#include "defbal/models/detail/trial.hpp"
#include "defbal/models/detail/working_gram.hpp"

namespace defbal::detail {

/// A model on its working set alone, for one nu, with the model's stopping test.
template <std::floating_point Scalar>
struct RestrictedProblem {
  const Model<Scalar>& model;
  WorkingGram<Scalar>& gram;
  Terms terms{};
  Vector<double> origin{};  ///< Where the gradient is `slopes`.
  Vector<double> slopes{}, norms{};
  Vector<double> strictness{};  ///< Makes a violation a multiple of what is allowed.

  /// Also brings the trial within its limits.
  void set_up(Trial& trial) {
    const Columns columns = gram.columns();
    for (Vector<double>* v :
         {&terms.l1, &terms.l2, &terms.lower, &terms.upper, &slopes, &norms, &strictness}) {
      v->resize(trial.x.size());
    }
    origin.setZero(trial.x.size());
    terms.has_limits = model.has_limits() || model.options.positive;
    terms.has_l2 = model.options.l1_ratio < 1;
    for (Index k = 0; k < trial.x.size(); ++k) {
      const Term term = model.term(columns[k], trial.nu);
      terms.l1[k] = term.l1;
      terms.l2[k] = term.l2;
      terms.lower[k] = term.lower;
      terms.upper[k] = term.upper;
      if (terms.has_limits) trial.x[k] = std::clamp(trial.x[k], term.lower, term.upper);
      slopes[k] = model.columns.slopes[columns[k]];
      norms[k] = model.columns.norms[columns[k]];
    }
    terms.spans.assign(model.groups.empty() || trial.nu == 0 ? 0 : columns.size(), 0);
    for (std::size_t k = 0; k < terms.spans.size(); k += terms.spans[k]) {
      terms.spans[k] = std::ssize(model.groups[model.groups.of(columns[k])]);
    }
    const Allowance allowance = model.template allowance<double>(trial.x.cwiseAbs().dot(norms));
    for (Index k = 0; k < trial.x.size(); ++k) {
      double allowed = allowance(terms.l1[k], norms[k]);
      if (model.ceilings.size() > 0) {
        const double relative = allowance.tolerance * terms.l1[k];
        allowed = (std::min)(allowed, (std::max)(relative, model.ceilings[columns[k]]));
      }
      strictness[k] = allowed > 0 ? 1.25 / allowed : 0;  // With a margin for rounding.
    }
  }

  /// Makes the quadratic part one with this gradient at x.
  void expand_at(const Vector<double>& x, const Vector<double>& gradient) {
    origin = x;
    slopes = gradient;
  }

  /// At most 1 at a solution.
  double excess(const Vector<double>& x, const Vector<double>& gradient) const {
    double largest = 0;
    if (!terms.has_limits && !terms.has_groups()) {
      for (Index k = 0; k < x.size(); ++k) {
        const double violation =
            x[k] == 0
                ? std::abs(gradient[k]) - terms.l1[k]
                : std::abs(gradient[k] + terms.l2[k] * x[k] + std::copysign(terms.l1[k], x[k]));
        largest = (std::max)(largest, strictness[k] * violation);
      }
      return largest;
    }
    for (Index k = 0; k < x.size(); k += terms.span(k)) {
      largest = (std::max)(largest, terms.span(k) == 1
                                        ? strictness[k] * terms[k].violation(x[k], gradient[k])
                                        : group_excess(k, x.data() + k, gradient.data() + k));
    }
    return largest;
  }

  /// The excess of the group that starts at place k.
  double group_excess(Index k, const double* x, const double* gradient) const {
    double squares = 0;
    terms.group(k).violations(x, gradient, [&](Index j, double violation) {
      squares += strictness[k + j] * violation * (strictness[k + j] * violation);
    });
    return std::sqrt(squares);
  }

  void measure(Trial& trial, Vector<double>& gradient) const {
    if constexpr (!std::same_as<Scalar, double>) {
      // What is judged is what the user gets.
      trial.x = trial.x.template cast<Scalar>().template cast<double>();
      gradient = slopes;
      gram.add_product(trial.x, gradient);
    }
    trial.intercept = gram.uncentred(model.b_mean, trial.x);
    trial.squared_residual = model.b_norm * model.b_norm + trial.x.dot(gradient + slopes);
    judge(trial, gradient);
  }

  /// Gathers the optimality conditions of the set.
  void judge(Trial& trial, const Vector<double>& gradient) const {
    trial.term_sum = trial.x.cwiseAbs().dot(norms);
    trial.allowance = model.template allowance<Scalar>(trial.term_sum);
    for (Index k = 0; k < trial.x.size(); k += terms.span(k)) {
      if (terms.span(k) > 1) {
        trial.add_group(&gram.columns()[k], false, terms.group(k), &trial.x[k], gradient.data() + k,
                        model.columns.norms);
      } else if (trial.x[k] != 0 || terms[k].pull(gradient[k]) > 0) {
        trial.add(gram.columns()[k], false, terms[k], trial.x[k], gradient[k], norms[k]);
      }
    }
  }
};

}  // namespace defbal::detail
