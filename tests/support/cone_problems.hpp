#pragma once

#include "defbal/functions/absolute_power.hpp"
#include "defbal/functions/blocks.hpp"
#include "defbal/functions/exponential_cone.hpp"
#include "defbal/functions/huber.hpp"
#include "defbal/functions/kullback_leibler.hpp"
#include "defbal/functions/l2_ball.hpp"
#include "defbal/functions/log_sum_exp_set.hpp"
#include "defbal/functions/negative_entropy.hpp"
#include "defbal/functions/negative_log.hpp"
#include "defbal/functions/plus_linear.hpp"
#include "defbal/functions/power_cone.hpp"
#include "defbal/functions/psd_cone.hpp"
#include "defbal/functions/rotated_second_order_cone.hpp"
#include "defbal/functions/scaled.hpp"
#include "defbal/functions/second_order_cone.hpp"
#include "defbal/functions/translated.hpp"
#include "support/known_cones.hpp"
#include "support/problems.hpp"

// One type of Problem for every cone.
namespace defbal::test {

using RuledCone = Scaled<PlusLinear<SecondOrderCone<>>>;
using Terms = Blocks<NegativeLog<>, NegativeEntropy<>, KullbackLeibler<>, AbsolutePower<>>;
using RuledTerms = Scaled<PlusLinear<Terms>>;
using AllCones =
    Blocks<Box<>, SecondOrderCone<>, RotatedSecondOrderCone<>, L2Ball<>, PsdCone<>, L1Norm<>,
           Huber<>, RuledCone, ExponentialCone<>, PowerCone<>, LogSumExpSet<>, RuledTerms>;

inline void add_part(AllCones& g, const Part& part) {
  switch (part.set) {
    case Set::second_order:
      return g.add(SecondOrderCone{}, part.rows);
    case Set::rotated:
      return g.add(RotatedSecondOrderCone{}, part.rows);
    case Set::ball:
      return g.add(L2Ball{part.radius}, part.rows);
    case Set::semidefinite:
      return g.add(PsdCone{std::lround(std::sqrt(part.rows))});
    case Set::exponential:
      return g.add(ExponentialCone{});
    case Set::power:
      return g.add(PowerCone{power_exponent});
    case Set::log_sum_exp:
      return g.add(LogSumExpSet{}, part.rows);
    default:
      return g.add(Box{0.0, part.set == Set::zero ? 0 : inf}, part.rows);
  }
}

/// The blocks of `g` come before the parts of the program.
inline auto conic_qp(const ConicQp& program, AllCones g = {}) {
  for (const Part& part : program.parts) add_part(g, part);
  return Problem{Quadratic{sparse(program.P), program.q}, Translated{std::move(g), program.shift},
                 sparse(program.M)};
}

using ConicProblem = decltype(conic_qp({}));

inline auto interior_solver(const ConicProblem& problem) {
  return Solver{problem, AdaptiveRelaxation{}, InteriorPoint{}};
}

}  // namespace defbal::test
