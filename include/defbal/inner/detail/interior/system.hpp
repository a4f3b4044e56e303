#pragma once

#include <algorithm>
#include <cmath>
#include <memory>

#include "defbal/core/detail/block.hpp"
#include "defbal/inner/detail/interior/kkt.hpp"
#include "defbal/inner/detail/interior/settings.hpp"

namespace defbal::detail {

/// The weights of proximal terms in x and in p, for the equilibrated system. They change no
/// solution.
struct Regularization {
  double primal = 0;
  double dual = 0;
};

/// The Newton systems of interior-point steps. Where rounding spoils a solve, the regularisation
/// grows until it no longer does.
template <std::same_as<double> Real>
class InteriorSystem {
 public:
  using Doubles = Vector<Real>;

  InteriorSettings settings;
  std::unique_ptr<InteriorKkt> kkt;
  Block cone_rows;
  double gain = 1;         ///< The typical length of a row of M.
  Doubles column_lengths;  ///< Empty unless they are far apart.
  Regularization regularization;

  /// Scales the system for a penalty of about this unit.
  void equilibrate(double unit) {
    unit_ = unit;
    kkt->equilibrate(unit, gain, column_lengths);
    inverse_row_weights_ = row_scales().cwiseAbs2().cwiseInverse();
    // The scaling of a cone is definite, so its rows need no penalty.
    inverse_row_weights_.segment(cone_rows.start, cone_rows.size).setZero();
    column_weights_ = unit * kkt->column_scales().cwiseAbs2().cwiseInverse();
  }

  void start(const Deadline& deadline) {
    deadline_ = deadline;
    kkt->set_deadline(deadline);
    regularization = {.primal = settings.first_regularization};
    balance_ = 1;
  }

  /// A z that grows without bound beside p would be held back by a regularisation in the unit.
  void balance_regularization(const Doubles& z, const Doubles& p) {
    if (settings.least_balance == 1) return;
    const double ratio = size_ratio(z, p);
    balance_ = std::isnan(ratio) ? 1 : std::clamp(ratio / unit_, settings.least_balance, 1.0);
  }

  /// |p| / |z| in the equilibrated system.
  double size_ratio(const Doubles& z, const Doubles& p) const {
    return p.cwiseQuotient(row_scales()).norm() / z.cwiseProduct(row_scales()).norm();
  }

  double unit() const { return unit_; }
  const Deadline& deadline() const { return deadline_; }
  const Doubles& row_scales() const { return kkt->row_scales(); }
  /// Row i has the penalty c over this.
  const Doubles& inverse_row_weights() const { return inverse_row_weights_; }
  /// What a primal regularisation of 1 adds to the Hessian.
  const Doubles& column_weights() const { return column_weights_; }

  /// Factors, and calls `solve`, which returns the error of its last solution. If that is poor, as
  /// it is after a factorisation that broke down, it does both again with more regularisation.
  template <std::invocable Solve>
  void factor_for(double c, const Doubles& inverse_curvatures, int trials, Solve solve) {
    double static_regularization = settings.static_regularization;
    for (int trial = 0; trial < trials; ++trial) {
      const double inverse_c = 1 / c + regularization.dual / unit_;
      weights_ = (inverse_c * inverse_row_weights_ + inverse_curvatures).cwiseInverse();
      shift_ = balance_ * regularization.primal * column_weights_;
      kkt->factor(weights_, shift_, static_regularization);
      if (solve() < settings.poor_solve || deadline_.has_passed()) break;
      static_regularization *= settings.primal_growth;
      regularization.primal *= settings.primal_growth;
      regularization.dual += (settings.dual_growth - 1) * inverse_c * unit_;
    }
  }

  double solve(Doubles& top, Doubles& bottom, Doubles& dx, Doubles& dp) {
    return kkt->solve(top, bottom, settings.refinement_tolerance, dx, dp);
  }

  void solve_unrefined(const Doubles& top, const Doubles& bottom, Doubles& dx, Doubles& dp) {
    dx = top;
    dp = bottom;
    kkt->solve_in_place(dx, dp);
  }

  /// The regularisation falls with the gap, by `factor`. The primal one stops at a floor, unless it
  /// holds x back in a direction that the system hardly determines: the last step dx has then left
  /// an s whose product with x is not small beside the gap, which would close before x has arrived.
  void reduce_regularization(double factor, const Doubles& x, const Doubles& dx, double gap) {
    auto& [primal, dual] = regularization;
    const bool holds_back =
        gap > 0 && std::abs(shift_.cwiseProduct(dx).dot(x)) > settings.most_proximal_share * gap;
    const double floor = holds_back ? 0 : (std::min)(primal, settings.least_regularization);
    primal = (std::max)(floor, factor * primal);
    dual *= factor;
  }

 private:
  Deadline deadline_;
  double unit_ = 1;
  double balance_ = 1;
  Doubles inverse_row_weights_, column_weights_, weights_, shift_;
};

}  // namespace defbal::detail
