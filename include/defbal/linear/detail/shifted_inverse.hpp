#pragma once

#include <optional>
#include <utility>

#include "defbal/linear/normal_system.hpp"

namespace defbal::detail {

/// Solves (H + cI) x = rhs to working precision, and keeps the factor until c changes.
template <std::floating_point Scalar, class Hessian>
class ShiftedInverse {
 public:
  void set_deadline(const Deadline& deadline) { system().set_deadline(deadline); }

  /// Says that H has new values.
  void forget() { c_ = 0; }

  /// x holds a guess.
  void solve(Hessian& hessian, Scalar c, const Vector<Scalar>& rhs, Vector<Scalar>& x) {
    Identity identity(rhs.size());
    if (c_ == 0) {
      system().forget();
      system().set_weights(hessian, identity, Vector<Scalar>::Ones(rhs.size()));
    }
    if (std::exchange(c_, 0) != c) system().factor(hessian, identity, c);
    c_ = c;
    system().solve(hessian, identity, rhs, 0, x);
  }

 private:
  using System = NormalSystem<Scalar, Hessian, Identity>;

  System& system() { return system_ ? *system_ : system_.emplace(); }

  std::optional<System> system_;  // Making and moving one would slow the smallest solves down.
  Scalar c_ = 0;
};

}  // namespace defbal::detail
