#pragma once

#include <algorithm>
#include <cmath>

#include "defbal/models/detail/trial.hpp"
#include "defbal/models/detail/working_gram.hpp"

namespace defbal::detail {

/// The Terms of a working set, as a separable function.
struct Terms {
  Vector<double> l1, l2;
  bool positive = false;
  bool has_l2 = false;

  Term operator[](Index k) const { return {l1[k], l2[k], positive}; }

  double entry_prox(Index k, double v, double step) const {
    const double threshold = step * l1[k];
    const double shrunk = v - (std::min)(positive ? v : (std::max)(v, -threshold), threshold);
    return has_l2 ? shrunk / (1 + step * l2[k]) : shrunk;
  }

  void prox(VectorIn<double> v, double step, VectorOut<double> out) const {
    for (Index k = 0; k < v.size(); ++k) out[k] = entry_prox(k, v[k], step);
  }

  double entry_prox_derivative(Index k, double v, double step) const {
    if ((positive ? v : std::abs(v)) < step * l1[k]) return 0;
    return has_l2 ? 1 / (1 + step * l2[k]) : 1;
  }
};

/// A model on its working set alone, for one nu, with the model's stopping test.
template <std::floating_point Scalar>
struct RestrictedProblem {
  const Model<Scalar>& model;
  WorkingGram<Scalar>& gram;
  Terms terms{};
  Vector<double> origin{};  ///< Where the gradient is `slopes`.
  Vector<double> slopes{}, norms{};
  Vector<double> strictness{};  ///< Makes a violation a multiple of what is allowed.

  void set_up(const Trial& trial) {
    const Columns columns = gram.columns();
    for (Vector<double>* v : {&terms.l1, &terms.l2, &slopes, &norms, &strictness}) {
      v->resize(trial.x.size());
    }
    origin.setZero(trial.x.size());
    terms.positive = model.options.positive;
    terms.has_l2 = model.options.l1_ratio < 1;
    for (Index k = 0; k < trial.x.size(); ++k) {
      const Term term = model.term(columns[k], trial.nu);
      terms.l1[k] = term.l1;
      terms.l2[k] = term.l2;
      slopes[k] = model.columns.slopes[columns[k]];
      norms[k] = model.columns.norms[columns[k]];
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
    for (Index k = 0; k < x.size(); ++k) {
      largest = (std::max)(largest, strictness[k] * terms[k].violation(x[k], gradient[k]));
    }
    return largest;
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
    trial.reach = trial.x.cwiseAbs().dot(norms);
    trial.allowance = model.template allowance<Scalar>(trial.reach);
    for (Index k = 0; k < trial.x.size(); ++k) {
      if (trial.x[k] == 0 && terms[k].pull(gradient[k]) <= 0) continue;
      trial.add(gram.columns()[k], false, terms[k], trial.x[k], gradient[k], norms[k]);
    }
  }
};

}  // namespace defbal::detail
