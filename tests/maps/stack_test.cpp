#include "defbal/linear/stack.hpp"

#include <Eigen/SparseCore>
#include <initializer_list>
#include <limits>

#include "defbal/linear/differences_1d.hpp"
#include "defbal/linear/differences_2d.hpp"
#include "maps/map_checks.hpp"

namespace defbal::test {
namespace {

Eigen::MatrixXd stacked(std::initializer_list<Eigen::MatrixXd> parts) {
  Eigen::MatrixXd result(0, parts.begin()->cols());
  for (const Eigen::MatrixXd& part : parts) {
    result.conservativeResize(result.rows() + part.rows(), Eigen::NoChange);
    result.bottomRows(part.rows()) = part;
  }
  return result;
}

}  // namespace

TEMPLATE_TEST_CASE("Stack equals its parts on top of one another", "[maps]", float, double) {
  const Eigen::MatrixXd a = Random(5).matrix(3, 6).cwiseMax(0);
  const Eigen::MatrixXd identity = Eigen::MatrixXd::Identity(6, 6);
  const detail::Matrix<TestType>& dense = a.cast<TestType>();
  const Eigen::SparseMatrix<TestType> sparse = dense.sparseView();

  SECTION("with a dense part, its matrix is dense") {
    const Stack stack{Identity{}, dense, sparse};
    STATIC_REQUIRE(detail::DenseMatrix<decltype(stack.matrix())>);
    check_map(stack, stacked({identity, a, a}));
  }
  SECTION("with only sparse parts, its matrix is sparse") {
    const Stack stack{sparse, Identity{}, Differences1D<TestType>{6}};
    STATIC_REQUIRE(detail::SparseMatrix<decltype(stack.matrix())>);
    check_map(stack, stacked({a, identity, differences_1d_matrix(6)}));
  }
  SECTION("with a matrix-free part, it has no matrix") {
    const Stack stack{Stack{dense, Differences2D<TestType>{2, 3}}, Identity{}};
    STATIC_REQUIRE(!detail::ExplicitMap<decltype(stack)>);
    check_map(stack, stacked({a, differences_2d_matrix(2, 3), identity}));
  }
}

TEST_CASE("Stack views a named matrix and owns a temporary", "[maps]") {
  Eigen::MatrixXd named = Eigen::MatrixXd::Ones(1, 2);
  const Stack stack{named, Eigen::MatrixXd(2 * named)};
  named *= 5;
  check_map(stack, stacked({named, Eigen::MatrixXd::Constant(1, 2, 2)}));
}

TEST_CASE("Stack rejects parts that do not fit", "[maps]") {
  Eigen::MatrixXd a = Eigen::MatrixXd::Ones(2, 3);
  const Eigen::MatrixXd b = Eigen::MatrixXd::Ones(2, 4);
  CHECK(mentions(rejection([&] { Stack{a, b}; }),
                 "part 1 of Stack is 4, but that of the parts above is 3"));
  CHECK(mentions(rejection([] { Stack{Identity{}, Identity{}}; }), "write Identity{n}"));
  a(1, 2) = std::numeric_limits<double>::quiet_NaN();
  CHECK(mentions(rejection([&] { Stack{a, a}; }), "a part of Stack has a NaN"));
}

}  // namespace defbal::test
