#pragma once

#include <cmath>

#include "defbal/models/detail/loss_model.hpp"

namespace defbal::detail {

/// Whether the loss falls for ever along `step`, in the coefficients of these columns. `image` is
/// its effect on z, with that of the intercept. A row counts as unmoved only where its own terms
/// cancel, so one huge row cannot make the others pass for noise.
template <std::floating_point Scalar>
bool recedes_along(LossModel<Scalar>& model, Columns columns, Vector<double> step,
                   const Vector<double>& image) {
  LinearPredictor& predictor = model.predictor;
  const Index rows = image.size();
  const double noise = std::cbrt(predictor.loss().precision());
  const double largest = image.cwiseAbs().maxCoeff();
  if (predictor.rises(image, Vector<double>::Constant(rows, noise * largest))) return false;

  // The intercept is set to leave the row that moves least in place. Terms are taken from that
  // row's, so they do not grow with the means of the columns.
  Vector<double> pivot = Vector<double>::Zero(rows + 1);
  if (model.options.intercept) {
    Vector<double> moves = image.cwiseAbs();
    for (Index i = 0; i < predictor.weights().size(); ++i) {
      if (predictor.weights()[i] == 0) moves[i] = infinity<double>;
    }
    pivot[std::min_element(moves.begin(), moves.end()) - moves.begin()] = 1;
  }
  const auto A = model.source({rows, {}, false});
  const auto recedes = [&] {
    Vector<double> direction = Vector<double>::Zero(rows), terms = direction, term;
    for (Index k = 0; k < step.size(); ++k) {
      if (step[k] == 0) continue;
      const Column a = A->column(columns[k]);
      term.setConstant(rows, -a.dot(pivot));
      a.add_to(term, 1);
      direction += step[k] * term;
      terms += (step[k] * term).cwiseAbs();
    }
    return predictor.recedes(direction, noise * terms);
  };

  Vector<double> effects(step.size());
  for (Index k = 0; k < step.size(); ++k) {
    const Term term = model.term(columns[k], 0);
    if (std::isfinite(step[k] < 0 ? term.lower : term.upper)) step[k] = 0;
    effects[k] = std::abs(step[k]) * model.columns.norms[columns[k]];
  }
  if (recedes()) return true;
  // The coefficients that have a finite limit still move a little.
  step = (effects.array() > noise * effects.maxCoeff()).select(step, 0);
  return recedes();
}

}  // namespace defbal::detail
