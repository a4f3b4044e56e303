#pragma once

#include <algorithm>
#include <limits>
#include <optional>

#include "defbal/core/outer_loop.hpp"
#include "defbal/models/detail/newton_system.hpp"
#include "defbal/outer/adaptive_relaxation.hpp"

namespace defbal::detail {

/// How good the guess is. The better, the smaller the first penalty can be.
enum class Guess { cold, rough, good, from_path };

/// The Newton policy's process on a restricted problem, with that problem's stopping test.
template <std::floating_point Scalar>
class NewtonSteps : public DualNewton<double, NewtonSystem<Scalar>, const Terms> {
 public:
  explicit NewtonSteps(const RestrictedProblem<Scalar>& problem) : problem_(problem) {}

  /// Improves x and the gradient there, until the excess is at most `goal`.
  Summary run(Vector<double>& x, Vector<double>& gradient, Guess guess, double goal,
              const Limits& limits) {
    Vector<double> slopes = problem_.slopes;  // At 0.
    const bool is_local = !problem_.origin.isZero(0);
    if (is_local) problem_.gram.add_product(-problem_.origin, slopes);
    // The quadratic model of a loss is soon replaced, so it gets about one idle step per column.
    patience_ = is_local ? std::clamp(static_cast<double>(x.size()), 40.0, 1000.0) : 1000;
    this->start(system_, problem_.terms, slopes, x, gradient);
    guess_ = guess;
    goal_ = goal;
    best_excess_ = infinity<double>;
    idleness_ = last_U_ = 0;
    // Only whole steps, so that the multiplier is the last point.
    const AdaptiveRelaxation outer{.strict_steps = (std::numeric_limits<long>::max)()};
    const Summary summary = augmented_lagrangian(*this, outer, AutomaticPenalty{}, limits);
    x = this->x();
    gradient = this->gradient();
    return summary;
  }

  std::optional<Status> check(const Progress& at) {
    const double now = problem_.excess(this->x(), this->gradient());
    if (now <= goal_) return Status::converged;
    if (now < 0.9 * best_excess_) {
      best_excess_ = now;
      idleness_ = 0;
    }
    // A subproblem may take many steps without visible gain, but solved ones should show some.
    idleness_ += at.rho || at.error.S == 0 ? 0.04 : 1 / patience_;
    return idleness_ > 1 ? std::optional(Status::stalled) : std::nullopt;
  }

  /// By Guess. Conjugate gradients must work the harder the smaller c is.
  double first_penalty() const {
    constexpr double factored[] = {0.1, 0.03, 0.003, 1e-6};
    constexpr double iterated[] = {0.5, 0.2, 0.2, 0.03};
    return (is_factored() ? factored : iterated)[static_cast<int>(guess_)];
  }

  /// c rests while convergence is fast, which keeps the factor, and after a hard subproblem.
  std::optional<double> advise(const Progress& at) {
    if (!at.rho) return std::nullopt;
    const double last_U = std::exchange(last_U_, at.error.U);
    const bool fast = last_U > 0 ? at.error.U < 0.01 * last_U : at.penalty < 1e-4;
    const bool hard = at.subproblem_steps > (is_factored() ? 3 : 1);
    return (fast || hard ? 1 : is_factored() ? 0.1 : 0.3) * at.penalty;
  }

 private:
  bool is_factored() const { return system_.is_factored(); }

  const RestrictedProblem<Scalar>& problem_;
  NewtonSystem<Scalar> system_{problem_};
  Guess guess_ = Guess::cold;
  double goal_ = 1, best_excess_ = 0, idleness_ = 0, last_U_ = 0, patience_ = 1;
};

}  // namespace defbal::detail
