#pragma once

#include <cmath>

#include "defbal/core/detail/magnitudes.hpp"

namespace defbal::detail {

/// How far each entry of M'y or Md may be off in a certificate, beside its own terms.
template <std::floating_point Scalar>
double entry_error() {
  return std::pow(epsilon<Scalar>, 0.375);
}

enum class Pruning { unchanged, changed, failed };

/// A certificate v holds entry by entry if each error of Mv, or of M'v if `Adjoint`, is small
/// beside its own terms. Where one is not, its terms are either noise or needed. So this sets them
/// to zero until all entries hold, and the caller checks whether what is left still proves
/// anything.
///
/// `find_errors(out)` gives the errors for the present v.
template <bool Adjoint, AnyProblem P, std::floating_point Scalar, class FindErrors>
Pruning prune(ScaledProblem<P>& problem, Vector<Scalar>& v, FindErrors find_errors) {
  constexpr int most_rounds = 30;
  Vector<Scalar> errors(Adjoint ? problem.cols() : problem.rows());
  Vector<Scalar> terms(errors.size());
  Vector<Scalar> work;
  Vector<Scalar> marks;
  const double allowed = entry_error<Scalar>();
  for (int round = 0; round < most_rounds; ++round) {
    absolute_product<Adjoint>(problem, marks = v, terms, errors);
    find_errors(errors);
    double failures = 0;
    for (Index k = 0; k < errors.size(); ++k) {
      errors[k] = terms[k] > 0 && !(std::abs(errors[k]) <= allowed * terms[k]) ? 1 : 0;
      failures += errors[k];
    }
    if (problem.reduced(failures) == 0) return round == 0 ? Pruning::unchanged : Pruning::changed;
    work.resize(v.size());
    absolute_product<!Adjoint>(problem, errors, marks, work);
    for (Index k = 0; k < v.size(); ++k) v[k] = marks[k] > 0 ? 0 : v[k];
    if (!(problem.norm(v) > 0)) break;
  }
  return Pruning::failed;
}

}  // namespace defbal::detail
