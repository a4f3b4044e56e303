#pragma once

#include <algorithm>
#include <cmath>
#include <iterator>

#include "defbal/core/subproblem.hpp"

namespace defbal::detail {

/// What is known of a problem's units before it is solved.
struct ProblemScales {
  double epsilon = 0;    ///< Of the scalar type.
  double gain = 1;       ///< The typical length of a row of M.
  double curvature = 0;  ///< A typical eigenvalue of the Hessian of f, if it has one.
  double penalty = 1;    ///< The curvature of f, as a penalty.
  double gradient = 0;   ///< The length of the gradient of f at 0, if there is one.
  double start_z = 0;    ///< |z| at the start.
  double start_p = 0;    ///< |p| at the start.
};

/// The length of a z whose entries are as large as the bounds that g sets typically are; NaN if it
/// sets none but zero. A bound vastly beyond the least is taken to stand for none.
template <AnyProblem P>
double extent_of_g(ScaledProblem<P>& problem) {
  using Scalar = typename P::Scalar;
  constexpr double distant = 1e16;
  constexpr double vastly = 1e5;
  Vector<Scalar> probe(problem.rows());
  Vector<Scalar> bounds[] = {probe, probe};
  double least = distant / 10;
  for (const int side : {0, 1}) {
    probe.setConstant(static_cast<Scalar>(side == 0 ? -distant : distant));
    problem.prox_g(probe, epsilon<Scalar> * epsilon<Scalar>, bounds[side]);
    for (const Scalar bound : bounds[side]) {
      if (bound != 0) least = (std::min<double>)(least, std::abs(bound));
    }
  }
  double logarithms = 0;
  double count = 0;
  for (const Vector<Scalar>& side : bounds) {
    for (const Scalar bound : side) {
      if (bound == 0 || !(std::abs(bound) < (std::min)(vastly * least, distant / 10))) continue;
      logarithms += std::log(std::abs(bound));
      ++count;
    }
  }
  return std::sqrt(static_cast<double>(problem.rows())) * std::exp(logarithms / count);
}

/// The slope of g at 0 over the way from there to its minimum; NaN if either is not finite.
template <AnyProblem P>
double secant_of_g(ScaledProblem<P>& problem) {
  using Scalar = typename P::Scalar;
  const Vector<Scalar> origin = Vector<Scalar>::Zero(problem.rows());
  Vector<Scalar> point(problem.rows());
  const auto way = [&](double step) {
    problem.prox_g(origin, static_cast<Scalar>(step), point);
    return problem.norm(point);
  };
  double step = 1e20;
  const double whole = way(step);
  for (; whole > 0 && step > 1e-20; step /= 100) {
    if (const double part = way(step); part < whole / 100) return part / step / whole;
  }
  return std::nan("");
}

template <AnyProblem P>
ProblemScales scales_of(Subproblem<P>& sub) {
  using Scalar = typename P::Scalar;
  ScaledProblem<P>& problem = sub.problem;
  auto& f = problem.f();
  double sums[] = {squared_norm(sub.z), squared_norm(sub.p), 0, 0, 1};
  auto& [z, p, gradient, curvature, parts] = sums;
  if constexpr (HasGradient<FunctionF<P>, Scalar>) {
    const Vector<Scalar> origin = Vector<Scalar>::Zero(problem.cols());
    Vector<Scalar> slope(problem.cols());
    f.gradient(VectorIn<Scalar>(origin), VectorOut<Scalar>(slope));
    gradient = squared_norm(slope);
  }
  if constexpr (requires { f.curvature(); }) curvature = f.curvature();
  problem.reduce(sums, std::ssize(sums));

  const double gain = problem.gain();
  double penalty = curvature / parts / (gain * gain);
  if constexpr (QuadraticFunction<P>) {
    constexpr double caution =
        0.1;  // A c that starts too low costs far fewer steps than one too high.
    // A linear f has its slope to set against the bounds, and a constant one leaves all to g.
    if (!(penalty > 0)) {
      penalty = gradient > 0 ? std::sqrt(gradient) / (gain * extent_of_g(problem))
                             : caution * secant_of_g(problem);
    }
  }
  return {.epsilon = epsilon<Scalar>,
          .gain = gain,
          .curvature = curvature > 0 ? curvature / parts : 0,
          .penalty = penalty > 0 && std::isfinite(penalty) ? penalty : 1,
          .gradient = std::isfinite(gradient) ? std::sqrt(gradient) : 0,
          .start_z = std::sqrt(z),
          .start_p = std::sqrt(p)};
}

}  // namespace defbal::detail
