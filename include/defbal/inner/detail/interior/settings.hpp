#pragma once

#include "defbal/core/types.hpp"

namespace defbal::detail {

/// The constants of the interior-point method. The defaults are those for bounds and kinks.
/// Penalties and regularisations refer to the equilibrated system.
struct InteriorSettings {
  // The penalty.
  double first_penalty = 1e5;
  double largest_penalty = 1e14;  ///< Second differences of 10000 points need all of it.
  /// The penalty and the regularisation follow the gap, but by no more than this in a step.
  double least_gap_ratio = 0.01;

  // The start.
  double free_row_weight = 1;  ///< The weight, in the first solve, of a row without knots.
  bool anchors_first_multiplier = true;  ///< Whether the outer p starts at the first estimate or 0.

  // The steps.
  /// Centring is the share of the gap that the predictor leaves, to a power. That is the first
  /// power after a full predictor step, and falls with its squared length to the second.
  double centering_power = 3;
  double least_centering_power = 3;
  /// Centring keeps the gap above this share of U. A smaller gap does nothing for the criterion,
  /// and would fix the active rows too soon.
  double least_gap_beside_violation = 1e-4;
  /// The share of the step to the boundary that is taken grows with the predictor's success.
  double least_step_fraction = 0.99;
  double most_step_fraction = 0.999;
  bool step_fraction_follows_gap = true;  ///< Otherwise it follows the predictor's length.
  /// Where the smooth parts bend, their slope may change over a step by so many times what the
  /// model predicts for a full one. A quadratic would allow 2.
  double most_change_of_slope = 1.5;
  /// Whether a direction that is not finite is a stall, which the search for a certificate can
  /// follow, and not a numerical failure.
  bool stalls_on_overflow = false;
  long endurance = 100;  ///< See InnerTraits.

  // The linear solves.
  /// More primal regularisation holds x back, and less spoils the solves.
  double first_regularization = 1e-8;
  double least_regularization = 1e-10;
  /// It falls further only while it adds more than this share to the gap.
  double most_proximal_share = 0.3;
  /// The primal regularisation follows |p| / |z| down to this share of the unit.
  double least_balance = 1;
  /// This share of the diagonal keeps the pivots clear of rounding; refinement undoes it.
  double static_regularization = 2 * epsilon<double>;
  /// A solve may leave this share of its right side. The next step starts from true residuals.
  double refinement_tolerance = 1e-4;
  /// A solve that leaves more than this share is repeated with more regularisation. Either term
  /// mends it, but the dual one holds the steps back far less.
  double poor_solve = 1e-3;
  double primal_growth = 3;
  double dual_growth = 100;
  int most_factorizations = 10;

  // Polishing.
  int warm_steps = 8;   ///< More would cost as much as a cold start.
  int final_steps = 1;  ///< The steps of an attempt from an interior point.
  /// An attempt ends once so many steps have failed to halve the residuals.
  int most_setbacks = 8;
  /// Predicted active rows are tried when they repeat in a step that leaves less of the gap.
  double final_gap_ratio = 0.2;
  /// Each round on one factor gains about as many digits as these two have; more would spoil it.
  double polishing_penalty = 1e10;
  double polishing_regularization = 1e-9;
  int polishing_rounds = 3;
  int most_polishing_factorizations = 3;  ///< A step that may fail is not worth more.
  /// The prox takes the unit |p| / |z|, within this factor of the system's. Where z or p tends to
  /// zero, their ratio would hide which of them does.
  double farthest_unit = 1e3;
  double round_gain = 5;  ///< With cones, a factor serves again while the residuals fall so much.
  /// A cone's projection is smoothed by so many times the residuals, and at least by this share of
  /// the point; less spoils the solves.
  double smoothing = 10;
  double least_smoothing = 1e-6;
};

inline constexpr InteriorSettings bound_settings{};

inline constexpr InteriorSettings cone_settings{
    // A weight would couple a free row with a cone.
    .free_row_weight = 1e-100,
    // So deep a start says nothing of the multiplier.
    .anchors_first_multiplier = false,
    // Where a curved boundary cuts the predictor short, the step stays further inside.
    .least_centering_power = 2,
    .least_step_fraction = 0.9,
    .most_step_fraction = 0.99,
    .step_fraction_follows_gap = false,
    // Where a cone has no interior point, z grows without bound beside p, and the solves are
    // harder.
    .stalls_on_overflow = true,
    .endurance = 30,
    .least_regularization = 1e-8,
    .least_balance = 1e-8,
    .refinement_tolerance = 1e-7,
    // Polishing converges only quadratically on cones, and on a degenerate problem not at all.
    .final_steps = 4,
    .most_setbacks = 2};

}  // namespace defbal::detail
