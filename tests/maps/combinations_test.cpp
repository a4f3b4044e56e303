#include <Eigen/SparseCore>
#include <vector>

#include "defbal/linear/adjoint.hpp"
#include "defbal/linear/composition.hpp"
#include "defbal/linear/differences_1d.hpp"
#include "defbal/linear/differences_2d.hpp"
#include "defbal/linear/kronecker.hpp"
#include "defbal/linear/linear_operator.hpp"
#include "defbal/linear/selection.hpp"
#include "defbal/linear/stack.hpp"
#include "maps/map_checks.hpp"

namespace defbal::test {
namespace {

Eigen::MatrixXd kronecker_matrix(const Eigen::MatrixXd& a, const Eigen::MatrixXd& b) {
  Eigen::MatrixXd result(a.rows() * b.rows(), a.cols() * b.cols());
  for (Index i = 0; i < result.rows(); ++i) {
    for (Index j = 0; j < result.cols(); ++j) {
      result(i, j) = a(i / b.rows(), j / b.cols()) * b(i % b.rows(), j % b.cols());
    }
  }
  return result;
}

template <detail::Storage Kind, std::copy_constructible Map>
void check_stored_as(const Map& map, const Eigen::MatrixXd& expected) {
  STATIC_REQUIRE(detail::storage_of<Map>() == Kind);
  check_map(map, expected);
}

}  // namespace

TEST_CASE("Maps made of maps equal their matrices, and have entries if the parts do", "[maps]") {
  using enum detail::Storage;
  const Eigen::MatrixXd a = Random(5).matrix(3, 6).cwiseMax(0);
  const Eigen::MatrixXd b = Random(6).matrix(4, 2);
  const Eigen::MatrixXd two = Eigen::MatrixXd::Identity(2, 2);
  const Eigen::SparseMatrix<double> sparse_a = a.sparseView();
  const Differences2D grid{2, 3};
  const Eigen::MatrixXd grid_matrix = differences_2d_matrix(2, 3);

  SECTION("Adjoint") {
    check_stored_as<dense>(Adjoint{a}, a.transpose());
    check_stored_as<sparse>(Adjoint{Adjoint{sparse_a}}, a);
    check_stored_as<none>(Adjoint{grid}, grid_matrix.transpose());
  }
  SECTION("Composition") {
    check_stored_as<dense>(Composition{Differences1D{3}, a}, differences_1d_matrix(3) * a);
    check_stored_as<sparse>(Composition{sparse_a, Differences1D{7}}, a * differences_1d_matrix(7));
    check_stored_as<none>(Composition{grid, a.transpose()}, grid_matrix * a.transpose());
  }
  SECTION("Kronecker") {
    check_stored_as<dense>(Kronecker{a, b}, kronecker_matrix(a, b));
    check_stored_as<sparse>(Kronecker{b, Identity{2}}, kronecker_matrix(b, two));
    check_stored_as<sparse>(Kronecker{Identity{2}, sparse_a}, kronecker_matrix(two, a));
    check_stored_as<sparse>(Kronecker{sparse_a, Differences1D{3}},
                            kronecker_matrix(a, differences_1d_matrix(3)));
    check_stored_as<none>(Kronecker{grid, b}, kronecker_matrix(grid_matrix, b));
  }
  SECTION("LinearOperator") {
    const auto product = [&](VectorIn<double> x, VectorOut<double> out) { out.noalias() = a * x; };
    const auto adjoint = [&](const auto& y, auto out) { out.noalias() = a.transpose() * y; };
    check_stored_as<none>(LinearOperator{3, 6, product, adjoint}, a);
    check_stored_as<none>(LinearOperator{Kronecker{a, b}}, kronecker_matrix(a, b));
    check_stored_as<none>(LinearOperator{2 * a}, 2 * a);
    check_stored_as<none>(LinearOperator{Eigen::SparseMatrix<double>(a.sparseView())}, a);

    Eigen::MatrixXd named = a;
    const LinearOperator view{named};
    named *= 3;
    check_stored_as<none>(view, named);
  }
}

TEST_CASE("Selection takes entries in any order, and more than once", "[maps]") {
  Eigen::MatrixXd expected = Eigen::MatrixXd::Zero(3, 4);
  expected(0, 3) = expected(1, 0) = expected(2, 3) = 1;
  check_map(Selection{{3, 0, 3}, 4}, expected);
  check_map(Selection{std::vector<std::size_t>{3, 0, 3}, 4}, expected);
  check_map(Selection<float>{Eigen::Vector3i(3, 0, 3), 4}, expected);
}

TEST_CASE("A Stack of identities and one map with a solve has a solve", "[maps]") {
  const Stack stack{Identity{}, Differences2D{2, 3}, Identity{}};
  STATIC_REQUIRE(HasNormalSolve<decltype(Stack(stack)), double>);
  STATIC_REQUIRE(!HasNormalSolve<Stack<Differences2D<>, Differences2D<>>, double>);
  CHECK(check_operator(stack).passed());
}

TEST_CASE("Maps made of maps reject what does not fit", "[maps]") {
  const Eigen::MatrixXd a = Eigen::MatrixXd::Ones(200, 300);
  CHECK(mentions(rejection([&] { Composition{a, a}; }), "rows of B of Composition is 200"));
  CHECK(mentions(rejection([&] { Kronecker{a, Identity{}}; }), "B of Kronecker has no size"));
  CHECK(mentions(rejection([&] { Kronecker{a, a}.matrix(); }), "wrapped in LinearOperator"));
  CHECK(mentions(rejection([] { Selection{{0, 4}, 4}; }), "indices of Selection"));
  CHECK(mentions(rejection([] { Selection{{-1}, 4}; }), "indices of Selection"));
  CHECK(mentions(rejection([] { LinearOperator<>{2, 2, {}, {}}; }), "empty function"));
}

}  // namespace defbal::test
