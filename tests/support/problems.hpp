#pragma once

#include <Eigen/SparseCore>
#include <vector>

#include "defbal/functions/box.hpp"
#include "defbal/functions/l1_norm.hpp"
#include "defbal/functions/least_squares.hpp"
#include "defbal/functions/quadratic.hpp"
#include "support/catch.hpp"
#include "support/erased.hpp"
#include "support/known_lasso.hpp"
#include "support/known_qp.hpp"
#include "support/methods.hpp"

// The few types of Problem that the solver's tests share. Each owns its matrices.
namespace defbal::test {

using Eigen::MatrixXd;
using Eigen::VectorXd;
using Sparse = Eigen::SparseMatrix<double>;

inline Sparse sparse(const MatrixXd& matrix) { return matrix.sparseView(); }

inline auto squares(const Lasso& lasso) { return LeastSquares{MatrixXd(lasso.A), lasso.b}; }

inline auto ready_made(const Lasso& lasso) { return Problem{squares(lasso), L1Norm{lasso.nu}}; }

inline auto in_float(const Lasso& lasso) {
  return Problem{
      LeastSquares{Eigen::MatrixXf(lasso.A.cast<float>()), Eigen::VectorXf(lasso.b.cast<float>())},
      L1Norm{static_cast<float>(lasso.nu)}};
}

inline auto with_own_g(const Lasso& lasso) {
  return Problem{squares(lasso), erased(L1Norm{lasso.nu})};
}

/// Without values, gradients or sizes.
inline auto from_proxes(const Lasso& lasso) {
  return Problem{prox_of(squares(lasso)), prox_of(L1Norm{lasso.nu}), Identity{lasso.A.cols()}};
}

inline auto dense_qp(const Qp& qp) {
  return Problem{Quadratic{MatrixXd(qp.P), qp.q}, Box{qp.lower, qp.upper}, MatrixXd(qp.M)};
}

inline auto sparse_qp(const Qp& qp) {
  return Problem{Quadratic{sparse(qp.P), qp.q}, Box{qp.lower, qp.upper}, sparse(qp.M)};
}

inline auto matrix_free_qp(const Qp& qp) {
  return Problem{Quadratic{MatrixFree(qp.P), qp.q}, Box{qp.lower, qp.upper}, MatrixFree(qp.M)};
}

/// The methods that a problem admits.
template <detail::AnyProblem P>
std::vector<Method<P>> methods_for(const P& /*problem*/) {
  return all_methods<P>();
}

using Check = std::function<void(const Result<>&)>;

/// Checks the result of every method, and of `solve`.
template <detail::AnyProblem P>
void check_methods(const P& problem, const Check& check, const Options<>& options = {},
                   const WarmStart<>& start = {}) {
  std::vector<Method<P>> methods = methods_for(problem);
  methods.push_back(planned_method<P>());
  for (const Method<P>& method : methods) {
    const Result<> result = method.solve(problem, options, start);
    CAPTURE(method.name, to_string(result.status), result.inner_iterations, result.x);
    check(result);
  }
}

/// In each form of the problem, since the stopping test and Newton's method differ between them.
inline void check_lasso(const Lasso& lasso, const Check& check, const Options<>& options = {}) {
  const char* form = "ready-made functions";
  const Check labelled = [&](const Result<>& result) {
    CAPTURE(form);
    check(result);
  };
  check_methods(ready_made(lasso), labelled, options);
  form = "a user's g";
  check_methods(with_own_g(lasso), labelled, options);
  form = "two proxes";
  check_methods(from_proxes(lasso), labelled, options);
}

inline void check_qp(const Qp& qp, const Check& check, const Options<>& options = {},
                     const WarmStart<>& start = {}) {
  const char* form = "dense";
  const Check labelled = [&](const Result<>& result) {
    CAPTURE(form);
    check(result);
  };
  check_methods(dense_qp(qp), labelled, options, start);
  form = "sparse";
  check_methods(sparse_qp(qp), labelled, options, start);
  form = "matrix-free";
  check_methods(matrix_free_qp(qp), labelled, options, start);
}

inline Check converges_to(const VectorXd& x, double accuracy = 1e-4) {
  return [=](const Result<>& result) {
    CHECK(result.status == Status::converged);
    CHECK(distance(result.x, x) <= accuracy);
  };
}

/// For a program with many solutions.
inline Check solves(const Qp& qp, double accuracy = 1e-4) {
  return [=](const Result<>& result) {
    CHECK(result.status == Status::converged);
    CHECK(qp.violation(result.x) <= accuracy);
    CHECK(qp.objective(result.x) == Approx(qp.objective(qp.x)).margin(accuracy));
  };
}

inline Check ends_as(Status status) {
  return [=](const Result<>& result) {
    CHECK(result.status == status);
    CHECK(result.x.allFinite());
  };
}

/// A callback that only looks.
inline auto watching(std::function<void(const Iterate<>&)> look) {
  return [look = std::move(look)](const Iterate<>& at) {
    look(at);
    return Decision::proceed;
  };
}

}  // namespace defbal::test
