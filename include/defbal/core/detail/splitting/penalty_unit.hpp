#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "defbal/core/detail/splitting/typical_sizes.hpp"
#include "defbal/core/detail/stopping/sizes.hpp"

namespace defbal::detail {

/// Keeps `natural_penalty`, the c that suits the units of a problem: about |p| / |z|, but no less
/// than the curvature of f. The data give a first guess, and the iterates replace one that is far
/// off.
template <AnyProblem P>
class PenaltyUnit {
 public:
  using Scalar = typename P::Scalar;

  PenaltyUnit(Subproblem<P>& sub, const Vector<Scalar>& gradient_at_zero)
      : sub_(sub), problem_(sub.problem) {
    last_z_ = sub.z;
    last_p_ = sub.p;
    const double gain = problem_.gain();
    const double stated = mean_over_processes(problem_, curvature_of_f(gradient_at_zero));
    Vector<Scalar> slopes;
    const Loan<Scalar> loan = lend_columns(sub.problem, {&slopes});
    scaling_of(problem_).even_out(slopes = gradient_at_zero);
    curvature_ = stated > 0 && std::isfinite(stated) ? stated / (gain * gain) : 0;
    const auto [slope, extent] = slope_and_extent_of_g();
    slope_ = mean_over_processes(problem_, (std::max)(slope, typical_datum(slopes) / gain));

    const double guess = (slope_ > 0 ? slope_ : 1) / (extent > 0 ? extent : 1);
    // Where all bounds are zero but for rounding, it is they that are negligible.
    const bool is_nearly_linear =
        slope_ > 0 && extent > 1 / extraordinary && guess > extraordinary * curvature_;
    sub.natural_penalty = curvature_ == 0 || is_nearly_linear ? guess : curvature_;
    if constexpr (Proximable<FunctionF<P>, Scalar> && !HasGradient<FunctionF<P>, Scalar>) {
      // A prox of f may be dear, so it is probed only where the units are far from ordinary.
      if (curvature_ > 0 || !problem_.map_offers().identity || !problem_.f_offers().prox) return;
      const auto prox_f = [&](auto&&... arguments) { prox<Scalar>(problem_.f(), arguments...); };
      const double secant = is_far(guess) ? probe(problem_.cols(), guess, prox_f).first : 1;
      if (secant > 0) sub.natural_penalty = secant;
    }
  }

  /// |p| / |z| misleads where z is far from 0 or p tends to 0, so the ratio of their changes must
  /// agree. And the move must serve the residual that lags.
  void follow(const Sizes<P>& sizes, const Measurements& now) {
    const double changes = problem_.norm(last_p_ -= sub_.p_bar) / problem_.norm(last_z_ -= sub_.z);
    last_p_ = sub_.p_bar;
    last_z_ = sub_.z;
    const double p = (std::max)(sizes.p.typical_or_only(), slope_);
    const double z = sizes.z.typical_or_only();
    if (!(p > 0 && z > 0 && changes >= 0) || sizes.relative_norms(now).value() < 1 / far_ratio)
      return;

    double& unit = sub_.natural_penalty;
    const double violation = now.primal / std::sqrt(static_cast<double>(last_z_.size()));
    const auto [low, high] = std::minmax({p / (std::max)(z, violation), changes});
    const double nearest = (std::max)(std::clamp(unit, low, high), curvature_);
    if (is_far(nearest / unit) && (nearest < unit) == (sub_.imbalance > 1)) unit = nearest;
  }

 private:
  static bool is_far(double factor) { return factor > far_ratio || factor < 1 / far_ratio; }

  /// Long columns raise the typical curvature, and a few huge entries raise the mean over columns
  /// of one length. So the lesser counts.
  double curvature_of_f([[maybe_unused]] const Vector<Scalar>& gradient_at_zero) {
    Vector<Scalar> probe, image;
    const Loan<Scalar> loan = lend_columns(sub_.problem, {&probe, &image});
    const double typical = typical_curvature(problem_.f(), probe, image);
    if constexpr (HasGradient<FunctionF<P>, Scalar>) {
      if (scaling_of(problem_).uneven_columns.size() > 0 && problem_.f_offers().quadratic) {
        FixedNoise().fill(probe);
        const double squares = squared_norm(probe);
        scaling_of(problem_).even_out(probe);
        problem_.f().gradient(VectorIn<Scalar>(probe), VectorOut<Scalar>(image));
        return (std::min)(typical, inner_product(probe, image -= gradient_at_zero) / squares);
      }
    }
    return typical;
  }

  /// These are of a typical row, or 0 if it has none.
  std::pair<double, double> slope_and_extent_of_g() {
    if constexpr (MayHaveShapes<FunctionG<P>, Scalar>) {
      if (problem_.g_offers().shapes) {
        auto [slope, extent] = stated_slope_and_extent();
        if constexpr (!HasShape<FunctionG<P>, Scalar>)
          slope = (std::max)(slope, slope_of_barrier_terms(extent > 0 ? extent : 1));
        return {slope, extent};
      }
    }
    if (!problem_.f_offers().quadratic || curvature_ > 0) return {};
    const auto [secant, extent] =
        probe(problem_.rows(), 1, [&](auto&&... arguments) { problem_.prox_g(arguments...); });
    constexpr double caution = 0.1;  // A c that is too low costs fewer steps than one too high.
    return {secant * extent, extent / caution};
  }

  std::pair<double, double> stated_slope_and_extent() {
    const Index m = problem_.rows();
    Vector<Scalar> slopes, knots;
    const Loan<Scalar> slopes_loan = lend_rows(sub_.problem, {&slopes});
    const Loan<Scalar> knots_loan(internals_of(sub_.problem).pool, 2 * m, {&knots});
    std::vector<Shape<Scalar>>& terms = internals_of(sub_.problem).shapes;
    problem_.shapes_of_g(slopes.setZero(), terms);
    for (Index i = 0; i < m; ++i) {
      const Shape<Scalar>& term = terms[i];
      const Scalar kink = (std::min)(term.below, term.above);
      slopes[i] = std::abs(term.slope) + (std::isfinite(kink) ? kink : 0);
    }
    return {typical_datum(slopes), typical_knot(terms, knots)};
  }

  /// A logarithm or a power states no slope, but its curvature tells of one at this distance from
  /// its knot. It starts from the shapes at 0, which `stated_slope_and_extent` has left.
  double slope_of_barrier_terms(double distance) {
    if (!problem_.g_offers().cones) return 0;
    Vector<Scalar> z;
    const Loan<Scalar> loan = lend_rows(sub_.problem, {&z});
    std::vector<Shape<Scalar>>& terms = internals_of(sub_.problem).shapes;
    const auto has_barrier = [&](Index i) { return terms[i].below == 0 && terms[i].above == 0; };
    for (Index i = 0; i < z.size(); ++i)
      z[i] = has_barrier(i)
                 ? terms[i].lower / 2 + terms[i].upper / 2 + static_cast<Scalar>(distance)
                 : 0;
    problem_.shapes_of_g(z, terms);
    for (Index i = 0; i < z.size(); ++i) z[i] = has_barrier(i) ? terms[i].curvature : 0;
    return distance * magnitudes_of(z).typical_or_only();
  }

  /// With ever longer steps, a prox takes 0 to the minimum of its function. Returns the c at which
  /// it goes half way, and the extent of that minimum; 0 for what the function does not have.
  template <std::invocable<const Vector<Scalar>&, Scalar, Vector<Scalar>&> Prox>
  std::pair<double, double> probe(Index size, double guess, Prox prox) {
    const Vector<Scalar> origin = Vector<Scalar>::Zero(size);
    Vector<Scalar> point = origin;
    const auto distance = [&](double c) {
      prox(origin, static_cast<Scalar>(1 / c), point);
      return problem_.norm(point);
    };
    double high = guess * extraordinary * extraordinary;
    double low = guess / extraordinary / extraordinary;
    const double half = distance(low) / 2;
    const double extent = typical_datum(point);
    if (!(distance(100 * low) > half)) return {};
    if (distance(high) > half) return {0, extent};
    while (high > 2 * low) {
      const double middle = std::sqrt(low * high);
      (distance(middle) > half ? low : high) = middle;
    }
    return {low, extent};
  }

  Subproblem<P>& sub_;
  ScaledProblem<P>& problem_;
  Vector<Scalar> last_z_, last_p_;
  double curvature_ = 0;
  double slope_ = 0;
  Loan<Scalar> loan_ = lend_rows(sub_.problem, {&last_z_, &last_p_});
};

}  // namespace defbal::detail
