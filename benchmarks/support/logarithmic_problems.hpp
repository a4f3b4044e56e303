#pragma once

#include <defbal/defbal.hpp>
#include <stdexcept>
#include <string>

// The problems of scripts/logarithmic_problems.py, in their natural form.
namespace bench {

/// `dense` has the entries of A, unless they are mostly zeros.
inline defbal::Result<> solve_logarithmic(const std::string& name,
                                          const Eigen::SparseMatrix<double>& A,
                                          const Eigen::MatrixXd& dense, const Eigen::VectorXd& b,
                                          double weight) {
  using namespace defbal;
  const Index n = A.cols();
  const Term budget{Box{1.0, 1.0}, Eigen::MatrixXd(Eigen::MatrixXd::Ones(1, n))};
  if (name.ends_with("geometric program")) {
    const auto terms = static_cast<Index>(weight);
    Blocks<LogSumExpSet<>> g;
    for (Index row = 0; row < A.rows(); row += terms) g.add(LogSumExpSet{}, terms);
    return solve(Problem{Linear{b.tail(n)}, Translated{std::move(g), -b.head(A.rows())}, A});
  }
  if (name == "betting") {
    const Index outcomes = A.rows() - n;
    return solve(Problem{NonNegative{}, Term{NegativeLog{b}, dense.topRows(outcomes)},
                         Term{L2Ball{weight}, dense.bottomRows(n)}, budget});
  }
  if (name == "trading") {
    const Translated cost{AbsolutePower{1.5, b.segment(n, n)}, b.segment(2 * n, n)};
    const PlusLinear own_risk{LeastSquares{b.tail(n).asDiagonal(), Eigen::VectorXd::Zero(n)},
                              -b.head(n)};
    return solve(
        Problem{own_risk, Term{SquaredL2Norm{}, A}, Term{cost}, Term{NonNegative{}}, budget});
  }
  if (name == "network utility")
    return solve(Problem{NegativeLog{b.tail(n)}, Box{-INFINITY, b.head(A.rows())}, A});
  throw std::invalid_argument("no such problem: " + name);
}

}  // namespace bench
