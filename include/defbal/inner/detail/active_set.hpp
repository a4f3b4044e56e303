#pragma once

#include <cstdint>

#include "defbal/inner/detail/interior_system.hpp"

namespace defbal::detail {

/// The point that the subproblem shows: z from the prox of g, and p_bar a true subgradient there.
/// A full Newton step on it, with the rows that the prox holds as equations, ends a solve exactly
/// if those are the right rows.
template <AnyProblem P>
class ActiveSet {
 public:
  using Scalar = typename P::Scalar;
  using Doubles = Vector<double>;

  /// Sets x, mx and the gradient of f.
  void show_x(Subproblem<P>& sub, const Doubles& x) {
    sub.x = x.cast<Scalar>();
    sub.problem.apply(sub.x, sub.mx);
    gradient_.resize(x.size());
    sub.problem.f().gradient(VectorIn<Scalar>(sub.x), VectorOut<Scalar>(gradient_));
  }

  /// Sets z, p_bar and s from estimates of z and p.
  void show_rows(Subproblem<P>& sub, const InteriorSystem<P>& system, const Doubles& z,
                 const Doubles& p) {
    flexibilities_.resize(z.size());
    const double unit_step = 1 / system.unit();
    signature_ = 0;
    for (Index i = 0; i < z.size(); ++i) {
      const double softness = system.row_softness()[i] * unit_step;
      const double c = 1 / softness;
      const auto step = static_cast<Scalar>(softness);
      const auto shifted = static_cast<Scalar>(z[i] + p[i] * step);
      const double slope = sub.problem.prox_g_derivative(i, shifted, step);
      sub.z[i] = sub.problem.prox_g(i, shifted, step);
      // The first keeps the digits of a p that is small beside z, and the second its exact zeros.
      sub.p_bar[i] =
          static_cast<Scalar>(slope == 0 ? p[i] + c * (z[i] - sub.z[i]) : c * (shifted - sub.z[i]));
      flexibilities_[i] = softness * slope / (1 - slope);
      if (slope == 0) signature_ = (signature_ + i + 1) * 0x9E3779B97F4A7C15;
    }
    sub.problem.apply_adjoint(sub.p_bar, sub.s_x);
    sub.s_x += gradient_;
  }

  void step(Subproblem<P>& sub, InteriorSystem<P>& system) {
    const std::uint64_t held = signature_;
    const auto care = system.care;
    system.care = {.ridge = ridge};
    take_residuals(sub);
    system.factor_for(sub, penalty * system.unit(), flexibilities_,
                      [&] { return system.solve(top_, bottom_, x_, p_); });
    system.care = care;
    // While the rows are the same, the factor also takes out what the proximal terms have left.
    for (int round = 1; move(sub, system) == held && round < rounds; ++round) {
      take_residuals(sub);
      system.solve_roughly(top_, bottom_, x_, p_);
    }
  }

  const Vector<Scalar>& gradient() const { return gradient_; }
  /// A hash of the rows that the prox holds.
  std::uint64_t signature() const { return signature_; }

 private:
  // Each round gains about as many digits as these have; more would spoil the factor.
  static constexpr double penalty = 1e10;
  static constexpr double ridge = 1e-9;
  static constexpr int rounds = 3;

  void take_residuals(const Subproblem<P>& sub) {
    top_ = -sub.s_x.template cast<double>();
    bottom_ = (sub.z - sub.mx).template cast<double>();
  }

  std::uint64_t move(Subproblem<P>& sub, const InteriorSystem<P>& system) {
    x_ += sub.x.template cast<double>();
    p_ += sub.p_bar.template cast<double>();
    if (!x_.allFinite() || !p_.allFinite()) return ~signature_;
    show_x(sub, x_);
    bottom_ = sub.mx.template cast<double>();
    show_rows(sub, system, bottom_, p_);
    return signature_;
  }

  Vector<Scalar> gradient_;
  std::uint64_t signature_ = 0;
  Doubles flexibilities_, top_, bottom_, x_, p_;
};

}  // namespace defbal::detail
