#pragma once

#include <algorithm>
#include <cmath>

#include "defbal/core/detail/splitting/problem_scales.hpp"
#include "defbal/core/detail/stopping/measurements.hpp"

namespace defbal::detail {

/// The length of one residual, with what it is judged against.
struct Residual {
  double size = 0;
  double zero = 0;   ///< What counts as zero beside the whole problem.
  double limit = 0;  ///< The tolerance times the length of its vector, or else `zero`.
  double noise = 0;  ///< Its rounding error.

  double relative(double value) const { return value > 0 ? value / limit : 0; }
  /// With the noise, so that an iteration that rounding has frozen does not pass for converged.
  double excess() const { return relative(size + noise); }
};

/// The residuals as wholes. They steer the penalty, tell progress, and spare most steps the dearer
/// test of each entry.
class ResidualNorms {
 public:
  ResidualNorms(const ProblemScales& scales, double tolerance)
      : scales_(scales),
        tolerance_(tolerance),
        zero_level_((std::min)(tolerance, std::pow(scales.epsilon, 0.75))) {
    require(tolerance > 0 && tolerance < 1, "tolerance", "in (0, 1)", tolerance);
  }

  /// `shifting_c` is c if z came from a prox at Mx + p/c, which loses digits, and otherwise 0.
  void observe(const Measurements& now, double c, double shifting_c) {
    now_ = now;
    if (first_z_ == 0) first_z_ = (std::max)(now.z, scales_.start_z);
    // Where z and p both tend to zero, only a remnant of the start is left to compare with.
    const double remnant = std::sqrt(scales_.epsilon) * first_z_;
    const double gain = scales_.gain;
    // Where z or p tends to zero, the other one lends it a unit through c.
    const double z_unit =
        (std::max)({gain * now.x, now.p / (std::max)(c, scales_.penalty), remnant});
    const double borrowed = (std::min)(c, scales_.penalty) * gain * (std::max)(now.z, remnant);
    const double p_unit = scales_.gradient > 0 ? scales_.gradient : borrowed;
    primal = judged(now.primal, now.z, z_unit,
                    scales_.epsilon * (now.z + (shifting_c > 0 ? now.p / shifting_c : 0)));
    dual = judged(now.dual, gain * now.p, p_unit, dual_noise(now, shifting_c));
  }

  /// The rounding error of s.
  double dual_noise(const Measurements& now, double c) const {
    return scales_.epsilon * (scales_.gradient + scales_.gain * (now.p + c * now.z));
  }

  /// The larger residual, as a multiple of its limit.
  double excess() const { return (std::max)(primal.excess(), dual.excess()); }

  bool at_noise_level() const {
    return excess() <=
           noise_margin * (std::max)(primal.relative(primal.noise), dual.relative(dual.noise));
  }

  /// The nearest penalty whose rounding errors stay well below the present residuals.
  double usable_penalty(double c) const {
    const double allowed =
        std::clamp(0.1, excess() / noise_margin, 0.1 * excess()) / scales_.epsilon;
    const double primal_room = allowed * primal.limit;
    const double dual_room = allowed * dual.limit;
    const double lowest = primal_room > 0 ? now_.p / primal_room : 0;
    const double highest =
        dual_room > 0 && now_.z > 0 ? dual_room / (scales_.gain * now_.z) : infinity<double>;
    return lowest <= highest ? std::clamp(c, lowest, highest) : std::sqrt(lowest * highest);
  }

  const ProblemScales& scales() const { return scales_; }
  /// The first |z| that was not zero.
  double first_z() const { return first_z_; }
  double tolerance() const { return tolerance_; }
  /// The share of a sum's terms that counts as rounding: a quarter of the digits is left to solves.
  double zero_level() const { return zero_level_; }

  Residual primal, dual;

 private:
  static constexpr double noise_margin = 100;  ///< A linear solve magnifies rounding about so much.

  Residual judged(double size, double scale, double unit, double noise) const {
    const double zero = zero_level_ * unit;
    return {size, zero, (std::max)(tolerance_ * scale, zero), noise};
  }

  ProblemScales scales_;
  double tolerance_;
  double zero_level_;
  double first_z_ = 0;
  Measurements now_;
};

}  // namespace defbal::detail
