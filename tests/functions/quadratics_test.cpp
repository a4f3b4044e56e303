#include <Eigen/SparseCore>

#include "defbal/functions/least_squares.hpp"
#include "defbal/functions/linear.hpp"
#include "defbal/functions/quadratic.hpp"
#include "defbal/functions/zero.hpp"
#include "functions/examples.hpp"
#include "functions/harness.hpp"

namespace defbal::test {

TEMPLATE_TEST_CASE("The quadratic functions pass the harness", "[functions]", float, double) {
  using T = TestType;
  const Vector<T> q = column<T>({1, -2, 0, 0.5, 3});
  const detail::Matrix<T> wide = seeded_matrix<T>(3, 5) / 2;
  const detail::Matrix<T> tall = wide.transpose();
  const detail::Matrix<T> singular = tall * wide;
  SECTION("Zero") { check_function(Zero<T>{}, 4, {.smooth = true, .separable = true}); }
  SECTION("Linear") { check_function(Linear{q}, 5, {.smooth = true, .separable = true}); }
  SECTION("Quadratic") { check_function(Quadratic{singular, q, 2}, 5, {.smooth = true}); }
  SECTION("tall LeastSquares") { check_function(LeastSquares{tall, q}, 3, {.smooth = true}); }
  SECTION("wide LeastSquares") {
    check_function(LeastSquares{wide, column<T>({1, 0, -2})}, 5, {.smooth = true});
  }
}

TEST_CASE("The quadratic functions pass the harness with sparse matrices", "[functions]") {
  const Vector<double> q = column({1, -2, 0, 0.5, 3});
  const Eigen::MatrixXd dense = seeded_matrix<double>(3, 5).cwiseMax(0);
  const Eigen::SparseMatrix<double> wide = dense.sparseView();
  const Eigen::SparseMatrix<double> tall = wide.transpose();
  const Eigen::SparseMatrix<double> singular = tall * wide;
  SECTION("Quadratic") { check_function(Quadratic{singular, q}, 5, {.smooth = true}); }
  SECTION("tall LeastSquares") { check_function(LeastSquares{tall, q}, 3, {.smooth = true}); }
  SECTION("wide LeastSquares") {
    check_function(LeastSquares{wide, column({1, 0, -2})}, 5, {.smooth = true});
  }
}

TEST_CASE("The quadratic functions match their formulas", "[functions]") {
  const Vector<double> x = column({3, -4});
  const Eigen::MatrixXd twice = 2 * Eigen::MatrixXd::Identity(2, 2);
  CHECK(Zero{}.value(x) == 0);
  CHECK(Linear{column({2, 1})}.value(x) == 2);
  CHECK(Quadratic{twice, column({2, 1}), 10}.value(x) == 37);
  CHECK(LeastSquares{twice, column({2, -8})}.value(x) == 8);
}

}  // namespace defbal::test
