#pragma once

#include "support/cone_problems.hpp"
#include "support/known_status.hpp"

namespace defbal::test {

inline auto cone_problem(const KnownProgram& program) {
  return Problem{
      Quadratic{MatrixXd(program.P), program.q},
      SeparableSum{Box{program.lower, program.upper}, Translated{SecondOrderCone{}, program.apex}},
      program.all_rows()};
}

/// With any cone.
inline ConicProblem in_blocks(const KnownProgram& program) {
  AllCones g;
  g.add(Box{program.lower, program.upper});
  VectorXd shift = VectorXd::Zero(program.M.rows() + program.C.rows());
  shift.tail(program.C.rows()) = program.apex;
  return conic_qp({program.P, program.q, program.all_rows(), shift, {program.cone}}, g);
}

inline auto float_qp(const Qp& qp) {
  using Eigen::MatrixXf;
  using Eigen::VectorXf;
  return Problem{Quadratic{MatrixXf(qp.P.cast<float>()), VectorXf(qp.q.cast<float>())},
                 Box{VectorXf(qp.lower.cast<float>()), VectorXf(qp.upper.cast<float>())},
                 MatrixXf(qp.M.cast<float>())};
}

}  // namespace defbal::test
