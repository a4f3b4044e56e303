#include <cmath>

#include "defbal/functions/negative_log_det.hpp"
#include "defbal/functions/nuclear_norm.hpp"
#include "defbal/functions/psd_cone.hpp"
#include "functions/examples.hpp"
#include "functions/harness.hpp"

namespace defbal::test {

TEMPLATE_TEST_CASE("The functions of a matrix pass the harness", "[functions]", float, double) {
  using T = TestType;
  SECTION("NuclearNorm") {
    check_function(NuclearNorm{T(0.7), 3, 3}, 9, {.allocates = true});
    check_function(NuclearNorm{T(0.7), 5, 2}, 10, {.allocates = true});
    check_function(NuclearNorm{T(0.7), 3, 4}, 12, {.allocates = true});
    check_function(NuclearNorm{T(0.7), 1, 3}, 3, {.allocates = true});
    check_function(NuclearNorm{T(0), 2, 2}, 4, {.allocates = true});
  }
  SECTION("NegativeLogDet") {
    for (const Index n : {1, 2, 4})
      check_function(NegativeLogDet<T>{n}, n * n, {.allocates = true});
  }
  SECTION("PsdCone") {
    for (const Index n : {1, 2, 4})
      check_function(PsdCone<T>{n}, n * n, {.indicator = true, .allocates = true});
  }
}

TEST_CASE("The functions of a matrix match their formulas", "[functions]") {
  // The singular values are 4 and 3.
  const Vector<double> tall = column({0, 3, 0, 0, 0, -4});
  NuclearNorm norm{1, 3, 2};
  CHECK(norm.value(tall) == Approx(7));
  norm.set_weight(3.5);
  CHECK(agree(prox_of(norm, tall), column({0, 0, 0, 0, 0, -0.5})));

  // The symmetric part has the eigenvalues 3 and -1.
  PsdCone cone{2};
  CHECK(agree(prox_of(cone, column({1, 4, 0, 1})), column({1.5, 1.5, 1.5, 1.5})));
  CHECK(cone.value(column({2, 1, 1, 2})) == 0);
  CHECK(cone.value(column({1, 2, 2, 1})) == no_bound);
  CHECK(cone.value(column({2, 1, 0, 2})) == no_bound);

  // With step 4, the eigenvalues 3 and -3 become 4 and 1.
  NegativeLogDet barrier{2};
  CHECK(agree(prox_of(barrier, column({0, 6, 0, 0}), 4), column({2.5, 1.5, 1.5, 2.5})));
  CHECK(barrier.value(column({2, 1, 1, 2})) == Approx(-std::log(3)));
  CHECK(barrier.value(column({-1, 0, 0, -1})) == no_bound);
  CHECK(barrier.value(column({2, 1, 0, 2})) == no_bound);
  CHECK(agree(prox_of(NegativeLogDet{1}, column({-1e12})), column({1e-12})));
}

TEST_CASE("NuclearNorm is right for stripes, whose singular values repeat", "[functions]") {
  const Index rows = 36;
  for (const Index cols : {24, 36, 48}) {
    for (const Index period : {2, 3, 4, 6}) {
      CAPTURE(cols, period);
      Vector<double> stripes(rows * cols);
      for (Index k = 0; k < stripes.size(); ++k)
        stripes[k] = (k % rows + k / rows) % period == 0 ? 1 : 0;
      // The rank is the period.
      const double sigma = std::sqrt(rows * cols) / static_cast<double>(period);
      NuclearNorm norm{1, rows, cols};
      CHECK(norm.value(stripes) == Approx(std::sqrt(rows * cols)));
      CHECK(agree(prox_of(norm, stripes), (1 - 1 / sigma) * stripes));
    }
  }
}

TEST_CASE("NuclearNorm resolves singular values of every size", "[functions]") {
  const Index rows = GENERATE(16, 25);
  const Index cols = GENERATE(16, 20);
  const double scale = GENERATE(1e-200, 1.0, 1e200);
  // Reflections are orthogonal, so the singular values are 1, 0.1, ..., 1e-15, and then zeros.
  const auto reflection = [](Index n) {
    const Vector<double> normal = Random(n).vector(n).normalized();
    return detail::Matrix<double>(Eigen::MatrixXd::Identity(n, n) -
                                  2 * normal * normal.transpose());
  };
  const auto shrunk_by = [&](double threshold) {
    detail::Matrix<double> a = detail::Matrix<double>::Zero(rows, cols);
    for (Index k = 0; k < 16; ++k) a(k, k) = std::fmax(std::pow(0.1, k) - threshold, 0);
    a = reflection(rows) * a;
    a = a * reflection(cols);
    return Vector<double>(Eigen::Map<Vector<double>>(a.data(), a.size()));
  };
  const Vector<double> v = scale * shrunk_by(0);
  NuclearNorm norm{1, rows, cols};
  CHECK(std::abs(norm.value(v) / scale - 10.0 / 9) <= 1e-12);
  for (const double threshold : {0.3, 2e-3, 3e-6, 3e-9, 3e-12, 0.0}) {
    CAPTURE(rows, cols, scale, threshold);
    CHECK(agree(prox_of(norm, v, scale * threshold) / scale, shrunk_by(threshold)));
  }
}

TEST_CASE("The functions of a matrix reject bad arguments", "[functions]") {
  CHECK_REJECTS("weight of NuclearNorm", NuclearNorm{-1, 2, 2});
  CHECK_REJECTS("rows of NuclearNorm", NuclearNorm{1, 0, 2});
  CHECK_REJECTS("cols of NuclearNorm", NuclearNorm{1, 2, -2});
  CHECK_REJECTS("n of NegativeLogDet", NegativeLogDet{0});
  CHECK_REJECTS("n of PsdCone must be positive", PsdCone{0});
  CHECK_REJECTS("n of PsdCone must be small enough", PsdCone{Index{1} << 40});
}

}  // namespace defbal::test
