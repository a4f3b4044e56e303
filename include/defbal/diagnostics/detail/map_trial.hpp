#pragma once

#include <cmath>

#include "defbal/core/concepts.hpp"
#include "defbal/core/gram_spectrum.hpp"
#include "defbal/diagnostics/detail/operator_trial.hpp"

namespace defbal::detail {

/// Whether a map is linear, and agrees with its adjoint, its entries and its solve, at one seeded
/// point.
template <std::floating_point Scalar, LinearMap<Scalar> Map>
bool try_map(Map& map, Scalar tolerance, OperatorTrial<Scalar>& trial) {
  using Vec = Vector<Scalar>;
  const auto apply = [&map](const Vec& v) {
    Vec out = OperatorTrial<Scalar>::blank(map.rows());
    map.apply(v, out);
    return out;
  };
  const Vec x = trial.random(map.cols());
  const Vec other = trial.random(map.cols());
  const Vec y = trial.random(map.rows());
  const Vec image = apply(x);
  const Vec other_image = apply(other);
  Vec back = trial.blank(map.cols());
  map.apply_adjoint(y, back);
  if (!trial.expect_written("apply", image) || !trial.expect_written("apply_adjoint", back)) {
    return false;
  }

  const Scalar slack = tolerance * (image.norm() + other_image.norm());
  if (!trial.expect((apply(x - 2 * other) - image + 2 * other_image).norm() <= slack,
                    "apply is not linear: M(x - 2y) is not Mx - 2My. A constant term belongs in "
                    "g, as by Translated.")) {
    return false;
  }
  if constexpr (ExplicitMap<Map>) {
    const auto& entries = map.matrix();
    if (!trial.expect(entries.rows() == map.rows() && entries.cols() == map.cols() &&
                          (Vec(entries * x) - image).norm() <= slack,
                      "matrix() is not the matrix that apply multiplies by.")) {
      return false;
    }
  }
  // The typical size of the products, which their bounds exceed more the longer the vectors are.
  const Scalar typical = image.norm() + other_image.norm() + back.norm();
  const bool is_adjoint =
      trial.expect(std::abs(image.dot(y) - x.dot(back)) <= 4 * tolerance * typical,
                   "apply_adjoint is not the transpose of apply: <Mx, y> is %g, but <x, M'y> "
                   "is %g.",
                   image.dot(y), x.dot(back));
  if constexpr (HasGramSpectrum<Map, Scalar>) {
    // The eigenvalues may be approximate, but the filter must undo its own transform.
    const GramSpectrum<Scalar> spectrum = map.gram_spectrum();
    Vec same = trial.blank(map.cols());
    if (spectrum.filter) spectrum.filter(Vec(Vec::Ones(spectrum.eigenvalues.size())), x, same);
    if (!trial.expect((same - x).norm() <= 10 * tolerance * x.norm(),
                      "The filter of gram_spectrum() does not return v where all factors are 1.")) {
      return false;
    }
  }
  if constexpr (HasNormalSolve<Map, Scalar>) {
    if (!is_adjoint) return false;
    const Scalar a = 3 * (image.squaredNorm() > 0 ? image.squaredNorm() / x.squaredNorm() : 1);
    map.apply_adjoint(image, back);
    Vec solution = trial.blank(map.cols());
    map.solve_normal(a, 2, Vec(a * x + 2 * back), solution);
    return trial.expect((solution - x).norm() <= 10 * tolerance * x.norm(),
                        "solve_normal(a, c, rhs, out) does not solve (a I + c M'M) out = rhs.");
  }
  return is_adjoint;
}

}  // namespace defbal::detail
