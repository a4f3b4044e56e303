#pragma once

#include "defbal/inner/detail/interior/conic_form.hpp"

namespace defbal::detail {

/// The model of a problem in its ConicForm. To it, the rows of a cone are equations, whose
/// multipliers no smooth part decides.
template <std::floating_point Scalar>
class ConicModel final : public InteriorModel {
 public:
  /// In a form that is relaxed, the last unknown costs its positive part.
  ConicModel(InteriorModel& stated, const ConicForm<Scalar>& form, bool is_relaxed = false)
      : stated_(stated), form_(form), is_relaxed_(is_relaxed) {}

  bool f_is_quadratic() const override { return stated_.f_is_quadratic(); }
  /// Otherwise the Hessian leaves an error in s, and the gap reaches rounding before s is small.
  bool needs_equal_lengths() const override { return !is_relaxed_ && !form_.f_is_linear; }
  Cones cones() const override { return form_.cones; }

  bool evaluate(const Doubles& x, Doubles& mx, Doubles& gradient) override {
    if (is_relaxed_) {
      gradient.setZero(x.size());
    } else {
      if (!stated_.evaluate(x, mx, gradient)) return false;
      gradient += form_.cone_gradient;
    }
    mx.noalias() = form_.rows.transpose() * x;
    mx += form_.offsets;
    return true;
  }

  void apply_adjoint(const Doubles& p, Doubles& out) override { out.noalias() = form_.rows * p; }

  Shape<double> shape(Index i, double z) const override {
    if (i < std::ssize(form_.sources)) return stated_.shape(form_.sources[i], z);
    if (!is_relaxed_ || i < form_.end_of_cones) return {0, 0};
    return {0, 0, i + 1 < form_.offsets.size() ? 1.0 : 0.0, 1};
  }

  void smooth_part(const Doubles& z, Doubles& slopes, Doubles& curvatures) const override {
    slopes.setZero();
    curvatures.setZero();
    for (Index i = 0; i < std::ssize(form_.sources); ++i) {
      const Shape<double> term = stated_.shape(form_.sources[i], z[i]);
      slopes[i] = term.slope;
      curvatures[i] = term.curvature;
    }
  }

 private:
  InteriorModel& stated_;
  const ConicForm<Scalar>& form_;
  bool is_relaxed_;
};

}  // namespace defbal::detail
