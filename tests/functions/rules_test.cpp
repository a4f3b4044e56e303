#include "defbal/functions/box.hpp"
#include "defbal/functions/convex_conjugate.hpp"
#include "defbal/functions/huber.hpp"
#include "defbal/functions/l1_ball.hpp"
#include "defbal/functions/l1_norm.hpp"
#include "defbal/functions/l2_ball.hpp"
#include "defbal/functions/l2_norm.hpp"
#include "defbal/functions/least_squares.hpp"
#include "defbal/functions/linf_norm.hpp"
#include "defbal/functions/logistic.hpp"
#include "defbal/functions/non_negative.hpp"
#include "defbal/functions/plus_linear.hpp"
#include "defbal/functions/scaled.hpp"
#include "defbal/functions/separable_sum.hpp"
#include "defbal/functions/simplex.hpp"
#include "defbal/functions/squared_l2_norm.hpp"
#include "defbal/functions/translated.hpp"
#include "functions/examples.hpp"
#include "functions/harness.hpp"

namespace defbal::test {

TEMPLATE_TEST_CASE("The rules pass the harness", "[functions]", float, double) {
  using T = TestType;
  const Vector<T> b = column<T>({1, -2, 0.3, 4});
  const Logistic logistic{column<T>({1, -1, -1})};
  const Huber huber{T(0.7)};
  const L2Ball ball{T(0.5)};
  const Expected smooth{.smooth = true, .separable = true};
  SECTION("Scaled") {
    check_function(Scaled{huber, 2.5}, 4, smooth);
    check_function(Scaled{ball, 3}, 4, {.indicator = true});
  }
  SECTION("Translated") {
    check_function(Translated{huber, b}, 4, smooth);
    check_function(Translated{ball, b}, 4, {.indicator = true});
    check_function(Translated{Box{T(0.1), T(0.2)}, 7.3}, 4, {.separable = true, .indicator = true});
  }
  SECTION("PlusLinear") {
    check_function(PlusLinear{huber, b}, 4, smooth);
    check_function(PlusLinear{ball, -0.5}, 4);
  }
  SECTION("ConvexConjugate") {
    check_function_as(ConvexConjugate{Box{T(-2), T(2)}}, L1Norm{T(2)}, 4, {.separable = true});
    check_function_as(ConvexConjugate{ball}, L2Norm{T(0.5)}, 4);
    check_function_as(ConvexConjugate{ConvexConjugate{huber}}, huber, 4, {.separable = true});
  }
  SECTION("SeparableSum") {
    check_function(SeparableSum{logistic, Sized{huber, 2}}, 5, smooth);
    check_function(SeparableSum{Sized{ball, 3}, logistic, Sized{huber, 1}}, 7);
  }
}

namespace {

/// 3/2 |x|^2, with its Hessian as a dense matrix.
struct DenseCurvature : SquaredL2Norm<double> {
  DenseCurvature() : SquaredL2Norm(3) {}
  Eigen::MatrixXd hessian(VectorIn<double> x) const {
    return 3 * Eigen::MatrixXd::Identity(x.size(), x.size());
  }
};

}  // namespace

TEST_CASE("The rules combine Hessians of every kind", "[functions]") {
  const Logistic logistic{column({1, -1, -1})};
  const Vector<double> x = column({1, 2, 3, 4, 5});
  SECTION("dense and diagonal") {
    SeparableSum sum{Sized{Scaled{DenseCurvature{}, 2}, 2}, logistic};
    STATIC_REQUIRE(detail::SparseMatrix<decltype(sum.hessian(x))>);
    check_function(Scaled{sum, 0.5}, 5, {.smooth = true, .separable = true});
  }
  SECTION("a map and a diagonal") {
    const Eigen::MatrixXd a = seeded_matrix<double>(3, 2);
    SeparableSum sum{Scaled{LeastSquares{a, column({1, 2, 3})}, 0.5}, logistic};
    check_function(sum, 5, {.smooth = true});
  }
}

TEST_CASE("The rules match their formulas, with the parameters last set", "[functions]") {
  const Vector<double> v = column({3, -4});

  Scaled scaled{L1Norm{}, 5};
  scaled.set_factor(4);
  scaled.function().set_weight(0.5);
  CHECK(scaled.value(v) == 14);
  CHECK(agree(prox_of(scaled, v), column({1, -2})));

  Translated translated{L1Norm{}, 0};
  translated.set_shift(column({3, 1}));
  CHECK(translated.value(v) == 5);
  CHECK(agree(prox_of(translated, v), column({3, -3})));

  PlusLinear tilted{NonNegative{}, 0};
  tilted.set_linear_term(column({1, -5}));
  CHECK(tilted.value(column({2, 1})) == -3);
  CHECK(agree(prox_of(tilted, v), column({2, 1})));

  CHECK(agree(prox_of(ConvexConjugate{LInfNorm{3}}, v, 7), prox_of(L1Ball{3}, v)));

  SeparableSum sum{Sized{L1Norm{}, 1}, Sized{SquaredL2Norm{}, 1}};
  sum.function<1>().set_weight(3);
  CHECK(sum.value(v) == 27);
  CHECK(agree(prox_of(sum, v), column({2, -1})));
}

TEST_CASE("Translated forgives the rounding of a large shift, and no more", "[functions]") {
  Translated far{Simplex{}, 1e9};
  const Vector<double> x = prox_of(far, column({1e9 + 0.1, 1e9 + 0.2, 1e9 + 0.3}));
  CHECK(far.value(x) == 0);
  CHECK(far.value(x + column({1e-3, 0, 0})) == no_bound);
}

TEST_CASE("The rules reject bad arguments", "[functions]") {
  const L1Norm two{column({1, 1})};
  const Vector<double> three = column({1, 2, 3});
  CHECK_REJECTS("factor of Scaled", Scaled{two, 0});
  CHECK_REJECTS("shift of Translated is 3, but that of the function is 2", Translated{two, three});
  CHECK_REJECTS("shift of Translated must be finite", Translated{two, no_bound});
  CHECK_REJECTS("q of PlusLinear is 3, but that of the function is 2", PlusLinear{two, three});
  CHECK_REJECTS("q of PlusLinear must be finite", PlusLinear{two, no_number});
  CHECK_REJECTS("block 1 of SeparableSum is unknown", SeparableSum{two, L1Norm{}});
  CHECK_REJECTS("block 1 of SeparableSum is 3", SeparableSum{two, Sized{two, 3}});

  SeparableSum sum{two, two};
  sum.function<0>().set_weight(three);
  CHECK_REJECTS("is 3, but that of its block is 2", sum.size());
}

}  // namespace defbal::test
