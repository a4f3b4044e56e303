#pragma once

#include "defbal/inner/detail/interior/cone_start.hpp"
#include "defbal/inner/detail/interior/conic_form.hpp"

namespace defbal::detail {

/// The model of a problem in its ConicForm. To it, the rows of a cone are equations, whose
/// multipliers no smooth part decides.
template <std::same_as<double> Real>
class ConicModel final : public InteriorModel {
 public:
  /// In a form that is relaxed, the last unknown costs its positive part.
  ConicModel(InteriorModel& stated, const ConicForm& form, bool is_relaxed)
      : stated_(stated), form_(form), is_relaxed_(is_relaxed) {}

  /// Takes in the stated model and the form as they are now.
  void restart() {
    cones = form_.cones;
    f_is_quadratic = stated_.f_is_quadratic;
    // Otherwise the Hessian leaves an error in s, and the gap reaches rounding before s is small.
    needs_equal_lengths = !is_relaxed_ && !form_.f_is_linear;
    for (const auto& cone : cones) needs_equal_lengths |= cone->needs_equal_lengths();
    shapes.assign(form_.offsets.size(), {0, 0});
    for (Index k = 0; k < std::ssize(form_.sources); ++k)
      shapes[k] = stated_.shapes[form_.sources[k]];
    stated_z_.setZero(std::ssize(stated_.shapes));
    if (!is_relaxed_) return;
    for (Index k = form_.end_of_cones; k < std::ssize(shapes); ++k) shapes[k] = {0, 0, 1, 1};
    shapes.back().below = 0;
  }

  bool evaluate(const Doubles& x, Doubles& mx, Doubles& gradient) override {
    if (is_relaxed_) {
      gradient.setZero(x.size());
    } else {
      if (!stated_.evaluate(x, stated_mx_, gradient)) return false;
      gradient += form_.cone_gradient;
    }
    mx.noalias() = form_.rows.transpose() * x;
    mx += form_.offsets;
    return true;
  }

  void apply_adjoint(const Doubles& p, Doubles& out) override { out.noalias() = form_.rows * p; }

  void smooth_part(const Doubles& z, Doubles& slopes, Doubles& curvatures) override {
    slopes.setZero(z.size());
    curvatures.setZero(z.size());
    const std::vector<Index>& sources = form_.sources;
    if (sources.empty()) return;
    for (Index k = 0; k < std::ssize(sources); ++k) stated_z_[sources[k]] = z[k];
    stated_.smooth_part(stated_z_, stated_slopes_, stated_curvatures_);
    for (Index k = 0; k < std::ssize(sources); ++k) {
      slopes[k] = stated_slopes_[sources[k]];
      curvatures[k] = stated_curvatures_[sources[k]];
    }
  }

  void set_first_scaling(const InteriorSystem<double>& system, NewtonStep<double>& at) override {
    ConeStart<Real>(cones, system, at, start_).set_unit_scaling();
  }

  Shifts move_into_cones(const InteriorSystem<double>& system, NewtonStep<double>& at,
                         const Doubles& first_mx, const Doubles& mx, bool is_earlier) override {
    return ConeStart<Real>(cones, system, at, start_).move_inside(first_mx, mx, is_earlier);
  }

 private:
  InteriorModel& stated_;
  const ConicForm& form_;
  bool is_relaxed_;
  typename ConeStart<Real>::WorkSpace start_;
  Vector<Real> stated_mx_, stated_z_, stated_slopes_, stated_curvatures_;
};

#ifdef DEFBAL_SEPARATE_COMPILATION
extern template class ConicModel<double>;
#endif

}  // namespace defbal::detail
