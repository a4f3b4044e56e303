#pragma once

#include <algorithm>
#include <cmath>

#include "defbal/core/scaled_problem.hpp"
#include "defbal/linear/detail/entries.hpp"
#include "defbal/linear/kkt_system.hpp"

namespace defbal::detail {

/// The weights of proximal terms in x and in p, for the equilibrated system. They change no
/// solution.
struct Regularization {
  double primal = 0;
  double dual = 0;
};

template <Storage Kind>
using KktOf = KktSystem<PlainEntries<double, Kind>>;

/// The Newton systems of interior-point steps. Where rounding spoils a solve, the regularisation
/// grows until it no longer does.
template <std::destructible Kkt>
class InteriorSystem {
 public:
  using Doubles = Vector<double>;

  static constexpr bool has_blocks = requires(Kkt& kkt, Doubles& v) { kkt.zero_blocks(v); };

  explicit InteriorSystem(SparseFactorization<double> factorization) : kkt_(1, factorization) {}

  template <AnyProblem P>
  void set_rows(ScaledProblem<P>& problem) {
    Vector<typename P::Scalar> scales = Vector<typename P::Scalar>::Ones(problem.rows());
    problem.scale(scales);
    kkt_.set_rows(problem.map(), in_double(scales));
    gain_ = problem.gain();
  }

  template <std::destructible Form>
  void set_rows(const Form& form, double gain) {
    kkt_.set_rows(form.rows, form.weights());
    gain_ = gain;
  }

  template <EigenMatrix Hessian>
  void set_hessian(Hessian hessian) {
    kkt_.set_hessian(std::move(hessian));
  }

  /// For a penalty of about this unit.
  void equilibrate(double unit) {
    unit_ = unit;
    kkt_.equilibrate(unit, gain_);
    inverse_row_weights_ = kkt_.row_scales().cwiseAbs2().cwiseInverse();
    // The scaling of a cone is definite, so its rows need no penalty.
    if constexpr (has_blocks) kkt_.zero_blocks(inverse_row_weights_);
    column_weights_ = unit * kkt_.column_scales().cwiseAbs2().cwiseInverse();
  }

  void start(const Deadline& deadline) {
    deadline_ = deadline;
    kkt_.set_deadline(deadline);
    regularization = {.primal = first_primal};
    balance_ = 1;
  }

  /// Where a cone has no interior point, z grows without bound beside p, and would be held back by
  /// a primal regularisation in the unit.
  void follow_iterates(const Doubles& z, const Doubles& p) {
    const double ratio = p.cwiseQuotient(row_scales()).norm() / z.cwiseProduct(row_scales()).norm();
    balance_ = std::isnan(ratio) ? 1 : std::clamp(ratio / unit_, least_balance, 1.0);
  }

  double unit() const { return unit_; }
  const Doubles& row_scales() const { return kkt_.row_scales(); }
  /// Row i has the penalty c over this.
  const Doubles& inverse_row_weights() const { return inverse_row_weights_; }
  /// What a primal regularisation of 1 adds to the Hessian.
  const Doubles& column_weights() const { return column_weights_; }

  /// Factors, and calls `solve`, which returns the error of its last solution. If that is poor, as
  /// it is after a factorisation that broke down, it does both again with more regularisation.
  template <std::invocable Solve>
  void factor_for(double c, const Doubles& inverse_curvatures, Solve solve,
                  int trials = most_trials) {
    double reinforcement = first_reinforcement;
    for (int trial = 0; trial < trials; ++trial) {
      const double inverse_c = 1 / c + regularization.dual / unit_;
      weights_ = (inverse_c * inverse_row_weights_ + inverse_curvatures).cwiseInverse();
      kkt_.set_weights(weights_);
      shift_ = balance_ * regularization.primal * column_weights_;
      kkt_.factor(1, shift_, reinforcement);
      if (solve() < poor || deadline_.has_passed()) break;
      reinforcement *= growth;
      regularization.primal *= growth;
      regularization.dual += (dual_growth - 1) * inverse_c * unit_;
    }
  }

  double solve(Doubles& top, Doubles& bottom, Doubles& dx, Doubles& dp) {
    return kkt_.solve(top, bottom, fine, dx, dp);
  }

  void solve_unrefined(const Doubles& top, const Doubles& bottom, Doubles& dx, Doubles& dp) {
    dx = top;
    dp = bottom;
    kkt_.solve_in_place(dx, dp);
  }

  /// It falls with the gap.
  void reduce_regularization(double factor) {
    auto& [primal, dual] = regularization;
    primal = (std::max)((std::min)(primal, least_primal), factor * primal);
    dual *= factor;
  }

  Regularization regularization;

 private:
  // More primal regularisation holds x back, and less spoils the solves.
  static constexpr double first_primal = 1e-8;
  static constexpr double least_primal = has_blocks ? first_primal : 1e-10;
  static constexpr double least_balance = 1e-8;
  static constexpr double first_reinforcement = 2 * epsilon<double>;
  // Shares of its right side that a solve may leave. The next step starts from true residuals.
  static constexpr double fine = has_blocks ? 1e-7 : 1e-4;
  static constexpr double poor = 1e-3;
  // After a poor solve. Either term mends it, but the dual one holds the steps back far less.
  static constexpr double growth = 3;
  static constexpr double dual_growth = 100;
  static constexpr int most_trials = 10;

  Kkt kkt_;
  Deadline deadline_;
  double gain_ = 1;
  double unit_ = 1;
  double balance_ = 1;
  Doubles inverse_row_weights_, column_weights_, weights_, shift_;
};

}  // namespace defbal::detail
