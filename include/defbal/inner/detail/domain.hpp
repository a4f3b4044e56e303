#pragma once

#include <stdexcept>

#include "defbal/core/subproblem.hpp"

namespace defbal::detail {

struct OutsideDomain : std::invalid_argument {
  OutsideDomain()
      : std::invalid_argument(
            "defbal: f is not finite at the start, nor at all ones: give a warm start with an x in "
            "its domain") {}
};

/// A method that takes gradients starts in the domain of f: at the given x, or else at all ones.
template <AnyProblem P>
void enter_domain(Subproblem<P>& sub) {
  if (sub.problem.f_offers().quadratic) return;
  if (admits<typename P::Scalar>(sub.problem.f(), sub.x)) return;
  if (admits<typename P::Scalar>(sub.problem.f(), sub.x.setOnes())) return;
  throw OutsideDomain();
}

}  // namespace defbal::detail
