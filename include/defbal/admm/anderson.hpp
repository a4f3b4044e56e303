#pragma once

#include <algorithm>
#include <cmath>

#include "defbal/admm/detail/movement_advice.hpp"
#include "defbal/core/solver.hpp"
#include "defbal/linear/detail/small_system.hpp"
#include "defbal/penalty/automatic_penalty.hpp"

namespace defbal {
namespace detail {

/// ADMM is the fixed-point iteration u <- u + alpha r(u) on u = z + p/c, with r = Mx - z.
template <AnyProblem P>
class AndersonStepper : public MovementAdvice<P> {
 public:
  using Scalar = typename P::Scalar;

  AndersonStepper(Index memory, double relaxation)
      : memory_(memory),
        alpha_(static_cast<Scalar>(relaxation)),
        gram_(Matrix<double>::Zero(memory, memory)),
        system_(memory, memory),
        weights_(memory) {}

  void begin(Subproblem<P>& sub) {
    MovementAdvice<P>::begin(sub);
    if (!sub.is_first && sub.c == c_) return;
    sub.sums.setZero(2 + 2 * memory_);
    // Another c is another fixed-point map.
    c_ = sub.c;
    u_ = sub.z + sub.p / c_;
    r_.resize(u_.size());
    plain_.resize(u_.size());
    r_changes_.resize(u_.size(), memory_);
    plain_changes_.resize(u_.size(), memory_);
    forget();
    best_ = infinity<double>;
    extrapolations_ = 0;
    started_ = false;
  }

  void step(Subproblem<P>& sub) {
    if (started_) advance(sub.sums);
    started_ = true;
    sub.prox_g(u_, 1 / c_);
    sub.p = c_ * (u_ - sub.z);
    sub.minimize_x(sub.z);
    sub.p_bar = sub.p;
    sub.set_s_x(c_ * (sub.z - sub.mx));
    remember(sub);
  }

 private:
  /// So wide that it never binds on a solve that makes progress.
  static constexpr double envelope_width = 1e4;
  /// It regularises the normal equations for the weights, which lose half of the digits.
  static constexpr double ridge = 1e-8;

  void forget() {
    changes_ = 0;
    has_previous_ = false;
    extrapolated_ = false;
  }

  Index stored() const { return (std::min)(changes_, memory_); }
  Index newest() const { return (changes_ - 1) % memory_; }

  /// Leaves the sums for the next step: |r|^2, the inner products of the stored changes of r with r
  /// and with the newest one, and |u|^2.
  void remember(Subproblem<P>& sub) {
    Vector<double>& sums = sub.sums;
    if (has_previous_) {
      ++changes_;
      r_changes_.col(newest()) = sub.mx - sub.z - r_;
      plain_changes_.col(newest()) = u_ + alpha_ * (sub.mx - sub.z) - plain_;
    }
    has_previous_ = true;
    r_ = sub.mx - sub.z;
    plain_ = u_ + alpha_ * r_;
    sums[0] = squared_norm(r_);
    sums[1 + 2 * memory_] = squared_norm(u_);
    for (Index k = 0; k < stored(); ++k) {
      sums[1 + k] = in_double(r_changes_.col(k)).dot(in_double(r_));
      sums[1 + memory_ + k] = in_double(r_changes_.col(k)).dot(in_double(r_changes_.col(newest())));
    }
  }

  void advance(const Vector<double>& sums) {
    const double residual = std::sqrt(sums[0]);
    if (best_ == infinity<double>) first_ = residual;
    if (extrapolated_ && !is_safe(residual)) {
      // Take the plain step from the last point that was kept.
      u_ = plain_ - plain_changes_.col(newest());
      forget();
      return;
    }
    best_ = (std::min)(best_, residual);
    u_ = plain_;
    extrapolated_ = stored() > 0 && fit_weights(sums);
    if (!extrapolated_) return;
    ++extrapolations_;
    for (Index k = 0; k < stored(); ++k) {
      u_ -= static_cast<Scalar>(weights_[k]) * plain_changes_.col(k);
    }
  }

  /// The second bound is summable, so that either r tends to 0 or plain ADMM takes over.
  bool is_safe(double residual) const {
    constexpr double most_setback = 2;  // Useful extrapolations often raise the residual somewhat.
    constexpr double decay = 1.1;       // Any power above 1 is summable.
    const double envelope =
        envelope_width * first_ / std::pow(static_cast<double>(extrapolations_), decay);
    return residual <= most_setback * best_ && residual <= envelope;
  }

  /// The combination of the stored changes that best cancels r.
  bool fit_weights(const Vector<double>& sums) {
    const Index count = stored();
    double largest = 0;
    for (Index k = 0; k < count; ++k) {
      gram_(k, newest()) = gram_(newest(), k) = sums[1 + memory_ + k];
      largest = (std::max)(largest, gram_(k, k));
      weights_[k] = sums[1 + k];
    }
    system_ = gram_;
    // The parts in |r| keep the step finite where r changes by little or by rounding alone, as on a
    // problem without a solution.
    const double rounding = epsilon<Scalar> * std::sqrt(sums[0] * sums[1 + 2 * memory_]);
    for (Index k = 0; k < count; ++k) system_(k, k) += ridge * (largest + sums[0]) + rounding;
    return solve_small_system(count, system_, weights_);
  }

  Index memory_;
  Scalar alpha_;
  Scalar c_ = 0;
  Index changes_ = 0;
  long extrapolations_ = 0;
  bool started_ = false;
  bool has_previous_ = false;
  bool extrapolated_ = false;
  double first_ = 0;
  double best_ = 0;
  Vector<Scalar> u_, r_, plain_;
  Matrix<Scalar> r_changes_, plain_changes_;
  Matrix<double> gram_, system_;
  Vector<double> weights_;
};

}  // namespace detail

/// ADMM with safeguarded Anderson acceleration (type II), for any pair of proxes. An extrapolated
/// point whose residual is too large is dropped, along with the memory.
///
///     Solver solver{problem, Anderson{}};
struct Anderson {
  Index memory = 10;        ///< Past steps to combine; each costs two vectors of the size of z.
  double relaxation = 1.6;  ///< That of the underlying ADMM, in (0, 2).

  using Outer = EveryStep;
  using DefaultPenalty = AutomaticPenalty;
  static constexpr const char* name = "anderson";
  template <class P>
  static constexpr bool takes = Subproblem<P>::has_x_update;

  void validate() const {
    detail::require_positive("memory", static_cast<double>(memory));
    detail::require(relaxation > 0 && relaxation < 2, "relaxation", "in (0, 2)", relaxation);
  }

  template <detail::AnyProblem P>
  detail::AndersonStepper<P> stepper(const Subproblem<P>& /*sub*/) const {
    return {memory, relaxation};
  }
};

}  // namespace defbal
