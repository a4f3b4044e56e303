#pragma once

#include <algorithm>
#include <cmath>

#include "defbal/models/detail/newton_steps.hpp"
#include "defbal/models/detail/sweeps.hpp"

namespace defbal::detail {

/// How far a solve must go. A rough one only cuts the violations by a good factor; one that may
/// pause does so if the rest would be much more work than a check, which may yet change the set. An
/// unchecked one is full by the estimate of its last sweep, for a caller that checks anyway.
enum class Aim { rough, may_pause, full, full_by_newton, unchecked };

/// Solves on the working set by whichever is the least work: sweeps on the residual, sweeps on the
/// Gram matrix, or Newton steps. The pace of the sweeps so far foretells how many more it takes.
template <std::floating_point Scalar>
class RestrictedSolver {
 public:
  RestrictedSolver(const Model<Scalar>& model, WorkingGram<Scalar>& gram) : problem_{model, gram} {}

  /// Improves trial.x and measures it on the set. `open` values of nu will share the Gram matrix.
  void solve(Trial& trial, Guess guess, Aim aim, double open, const Limits& limits) {
    problem_.set_up(trial);
    minimise(trial, guess, aim, 1, open, limits);
    problem_.measure(trial, gradient_);
  }

  RestrictedProblem<Scalar>& problem() { return problem_; }

  /// Improves trial.x for the problem as it is set up. A full solve goes to the excess `full_goal`.
  void minimise(Trial& trial, Guess guess, Aim aim, double full_goal, double open,
                const Limits& limits) {
    WorkingGram<Scalar>& gram = problem_.gram;
    const Budget budget(limits);
    const double first = sweeps_.start(trial.x, gradient_), first_pace = pace_;
    const double rough_goal = (std::max)(full_goal, rough_cut * first);
    double goal = aim == Aim::rough ? rough_goal : full_goal;
    // Newton's method takes about so many steps.
    const double steps = guess == Guess::from_path ? 2 : aim == Aim::rough ? 7 : 10;
    long swept = 0;
    for (double best = first; best > goal;) {
      const auto spent = static_cast<double>(swept);
      const double needed = 1 + pace_ * std::log(best / goal) + slowing * spent;
      const Work work = gram.work(sweeps_.x());
      const double forming = work.forming() / (1 + lasting * (open - 1));
      const double by_residual = (needed + 1) * work.residual_sweep();
      const double by_gram = forming + needed * work.gram_sweep();
      const bool on_gram = gram.is_formed() || (gram.can_form() && by_gram < by_residual);
      const double by_sweeps = on_gram ? by_gram : by_residual;
      const bool groups = problem_.terms.has_groups();
      double by_newton = gram.can_form()
                             ? forming + steps * (groups ? work.by_columns() : work.newton_step())
                             : work.iterated_newton(problem_.terms.has_l2 || groups);
      const bool on_rows =
          groups && work.can_reduce_to_rows() && steps * work.by_rows() < by_newton;
      if (on_rows) by_newton = steps * work.by_rows();
      // A limit that was set with Newton steps in mind must not be used up by sweeps.
      const bool newton = aim == Aim::full_by_newton || by_newton < by_sweeps ||
                          4 * needed + spent > static_cast<double>(limits.max_iterations);
      const bool forms = !gram.is_formed() && gram.can_form() && (newton ? !on_rows : on_gram);
      if (forms) gram.form();
      if (forms || (newton && swept > 0)) sweeps_.start(trial.x = sweeps_.x(), gradient_);
      if (newton) {
        trial.run = newton_.run(trial.x, gradient_, guess, goal, budget.remaining(swept));
        break;
      }
      best = (std::min)(best, sweeps_.step());
      // The pace of earlier solves counts as much as one factor e of this one.
      pace_ = (first_pace + spent + 0.5) / (1 + std::log((std::max)(first / (best + goal), 1.0)));
      const bool pauses = aim == Aim::may_pause && by_sweeps > 2 * work.check();
      if (pauses && best < rough_goal) goal = rough_goal;
      if (budget.exhausted(++swept)) goal = infinity<double>;
      // A sweep meets its excess before it moves, so the point is better by half a sweep's gain.
      if (best > goal * (1 + 0.5 / pace_)) continue;
      trial.x = sweeps_.x();
      best = aim == Aim::unchecked ? 0 : sweeps_.start(trial.x, gradient_);
    }
    trial.run.inner_iterations += swept;
    trial.finished = goal == full_goal;
  }

 private:
  static constexpr double rough_cut = 0.05;  ///< Enough to tell which columns are still missing.
  static constexpr double slowing = 0.2;     ///< Each sweep made foretells so many more.
  static constexpr double lasting = 0.4;     ///< The share of Gram columns that another solve uses.

  RestrictedProblem<Scalar> problem_;
  Sweeps<Scalar> sweeps_{problem_};
  NewtonSteps<Scalar> newton_{problem_};
  Vector<double> gradient_;
  double pace_ = 1;  // Sweeps that it takes the excess to fall by the factor e.
};

}  // namespace defbal::detail
