#include <algorithm>
#include <array>
#include <cmath>

#include "defbal/functions/elastic_net.hpp"
#include "defbal/functions/group_l2_norm.hpp"
#include "defbal/functions/l1_norm.hpp"
#include "defbal/functions/l2_norm.hpp"
#include "defbal/functions/linf_norm.hpp"
#include "defbal/functions/sorted_l1_norm.hpp"
#include "defbal/functions/squared_l2_norm.hpp"
#include "defbal/functions/total_variation_1d.hpp"
#include "functions/examples.hpp"
#include "functions/harness.hpp"

namespace defbal::test {

TEMPLATE_TEST_CASE("The norms and penalties pass the harness", "[functions]", float, double) {
  using T = TestType;
  const Vector<T> weights = column<T>({2, 0.5, 0.5, 0.1, 0});
  SECTION("L1Norm") {
    check_function(L1Norm{T(0.5)}, 7, {.separable = true});
    check_function(L1Norm{weights}, 5, {.separable = true});
  }
  SECTION("SquaredL2Norm") {
    check_function(SquaredL2Norm{T(0.5)}, 7, {.smooth = true, .separable = true});
    check_function(SquaredL2Norm{weights}, 5, {.smooth = true, .separable = true});
  }
  SECTION("ElasticNet") {
    check_function(ElasticNet{T(0.5), 2}, 7, {.separable = true});
    check_function(ElasticNet{0.3, weights}, 5, {.separable = true});
  }
  SECTION("GroupL2Norm") {
    check_function(GroupL2Norm{T(0.8), 2}, 8);
    check_function(GroupL2Norm{T(0.8), 2}, 70);
    check_function(GroupL2Norm{weights, 3}, 15);
    check_function(GroupL2Norm{weights, {1, 4, 2, 1, 3}}, 11);
  }
  SECTION("SortedL1Norm") {
    check_function(SortedL1Norm{weights}, 5);
    check_function(SortedL1Norm{Vector<T>::LinSpaced(20, 2, 0.25)}, 20);
  }
  for (const T weight : {T(0), T(0.8)}) {
    for (const Index size : {1, 2, 20}) {
      DYNAMIC_SECTION("L2Norm " << weight << ' ' << size) { check_function(L2Norm{weight}, size); }
      DYNAMIC_SECTION("LInfNorm " << weight << ' ' << size) {
        check_function(LInfNorm{weight}, size);
      }
      DYNAMIC_SECTION("TotalVariation1D " << weight << ' ' << size) {
        check_function(TotalVariation1D{weight}, size);
      }
    }
  }
}

TEST_CASE("The norms and penalties match their formulas, with the weights last set",
          "[functions]") {
  const Vector<double> v = column({3, -4});
  const auto check = [&v](auto f, const auto& weight, double value, const Vector<double>& prox) {
    f.set_weight(weight);
    CHECK(f.value(v) == Approx(value));
    CHECK(agree(prox_of(f, v), prox));
  };
  check(L1Norm{}, 2, 14, column({1, -2}));
  check(SquaredL2Norm{}, 3, 37.5, column({0.75, -1}));
  check(L2Norm{}, 2.5, 12.5, column({1.5, -2}));
  check(LInfNorm{}, 3, 12, column({2, -2}));
  check(GroupL2Norm{1, 2}, 2.5, 12.5, column({1.5, -2}));
  check(GroupL2Norm{1, {1, 1}}, column({4, 1}), 16, column({0, -3}));
  check(SortedL1Norm{column({1, 1})}, column({3, 1}), 15, column({1.5, -1.5}));
  check(TotalVariation1D{}, 2, 14, column({1, -2}));

  ElasticNet net{1, 1};
  net.set_weight(2, 3);
  CHECK(net.value(v) == 51.5);
  CHECK(agree(prox_of(net, v), column({0.25, -0.5})));
}

TEST_CASE("L2Norm neither overflows nor underflows", "[functions]") {
  for (const double scale : {1e-200, 1e200}) {
    CHECK(L2Norm{}.value(scale * column({3, 4})) / scale == Approx(5));
    CHECK(agree(prox_of(L2Norm{}, scale * column({3, 4}), 2.5 * scale) / scale, column({1.5, 2})));
  }
}

TEST_CASE("Each of many pairs shrinks by its own weight, at any scale", "[functions]") {
  const Index count = GENERATE(31, 32, 100);
  const double scale = GENERATE(0.0, 1e-200, 1.0, 1e200);
  Vector<double> weights = Vector<double>::LinSpaced(count, 0, 8);
  Vector<double> v = column({3, -4}).replicate(count, 1);
  const Index odd = count - 20;
  v.segment(2 * odd, 2) *= scale;
  weights[odd] = scale;

  const Vector<double> shrunk = prox_of(GroupL2Norm{weights, 2}, v, 1.0);
  for (Index i = 0; i < v.size(); ++i) {
    const double factor = i / 2 == odd ? 0.8 : std::max(0.0, 1 - weights[i / 2] / 5);
    CHECK(std::abs(shrunk[i] - factor * v[i]) <= 1e-15 * std::abs(v[i]));
  }
  GroupL2Norm{weights, 2}.prox(v, 1.0, v);
  CHECK(v == shrunk);
}

TEST_CASE("The prox of TotalVariation1D is optimal on long signals", "[functions]") {
  const Index n = 20000;
  const Vector<double> noise = Random(3).vector(n);
  const Vector<double> ramp = Vector<double>::LinSpaced(n, -5, 5);
  for (const Vector<double>& v : std::array<Vector<double>, 3>{noise, ramp, ramp + noise}) {
    for (const double weight : {1e-30, 1e-3, 1.0, 100.0, 1e30}) {
      CAPTURE(weight);
      const Vector<double> x = prox_of(TotalVariation1D{weight}, v);
      // The partial sums of x - v stay within the weight, meet it at each jump, and end at 0.
      double sum = 0;
      double error = 0;
      for (Index k = 0; k + 1 < n; ++k) {
        sum += x[k] - v[k];
        error = std::max(error, std::abs(sum) - weight);
        if (x[k + 1] != x[k])
          error = std::max(error, std::abs(sum - std::copysign(weight, x[k + 1] - x[k])));
      }
      CHECK(error <= 1e-8);
      CHECK(std::abs(sum + x[n - 1] - v[n - 1]) <= 1e-8);
    }
  }
}

TEST_CASE("The norms and penalties reject bad arguments", "[functions]") {
  CHECK_REJECTS("nu of L1Norm", L1Norm{-1});
  CHECK_REJECTS("must be a vector, but is 2 x 2", L1Norm{Eigen::MatrixXd::Ones(2, 2)});
  CHECK_REJECTS("weight of SquaredL2Norm", SquaredL2Norm{column({1, -1})});
  CHECK_REJECTS("weight of L2Norm", L2Norm{no_number});
  CHECK_REJECTS("weight of LInfNorm", LInfNorm{no_bound});
  CHECK_REJECTS("weight of TotalVariation1D", TotalVariation1D{-1});
  CHECK_REJECTS("l2 of ElasticNet", ElasticNet{1, -1});
  CHECK_REJECTS("l1 of ElasticNet is 2, but that of l2 is 1",
                ElasticNet{column({1, 1}), column({1})});
  CHECK_REJECTS("group size of GroupL2Norm", GroupL2Norm{1, 0});
  CHECK_REJECTS("group size of GroupL2Norm", GroupL2Norm{1, {2, -1}});
  CHECK_REJECTS("is 1, but the number of groups is 2", GroupL2Norm{column({1}), {2, 3}});
  CHECK_REJECTS("is 3, but the groups of GroupL2Norm have size 2",
                prox_of(GroupL2Norm{1, 2}, column({1, 2, 3})));
  CHECK_REJECTS("must not increase, but do at entry 2", SortedL1Norm{column({3, 1, 2})});
  CHECK_REJECTS("weights of SortedL1Norm", SortedL1Norm{column({1, -1})});

  const Vector<double> two = column({1, 2});
  Vector<double> three(3);
  CHECK_REJECTS("the size of out is 3", L1Norm{}.prox(two, 1, three));
  CHECK_REJECTS("the size of the direction is 2",
                L2Norm{}.prox_derivative(column({1, 2, 3}), 1, two, three));
}

}  // namespace defbal::test
