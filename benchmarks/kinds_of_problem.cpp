// One sparse QP by `solve`, or with FOUR_KINDS also a dense LP, a second-order cone program and a
// semidefinite one. scripts/compile_time.py times its compilation.
#include <defbal/defbal.hpp>

int main() try {
  using namespace defbal;
  const Eigen::VectorXd q = Eigen::Vector4d(-2, 1, 1, 3);
  const Eigen::SparseMatrix<double> P = Eigen::MatrixXd::Identity(4, 4).sparseView();
  const Eigen::SparseMatrix<double> M = Eigen::MatrixXd::Ones(1, 4).sparseView();
  bool solved = solve(Problem{Quadratic{P, q}, Box{0, 1}, M}).status == Status::converged;

#ifdef FOUR_KINDS
  const Eigen::MatrixXd A = Eigen::MatrixXd::Random(6, 4);
  solved &= solve(Problem{Linear{q}, Box{-1, 1}, A}).status == Status::converged;

  const Eigen::VectorXd shift = -Eigen::VectorXd::Unit(6, 0);
  const Translated cone{SecondOrderCone{}, shift};
  solved &= solve(Problem{Quadratic{P, q}, cone, A}).status == Status::converged;

  const Eigen::VectorXd lower = Eigen::Vector4d(1, -HUGE_VAL, -HUGE_VAL, 1);
  const Eigen::VectorXd upper = lower.cwiseAbs();
  solved &=
      solve(Problem{PlusLinear{PsdCone{2}, q}, Box{lower, upper}}).status == Status::converged;
#endif
  return solved ? 0 : 1;
} catch (const std::exception&) {
  return 2;
}
