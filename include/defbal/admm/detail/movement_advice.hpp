#pragma once

#include <algorithm>
#include <cmath>
#include <optional>

#include "defbal/core/subproblem.hpp"
#include "defbal/penalty/detail/review_interval.hpp"

namespace defbal::detail {

/// ADMM does best when z and p / c move about equally far.
template <AnyProblem P>
class MovementAdvice {
 public:
  void begin(const Subproblem<P>& sub) {
    if (!sub.is_first) return;
    interval_ = {};
    mark(sub);
  }

  /// Those that no call of `advise` follows.
  void count_steps(long steps) { waited_ += static_cast<double>(steps); }

  std::optional<double> advise(const Progress& at, Subproblem<P>& sub) {
    if (++waited_ < interval_.steps()) return std::nullopt;
    z_ -= sub.z;
    p_ -= sub.p_bar;
    double ways[] = {squared_norm(z_), squared_norm(p_)};
    sub.problem.reduce(ways, 2);
    mark(sub);
    const double balance = std::sqrt(ways[1]) / (at.penalty * std::sqrt(ways[0]));
    const double factor = std::sqrt((std::min)(balance, most_imbalance / sub.imbalance));
    return at.penalty *
           interval_.noted(factor < 0.5 || factor > 2 ? std::clamp(factor, 0.1, 10.0) : 1);
  }

 private:
  /// A p that is not unique can drift on, and would raise c until s hardly falls.
  static constexpr double most_imbalance = 30;

  void mark(const Subproblem<P>& sub) {
    z_ = sub.z;
    p_ = sub.p_bar;
    waited_ = 0;
  }

  ReviewInterval interval_;
  double waited_ = 0;
  Vector<typename P::Scalar> z_, p_;
};

}  // namespace defbal::detail
