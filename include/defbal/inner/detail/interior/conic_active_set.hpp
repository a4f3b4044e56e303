#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include "defbal/inner/detail/interior/conic_form.hpp"
#include "defbal/inner/detail/interior/system.hpp"
#include "defbal/linear/detail/blocks/block_kkt.hpp"

namespace defbal::detail {

/// As ActiveSet, where g has cones: semismooth Newton steps between points with z from the prox of
/// g and p_bar a true subgradient. The Jacobian of a cone's projection is its weight at a point of
/// the central path whose gap is as small as the squared residuals.
template <AnyProblem P, std::same_as<double> Real>
class ConicActiveSet {
 public:
  using Scalar = typename P::Scalar;
  using Doubles = Vector<Real>;
  using System = InteriorSystem<BlockKkt<Real>>;

  /// From the subproblem's x and this p.
  void start(Subproblem<P>& sub, const ConicForm<Real>& form, const System& system,
             const Vector<Scalar>& p) {
    p_ = in_double(p);
    SubproblemModel<P>(sub).evaluate(in_double(sub.x), mx_, gradient_);
    const Doubles& scales = system.row_scales();
    const double ratio = (form.transform * p_).cwiseQuotient(scales).norm() /
                         (form.transform * mx_ + form.offsets).cwiseProduct(scales).norm();
    // Where z or p tends to zero, their ratio would hide which of them does.
    unit_ = system.unit();
    if (std::isnormal(ratio))
      unit_ = std::clamp(ratio, unit_ / farthest_unit, unit_ * farthest_unit);
    steps_.resize(p.size());
    for_each_entry(form.transform, [&](Index k, Index i, double /*factor*/) {
      if (k < form.end_of_cones) steps_[i] = static_cast<Scalar>(step_of(system, k));
    });
    show(sub, form, system);
  }

  /// The system must have the Hessian at the subproblem's x.
  void step(Subproblem<P>& sub, const ConicForm<Real>& form, System& system) {
    linearize(sub, form, system);
    const Regularization usual = std::exchange(system.regularization, {.primal = regularization});
    system.factor_for(
        penalty * system.unit(), at_.inverse_curvatures,
        [&] { return system.solve(at_.top, at_.bottom, at_.dx, at_.dp); }, trials);
    system.regularization = usual;
    // While it gains much, the factor serves again.
    for (int round = 1; at_.dx.allFinite() && at_.dp.allFinite(); ++round) {
      const double before = residual_;
      move(sub, form, system);
      if (round == rounds || residual_ > before / 5) break;
      system.solve_unrefined(at_.top, at_.bottom, at_.dx, at_.dp);
    }
  }

  /// The length of both residuals, in the equilibrated system.
  double residual() const { return residual_; }

 private:
  static constexpr double penalty = 1e10;
  static constexpr double regularization = 1e-10;
  static constexpr double farthest_unit = 1e3;
  static constexpr int rounds = 3;
  static constexpr int trials = 3;  ///< A step that may fail is not worth more factorisations.
  static constexpr double least_smoothing = 1e-6;  ///< Less spoils the solves.

  double step_of(const System& system, Index k) const {
    return 1 / (system.row_scales()[k] * system.row_scales()[k] * unit_);
  }

  /// Sets z, p_bar and s from Mx and the estimate p_, and the right side from those.
  void show(Subproblem<P>& sub, const ConicForm<Real>& form, const System& system) {
    shifted_ = mx_.template cast<Scalar>() + steps_.cwiseProduct(p_.template cast<Scalar>());
    sub.problem.block_prox_g(shifted_, steps_, sub.z);
    // The sum keeps the digits of a p that is small beside z.
    for (Index i = 0; i < p_.size(); ++i) {
      const double sum = p_[i] + (mx_[i] - sub.z[i]) / steps_[i];
      sub.p_bar[i] = shifted_[i] == sub.z[i] ? 0 : static_cast<Scalar>(sum);
    }
    sub.problem.apply_adjoint(sub.p_bar, sub.s_x);
    sub.s_x += gradient_.template cast<Scalar>();
    sub.complementarity = {};

    at_.top = -in_double(sub.s_x);
    at_.bottom = form.transform * Doubles(in_double(sub.z - sub.mx));
    const double dual = at_.top.cwiseAbs2().cwiseQuotient(system.column_weights()).sum();
    residual_ = std::sqrt(at_.bottom.cwiseProduct(system.row_scales()).squaredNorm() +
                          dual * system.unit() / (unit_ * unit_));
  }

  void linearize(Subproblem<P>& sub, const ConicForm<Real>& form, const System& system) {
    const SubproblemModel<P> model(sub);
    at_.z = form.transform * Doubles(in_double(sub.z)) + form.offsets;
    at_.p = form.transform * Doubles(in_double(sub.p_bar) - form.cone_slopes);
    at_.inverse_curvatures.setZero(at_.z.size());
    const double size = at_.z.cwiseProduct(system.row_scales()).norm() +
                        at_.p.cwiseQuotient(system.row_scales()).norm() / unit_;
    Index degree = std::ssize(form.sources);
    for (const auto& cone : form.cones) degree += cone->degree();
    const double smoothing = (std::max)(10 * residual_, least_smoothing * size) / std::sqrt(degree);
    for (Index k = 0; k < std::ssize(form.sources); ++k) {
      const double z = at_.z[k];
      const Shape<double> term = model.shape(form.sources[k], z);
      const bool is_active =
          (z == term.lower && term.below > 0) || (z == term.upper && term.above > 0);
      if (!is_active) at_.inverse_curvatures[k] = 1 / (std::max)(term.curvature, 1e-100 * unit_);
    }
    for (const auto& cone : form.cones) {
      const Index k = cone->rows().start;
      cone->center(step_of(system, k), smoothing / system.row_scales()[k], at_);
      cone->linearize(at_);
    }
  }

  /// Takes no step that leaves the domain of f.
  void move(Subproblem<P>& sub, const ConicForm<Real>& form, const System& system) {
    SubproblemModel<P> model(sub);
    const Doubles x = in_double(sub.x);
    p_ = in_double(sub.p_bar);
    if (model.evaluate(x + at_.dx, mx_, gradient_)) {
      p_ += form.transform.transpose() * at_.dp;
    } else {
      model.evaluate(x, mx_, gradient_);
    }
    show(sub, form, system);
  }

  double unit_ = 1;  // |p| / |z| in the equilibrated system.
  double residual_ = 0;
  NewtonStep<Real> at_;
  Doubles mx_, p_, gradient_;
  Vector<Scalar> steps_, shifted_;
};

}  // namespace defbal::detail
