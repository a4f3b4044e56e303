#pragma once

#include <utility>

#include "defbal/linear/normal_system.hpp"

namespace defbal::detail {

/// Solves (H + cI) x = rhs to working precision, and keeps the factor until c changes.
template <std::floating_point Scalar, class Hessian>
class ShiftedInverse {
 public:
  void set_deadline(const Deadline& deadline) { system_.set_deadline(deadline); }

  /// x holds a guess.
  void solve(Hessian& hessian, Scalar c, const Vector<Scalar>& rhs, Vector<Scalar>& x) {
    Identity identity(rhs.size());
    if (c_ == 0) system_.set_weights(hessian, identity, Vector<Scalar>::Ones(rhs.size()));
    if (std::exchange(c_, 0) != c) system_.factor(hessian, identity, c);
    c_ = c;
    system_.solve(hessian, identity, rhs, 0, x);
  }

 private:
  NormalSystem<Scalar, Hessian, Identity> system_;
  Scalar c_ = 0;
};

}  // namespace defbal::detail
