#pragma once

#include <cmath>

#include "defbal/core/subproblem.hpp"

namespace defbal {

/// What becomes of FISTA's counter t when a new subproblem begins.
enum class Momentum {
  carried,    ///< It runs on. This is what reproduces the paper's tables.
  restarted,  ///< It returns to 1, as Algorithm 2 is printed.
};

namespace detail {

template <AnyProblem P>
class FistaStepper {
 public:
  using Scalar = typename P::Scalar;

  FistaStepper(double a, Momentum momentum) : a_(a), momentum_(momentum) {}

  void begin(Subproblem<P>& sub) {
    y_ = sub.z;
    if (sub.is_first || momentum_ == Momentum::restarted) {
      j_ = 1;
      t_ = 1;
    }
  }

  void step(Subproblem<P>& sub) {
    previous_z_ = sub.z;
    sub.sweep(y_);
    const double next_t = (static_cast<double>(j_++) + a_ - 1) / a_;
    y_ = sub.z + static_cast<Scalar>((t_ - 1) / next_t) * (sub.z - previous_z_);
    t_ = next_t;
  }

 private:
  double a_;
  Momentum momentum_;
  long j_ = 1;
  double t_ = 1;
  Vector<Scalar> y_, previous_z_;
};

}  // namespace detail

/// Alternating minimisation with the momentum of Chambolle and Dossal (the paper's Algorithm 2):
///
///     t_(j+1) = (j + a - 1) / a,    y = z_(j+1) + (t_j - 1) / t_(j+1) (z_(j+1) - z_j).
///
///     Solver solver{problem, AdaptiveRelaxation{}, FistaCd{.a = 4}};
struct FistaCd {
  double a = 3;  ///< Greater than 2.
  Momentum momentum = Momentum::carried;

  static constexpr const char* name = "fista-cd";
  template <class P>
  static constexpr bool takes = Subproblem<P>::has_x_update;

  void validate() const {
    detail::require(a > 2 && std::isfinite(a), "the parameter a of FistaCd", "finite and above 2",
                    a);
  }

  template <detail::AnyProblem P>
  detail::FistaStepper<P> stepper(const Subproblem<P>& /*sub*/) const {
    return {a, momentum};
  }
};

}  // namespace defbal
