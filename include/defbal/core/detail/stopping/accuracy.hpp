#pragma once

#include <algorithm>
#include <cmath>

#include "defbal/core/detail/splitting/problem_scales.hpp"
#include "defbal/core/detail/stopping/measurements.hpp"

namespace defbal::detail {

/// One residual, with what it is judged against.
struct Residual {
  double size = 0;
  double scale = 0;  ///< The size of the terms that it is the difference of.
  double floor = 0;  ///< What counts as zero when the scale itself tends to zero.
  double noise = 0;  ///< Its rounding error.

  double threshold(double tolerance) const { return (std::max)(tolerance * scale, floor); }
  /// With the noise, so that an iteration that rounding has frozen does not pass for converged.
  bool passes(double tolerance) const { return size + noise <= threshold(tolerance); }
};

/// The default stopping test, which no change of units affects; docs/solving.md states it.
class Accuracy {
 public:
  Accuracy(const ProblemScales& scales, double tolerance)
      : scales_(scales),
        tolerance_(tolerance),
        zero_level_((std::min)(tolerance, std::pow(scales.epsilon, 0.75))) {
    require(tolerance > 0 && tolerance < 1, "tolerance", "in (0, 1)", tolerance);
  }

  /// `shifted` says that z came from a prox at Mx + p/c, where a c far from |p| / |z| loses digits.
  void observe(const Measurements& now, double c, bool shifted) {
    now_ = now;
    if (++observations_ == 1) first_z_ = (std::max)(now.z, scales_.start_z);
    if (observations_ <= 10) {
      early_.primal = (std::max)(early_.primal, now.primal);
      early_.dual = (std::max)(early_.dual, now.dual);
      early_.x = (std::max)(early_.x, now.x);
    }
    const double gain = scales_.gain;
    const double eps = scales_.epsilon;

    // Where z or p tends to zero, the other one lends it a unit through c. Each unit is capped by
    // the first steps, or an iterate that runs off to infinity would raise its own floor.
    const double high_c = (std::max)(c, scales_.penalty);
    const double low_c = (std::min)(c, scales_.penalty);
    const double x_unit = (std::min)(now.x, 30 * early_.x);
    const double z_unit =
        (std::min)(now.p / high_c, (std::max)(early_.primal, scales_.start_p / high_c));
    const double p_unit =
        scales_.gradient > 0
            ? scales_.gradient
            : (std::min)(low_c * gain * now.z, (std::max)(early_.dual, low_c * gain * first_z_));
    // Where both tend to zero, only the start is left to compare with.
    const double z_remnant = eps * (scales_.start_z + scales_.start_p / high_c);
    // A z that is plainly not zero is forgiven no more than rounding.
    const double unit = (std::max)({z_unit, gain * x_unit, z_remnant});
    const double level =
        now.z <= 100 * zero_level_ * unit ? zero_level_ : (std::min)(zero_level_, 4 * eps);

    primal_ = {.size = now.primal,
               .scale = now.z,
               .floor = level * unit,
               .noise = eps * (now.z + (shifted ? now.p / c : 0))};
    dual_ = {.size = now.dual,
             .scale = gain * now.p,
             .floor = zero_level_ * (std::max)({p_unit, gain * now.p, low_c * gain * z_remnant}),
             .noise = dual_noise(now, shifted ? c : 0)};
  }

  /// The rounding error of s.
  double dual_noise(const Measurements& now, double c) const {
    return scales_.epsilon * (scales_.gradient + scales_.gain * (now.p + c * now.z));
  }

  bool residuals_pass() const { return primal_.passes(tolerance_) && dual_.passes(tolerance_); }

  /// An objective near zero has no relative accuracy: then far smaller residuals do instead.
  bool objective_passes(double objective) const {
    const double finer = 1e-5 * tolerance_;
    return now_.gap <=
           (std::max)(tolerance_ * std::abs(objective) / 4,
                      now_.p * primal_.threshold(finer) + now_.x * dual_.threshold(finer));
  }

  /// The larger residual, as a multiple of what the test allows.
  double excess() const { return (std::max)(excess_of(primal_), excess_of(dual_)); }

  /// How many times further from passing the dual residual is than the primal one.
  double imbalance() const { return excess_of(dual_) / excess_of(primal_); }

  bool at_noise_level() const {
    const double noise = (std::max)(relative(primal_, primal_.noise), relative(dual_, dual_.noise));
    return excess() <= 100 * noise;
  }

  /// The nearest penalty whose rounding errors stay well below the present residuals.
  double usable_penalty(double c) const {
    const double allowed = std::clamp(0.1, 0.01 * excess(), 0.1 * excess()) / scales_.epsilon;
    const double primal_room = allowed * primal_.threshold(tolerance_);
    const double dual_room = allowed * dual_.threshold(tolerance_);
    const double lowest = primal_room > 0 ? now_.p / primal_room : 0;
    const double highest =
        dual_room > 0 && now_.z > 0 ? dual_room / (scales_.gain * now_.z) : infinity<double>;
    return lowest <= highest ? std::clamp(c, lowest, highest) : std::sqrt(lowest * highest);
  }

  const ProblemScales& scales() const { return scales_; }

 private:
  double relative(const Residual& residual, double value) const {
    return value > 0 ? value / residual.threshold(tolerance_) : 0;
  }

  double excess_of(const Residual& residual) const {
    return relative(residual, residual.size + residual.noise);
  }

  ProblemScales scales_;
  double tolerance_;
  double zero_level_;
  long observations_ = 0;
  double first_z_ = 0;
  Measurements early_;  // The largest of the first steps.
  Measurements now_;
  Residual primal_;
  Residual dual_;
};

}  // namespace defbal::detail
