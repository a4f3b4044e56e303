#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstdint>

#include "support/random.hpp"

namespace defbal::test {

/// min 1/2 |Ax - b|^2 + nu |x|_1, with its solution where that is known.
struct Lasso {
  Eigen::MatrixXd A;
  Eigen::VectorXd b;
  double nu = 0;
  Eigen::VectorXd x{};

  Eigen::VectorXd gradient(const Eigen::VectorXd& at) const {
    const Eigen::VectorXd residual = A * at - b;
    return A.transpose() * residual;
  }

  /// The largest violation of the optimality conditions.
  double violation(const Eigen::VectorXd& at) const {
    const Eigen::VectorXd slope = gradient(at);
    double largest = 0;
    for (Eigen::Index j = 0; j < at.size(); ++j) {
      const double miss =
          at[j] == 0 ? std::abs(slope[j]) - nu : std::abs(slope[j] + std::copysign(nu, at[j]));
      if (!(miss <= largest)) largest = miss;
    }
    return largest;
  }
};

inline Eigen::VectorXd vector_of(std::initializer_list<double> entries) {
  Eigen::VectorXd v(static_cast<Eigen::Index>(entries.size()));
  std::copy(entries.begin(), entries.end(), v.data());
  return v;
}

/// The largest difference between entries; NaN if there is one.
inline double distance(const Eigen::VectorXd& a, const Eigen::VectorXd& b) {
  return (a - b).cwiseAbs().maxCoeff<Eigen::PropagateNaN>();
}

/// With A = I the solution is b, shrunk by nu.
inline Lasso basic_lasso() {
  return {Eigen::MatrixXd::Identity(3, 3), vector_of({3, -1, 0.2}), 0.5, vector_of({2.5, -0.5, 0})};
}

/// The columns are bent until a chosen x with two nonzeros meets the optimality conditions.
inline Lasso random_lasso(std::uint64_t seed, Eigen::Index rows, Eigen::Index cols) {
  Random random(seed);
  Lasso lasso{random.matrix(rows, cols), random.vector(rows).normalized(), 0.5,
              Eigen::VectorXd::Zero(cols)};
  lasso.x[0] = 1.5;
  lasso.x[1] = -0.75;
  for (Eigen::Index j = 0; j < cols; ++j) {
    const double share = j < 2 ? std::copysign(1, lasso.x[j]) : random.uniform(-0.8, 0.8);
    lasso.A.col(j) += (share * lasso.nu - lasso.A.col(j).dot(lasso.b)) * lasso.b;
  }
  lasso.b += lasso.A * lasso.x;
  return lasso;
}

}  // namespace defbal::test
