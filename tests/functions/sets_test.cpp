#include <Eigen/SparseCore>

#include "defbal/functions/affine_set.hpp"
#include "defbal/functions/box.hpp"
#include "defbal/functions/half_space.hpp"
#include "defbal/functions/l1_ball.hpp"
#include "defbal/functions/l2_ball.hpp"
#include "defbal/functions/non_negative.hpp"
#include "defbal/functions/rotated_second_order_cone.hpp"
#include "defbal/functions/second_order_cone.hpp"
#include "defbal/functions/simplex.hpp"
#include "functions/examples.hpp"
#include "functions/harness.hpp"

namespace defbal::test {

TEMPLATE_TEST_CASE("The sets pass the harness", "[functions]", float, double) {
  using T = TestType;
  const Expected set{.indicator = true};
  const Expected separable_set{.separable = true, .indicator = true};
  SECTION("NonNegative") { check_function(NonNegative<T>{}, 6, separable_set); }
  SECTION("Box") {
    check_function(Box{T(-0.5), T(1)}, 6, separable_set);
    check_function(
        Box{column<T>({-no_bound, 1, -2, -no_bound, 0}), column<T>({0, 1, 3, no_bound, no_bound})},
        5, separable_set);
  }
  for (const Index size : {1, 2, 20}) {
    DYNAMIC_SECTION("SecondOrderCone " << size) { check_function(SecondOrderCone<T>{}, size, set); }
    DYNAMIC_SECTION("RotatedSecondOrderCone " << size + 1) {
      check_function(RotatedSecondOrderCone<T>{}, size + 1, set);
    }
    for (const T extent : {T(0), T(1e-20), T(1.5)}) {
      DYNAMIC_SECTION("L1Ball " << size << ' ' << extent) {
        check_function(L1Ball{extent}, size, set);
      }
      DYNAMIC_SECTION("L2Ball " << size << ' ' << extent) {
        check_function(L2Ball{extent}, size, set);
      }
      DYNAMIC_SECTION("Simplex " << size << ' ' << extent) {
        check_function(Simplex{extent}, size, set);
      }
      DYNAMIC_SECTION("HalfSpace " << size << ' ' << extent) {
        check_function(HalfSpace{Vector<T>(seeded_matrix<T>(size, 1)), -extent}, size, set);
        check_function(HalfSpace{Vector<T>(Vector<T>::Ones(size)), extent}, size, set);
      }
    }
  }
}

TEMPLATE_TEST_CASE("AffineSet passes the harness", "[functions]", float, double) {
  using T = TestType;
  const auto check = [](const detail::Matrix<T>& a) {
    for (const T scale : {T(0), T(1)}) {
      const Vector<T> solution = scale * Vector<T>::LinSpaced(a.cols(), -1, 2);
      AffineSet set{a, Vector<T>(a * solution)};
      CHECK(set.value(solution) == 0);
      check_function(set, a.cols(), {.indicator = true});
    }
  };
  detail::Matrix<T> a = seeded_matrix<T>(4, 9);
  SECTION("independent rows") { check(a); }
  SECTION("one point") { check(seeded_matrix<T>(3, 3)); }
  SECTION("more rows than columns") { check(seeded_matrix<T>(7, 2)); }
  SECTION("no constraint") { check(detail::Matrix<T>::Zero(2, 3)); }
  SECTION("dependent, zero and badly scaled rows") {
    a.row(2) = a.row(0) / 3 - a.row(1);
    a.row(3).setZero();
    a.row(0) *= T(1e12);
    a.row(1) *= T(1e-12);
    check(a);
  }
}

TEST_CASE("The sets match their formulas, with the bounds last set", "[functions]") {
  const Vector<double> v = column({3, -4});
  const auto check = [&v](auto set, const Vector<double>& nearest) {
    CHECK(agree(prox_of(set, v), nearest));
    CHECK(set.value(nearest) == 0);
    CHECK(set.value(nearest + 1e-9 * (v - nearest)) == no_bound);
  };
  check(NonNegative{}, column({3, 0}));
  check(SecondOrderCone{}, column({3.5, -3.5}));

  Box box{0, 1};
  box.set_bounds(-no_bound, column({2, no_bound}));
  check(box, column({2, -4}));

  L1Ball diamond{};
  diamond.set_radius(3);
  check(diamond, column({1, -2}));

  L2Ball disc{};
  disc.set_radius(2.5);
  check(disc, column({1.5, -2}));

  Simplex simplex{};
  simplex.set_total(9);
  check(simplex, column({8, 1}));
  CHECK(simplex.value(column({10, -1})) == no_bound);

  HalfSpace half{column({2, -2}), 0};
  half.set_b(2);
  check(half, column({0, -1}));

  const Eigen::SparseMatrix<double> sums = Eigen::MatrixXd::Ones(2, 2).sparseView();
  AffineSet line{sums, column({0, 0})};
  line.set_b(column({1, 1}));
  check(line, column({4, -3}));
}

TEST_CASE("RotatedSecondOrderCone is the set of 2uv >= |y|^2 with u, v >= 0", "[functions]") {
  const RotatedSecondOrderCone cone{};
  const Vector<double> boundary = column({12.5, 1, 3, 4});
  const Vector<double> normal = column({-1, -12.5, 3, 4});
  CHECK(agree(prox_of(cone, Vector<double>(boundary + 2 * normal)), boundary));
  CHECK(cone.value(boundary) == 0);
  CHECK(cone.value(boundary + 1e-9 * normal) == no_bound);
  CHECK(cone.value(column({-1, -1, 0})) == no_bound);
  CHECK(agree(prox_of(cone, column({3, -4})), column({3, 0})));
  CHECK(prox_of(cone, column({1e-20, 1, 0})) == column({1e-20, 1, 0}));
}

TEST_CASE("Simplex keeps a small total beside large entries", "[functions]") {
  CHECK(agree(prox_of(Simplex{}, column({1e30, 1e30, 0})), column({0.5, 0.5, 0})));
  CHECK(agree(prox_of(L1Ball{}, column({1e30, -1e30, 0})), column({0.5, -0.5, 0})));
}

TEST_CASE("Simplex stays accurate on a long vector of floats", "[functions]") {
  const Vector<float> v = 1e-5F * seeded_matrix<float>(100000, 1);
  CHECK(prox_of(Simplex<float>{}, v).cast<double>().sum() == Approx(1).epsilon(1e-6));
}

TEST_CASE("The sets reject bad arguments", "[functions]") {
  CHECK_REJECTS("bound of Box in entry 1", Box{column({0, 2}), 1});
  CHECK_REJECTS("lower bound of Box", Box{no_number, 1});
  CHECK_REJECTS("upper bound of Box", Box{0, no_number});
  CHECK_REJECTS("lower bound of Box", Box{no_bound, no_bound});
  CHECK_REJECTS("upper bound of Box", Box{-no_bound, -no_bound});
  CHECK_REJECTS("is 2, but that of the upper bound is 1", Box{column({0, 0}), column({1})});
  CHECK_REJECTS("radius of L1Ball", L1Ball{-1});
  CHECK_REJECTS("radius of L2Ball", L2Ball{no_number});
  CHECK_REJECTS("total of Simplex", Simplex{-1});
  CHECK_REJECTS("argument of Simplex", prox_of(Simplex{}, column({})));
  CHECK_REJECTS("argument of SecondOrderCone", prox_of(SecondOrderCone{}, column({})));
  CHECK_REJECTS("of RotatedSecondOrderCone", prox_of(RotatedSecondOrderCone{}, column({1})));
  CHECK_REJECTS("norm of a of HalfSpace", HalfSpace{column({0, 0}), 1});
  CHECK_REJECTS("a of HalfSpace has a NaN", HalfSpace{column({1, no_number}), 1});
  CHECK_REJECTS("b / |a| of HalfSpace", HalfSpace{column({1, 1}), no_number});

  Eigen::MatrixXd a = Eigen::MatrixXd::Ones(2, 3);
  CHECK_REJECTS("is 1, but the number of rows of A is 2", AffineSet{a, column({1})});
  CHECK_REJECTS("from the range of A", AffineSet{a, column({1, 2})});
  CHECK_REJECTS("b of AffineSet has a NaN", AffineSet{a, column({1, no_number})});
  a(1, 2) = no_bound;
  CHECK_REJECTS("row 1, column 2", AffineSet{a, column({1, 1})});
}

TEST_CASE("A rejected setter leaves the set as it was", "[functions]") {
  Box box{0, 1};
  CHECK_REJECTS("bound of Box", box.set_bounds(3, 2));
  CHECK(agree(prox_of(box, column({-5, 5})), column({0, 1})));

  AffineSet line{Eigen::MatrixXd(Eigen::MatrixXd::Ones(2, 2)), column({2, 2})};
  CHECK_REJECTS("from the range of A", line.set_b(column({1, 2})));
  CHECK(agree(prox_of(line, column({0, 0})), column({1, 1})));
}

}  // namespace defbal::test
