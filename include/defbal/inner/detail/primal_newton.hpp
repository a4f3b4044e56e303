#pragma once

#include <algorithm>
#include <cmath>

#include "defbal/inner/detail/interior/least_violation.hpp"
#include "defbal/inner/detail/newton_advice.hpp"
#include "defbal/inner/detail/smooth_lagrangian.hpp"
#include "defbal/linear/detail/quadratic_update.hpp"

namespace defbal::detail {

/// The generalised Hessian of the smooth Lagrangian is hessian f(x) + c M'(I - J)M, where J is the
/// Jacobian of the prox of g.
template <AnyProblem P, Storage Kind = joint_storage<HessianOf<P>, MapM<P>>>
class PrimalNewtonStepper {
 public:
  using Scalar = typename P::Scalar;

  static constexpr InnerTraits traits = newton_traits;

  /// Never that of a warm start, which has run far in one direction.
  double first_penalty(const Subproblem<P>& sub) const { return sub.natural_penalty; }
  std::optional<double> advise(const Progress& at, const Subproblem<P>& sub) const {
    return newton_advice(at, at.rho && sub.only_s_fails ? 1 / penalty_growth : penalty_growth);
  }
  /// c grows without end, and the criterion must not loosen as fast. At the end, s must catch up.
  double s_weight(const Subproblem<P>& sub) const {
    const double lag = sub.only_s_fails ? (std::min)(sub.imbalance, most_lag) : 1;
    return lag * lag * (std::max<double>)(1.0, sub.c / sub.natural_penalty);
  }

  /// Where M = I, the constraints of g can be met.
  void minimize_violation(Subproblem<P>& sub, const FeasibilityJudge& judge) const
    requires HasShape<FunctionG<P>, Scalar> && Stored<MapM<P>> && (!IdentityMap<MapM<P>>)
  {
    detail::minimize_violation<storage_of<MapM<P>>()>(sub, judge);
  }

  void begin(Subproblem<P>& sub) {
    for (Vector<Scalar>* v : {&direction_, &rhs_, &term_}) v->resize(sub.x.size());
    for (Vector<Scalar>* v : {&image_, &weights_}) v->resize(sub.z.size());
    if (std::exchange(map_version_, sub.problem.map_version()) != sub.problem.map_version()) {
      measure_columns(sub.problem);
      if constexpr (may_have_diagonal) system_.forget();
    }
    iteration_.set_deadline(sub.deadline);
    if constexpr (may_have_diagonal) system_.set_deadline(sub.deadline);
    if (!sub.is_first) keep_pieces(sub);
    keeps_pieces_ = !sub.is_first;
    lagrangian_.begin(sub);
  }

  void step(Subproblem<P>& sub) {
    if (!std::exchange(keeps_pieces_, false)) {
      pieces_ = lagrangian_.shifted();
      rhs_ = -sub.s_x;
    }
    find_direction(sub);
    lagrangian_.descend(sub, direction_, flatness, longest_step);
  }

 private:
  /// Faster growth changes the active set by more than a few steps can follow.
  static constexpr double penalty_growth = 3;
  static constexpr double reduction = 0.01;  ///< Conjugate gradients cut the residual by this.
  static constexpr double flatness = 0.03;   ///< A line search cuts the slope by this.
  static constexpr double most_lag = 1e4;    ///< About what one more step gains.
  static constexpr double longest_step = 16;
  /// Whether the Jacobian may be a diagonal, or one that is worth a factor up to a low rank.
  static constexpr bool may_have_diagonal =
      Separable<FunctionG<P>, Scalar> || Erased<FunctionG<P>> ||
      (Kind != Storage::none && HasProxDiagonal<FunctionG<P>, Scalar>);
  struct NoSystem {};

  /// A new p or c throws many rows off their kinks, and line searches would bring them back one at
  /// a time. So the first step keeps the pieces of the prox that the last point is on.
  void keep_pieces(Subproblem<P>& sub) {
    pieces_ = sub.z + sub.p_bar / sub.c;
    image_ = sub.mx + sub.p / sub.c - pieces_;
    multiply_by_rows(sub, rhs_);
    rhs_ = -sub.s_x - rhs_;
  }

  /// out = c M'(I - J) image_.
  void multiply_by_rows(Subproblem<P>& sub, Vector<Scalar>& out) {
    sub.problem.prox_g_derivative(pieces_, 1 / sub.c, image_, weights_);
    image_ = sub.c * (image_ - weights_);
    sub.problem.apply_adjoint(image_, out);
  }

  /// Keeps a step along a flat direction near the size of x, and fades as s does.
  void set_ridge(Subproblem<P>& sub) {
    const double gain = sub.problem.gain();
    const double most = 1e-6 * sub.c * gain * gain;
    const double size = std::sqrt(sub.x.cwiseAbs2().dot(squares_));
    const double slope = std::sqrt(sub.s_x.cwiseAbs2().cwiseQuotient(squares_).sum());
    ridge_ =
        static_cast<Scalar>(size > 0 ? (std::min)(most, 1e-4 * slope / size) : most) * squares_;
  }

  void measure_columns(ScaledProblem<P>& problem) {
    squares_.setOnes(problem.cols());
    if constexpr (EntrySource<MapM<P>> && !ImplicitMap<MapM<P>>) {
      if (problem.map_offers().identity || !problem.map_offers().holds_entries()) return;
      term_.setZero();
      for_each_entry(problem.map(), [&](Index i, Index j, Scalar value) {
        const Scalar scaled = problem.row_scale(i) * value;
        term_[j] += scaled * scaled;
      });
      Vector<Scalar> even = term_;
      scaling_of(problem).even_out(even);
      scaling_of(problem).even_out(even);
      squares_ = (term_.array() > 0).select(term_ / even.mean(), squares_);
    }
  }

  void find_direction(Subproblem<P>& sub) {
    ScaledProblem<P>& problem = sub.problem;
    auto&& hessian = problem.f().hessian(VectorIn<Scalar>(sub.x));
    const Scalar c = sub.c;
    set_ridge(sub);
    direction_.setZero();
    const auto product = [&](const Vector<Scalar>& v, Vector<Scalar>& out) {
      problem.apply(v, image_);
      multiply_by_rows(sub, term_);
      multiply<Scalar>(hessian, v, out);
      out += term_ + ridge_.cwiseProduct(v);
    };
    if constexpr (may_have_diagonal) {
      const FunctionOffers& g = problem.g_offers();
      if (g.separable || (g.prox_diagonal && Kind != Storage::none)) {
        problem.prox_g_diagonal(pieces_, 1 / c, weights_);
        for (Index i = 0; i < weights_.size(); ++i) {
          weights_[i] = problem.row_scale(i) * problem.row_scale(i) * (1 - weights_[i]);
        }
        system_.set_weights(hessian, problem.map(), weights_);
        system_.factor(hessian, problem.map(), c, ridge_);
        if (g.separable) return system_.solve(hessian, problem.map(), rhs_, reduction, direction_);
      }
      if constexpr (Kind != Storage::none) {
        // Beside the factor, conjugate gradients need a step for each rank that it leaves out.
        const auto inverse = [&](const Vector<Scalar>& v, Vector<Scalar>& out) {
          system_.apply_factor(out = v);
        };
        if (system_.is_direct())
          return iteration_.solve(product, inverse, rhs_, reduction, direction_);
      }
    }
    iteration_.solve(product, rhs_, reduction, direction_);
  }

  SmoothLagrangian<P> lagrangian_;
  std::conditional_t<may_have_diagonal, NormalSystem<Scalar, HessianOf<P>, MapM<P>, Kind>, NoSystem>
      system_;
  ConjugateGradient<Scalar> iteration_;
  long map_version_ = -1;
  bool keeps_pieces_ = false;
  Vector<Scalar> pieces_;  // Where the Jacobian is taken.
  Vector<Scalar> direction_, rhs_, term_, image_, weights_, ridge_;
  Vector<Scalar> squares_;  // The squared lengths of the columns of M, over their mean.
};

}  // namespace defbal::detail
