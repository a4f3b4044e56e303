#pragma once

#include <utility>

#include "defbal/core/types.hpp"

namespace defbal::detail {

/// Lets a gradient use the product of the value before it, as a line search asks for both at one
/// point. It does so only once, since a user's map may change between solves.
template <std::floating_point Scalar>
class LastArgument {
 public:
  void remember(const VectorIn<Scalar>& x) {
    x_ = x;
    is_fresh_ = true;
  }
  void forget() { is_fresh_ = false; }
  bool was(const VectorIn<Scalar>& x) {
    return std::exchange(is_fresh_, false) && x.size() == x_.size() && x == x_;
  }

 private:
  Vector<Scalar> x_;
  bool is_fresh_ = false;
};

}  // namespace defbal::detail
