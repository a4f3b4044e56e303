#pragma once

#include "defbal/functions/second_order_cone.hpp"
#include "defbal/functions/translated.hpp"
#include "support/known_status.hpp"
#include "support/problems.hpp"

namespace defbal::test {

inline auto cone_problem(const KnownProgram& program) {
  return Problem{
      Quadratic{MatrixXd(program.P), program.q},
      SeparableSum{Box{program.lower, program.upper}, Translated{SecondOrderCone{}, program.apex}},
      program.all_rows()};
}

inline auto float_qp(const Qp& qp) {
  using Eigen::MatrixXf;
  using Eigen::VectorXf;
  return Problem{Quadratic{MatrixXf(qp.P.cast<float>()), VectorXf(qp.q.cast<float>())},
                 Box{VectorXf(qp.lower.cast<float>()), VectorXf(qp.upper.cast<float>())},
                 MatrixXf(qp.M.cast<float>())};
}

}  // namespace defbal::test
