#pragma once

#include <concepts>

#include "defbal/diagnostics/check_operator.hpp"
#include "support/allocations.hpp"
#include "support/catch.hpp"
#include "support/image_matrices.hpp"
#include "support/random.hpp"

namespace defbal::test {

/// Checks a map against a matrix and by check_operator, and that its products do not allocate.
template <std::copy_constructible Map>
void check_map(Map map, const Eigen::MatrixXd& expected) {
  using Scalar = typename Map::Scalar;
  STATIC_REQUIRE(LinearMap<Map, Scalar>);
  REQUIRE(map.rows() == expected.rows());
  REQUIRE(map.cols() == expected.cols());

  Random random(11);
  const Eigen::VectorXd exact_x = random.vector(map.cols());
  const Vector<Scalar>& x = exact_x.cast<Scalar>();
  const Vector<Scalar> y = Vector<Scalar>::Ones(map.rows());
  Vector<Scalar> image = y;
  Vector<Scalar> adjoint_image = x;

  const long before = allocations();
  map.apply(x, image);
  map.apply_adjoint(y, adjoint_image);
  const long made = allocations() - before;
  CHECK(made == 0);

  const double rounding = 20 * detail::epsilon<Scalar> * expected.norm();
  CHECK((image.template cast<double>() - expected * exact_x).norm() <= rounding);
  const Diagnosis diagnosis = check_operator(map, 20 * detail::epsilon<Scalar>);
  CAPTURE(diagnosis);
  CHECK(diagnosis.passed());

  Vector<Scalar> too_long = Vector<Scalar>::Zero(map.cols() + 1);
  CHECK(mentions(rejection([&] { map.apply(too_long, image); }), "the size of x"));
  CHECK(mentions(rejection([&] { map.apply_adjoint(y, too_long); }), "the size of x"));
}

inline Eigen::MatrixXd differences_1d_matrix(Index n) {
  Eigen::MatrixXd result = Eigen::MatrixXd::Zero(n - 1, n);
  for (Index i = 0; i + 1 < n; ++i) {
    result(i, i) = -1;
    result(i, i + 1) = 1;
  }
  return result;
}

}  // namespace defbal::test
