#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>

#include "defbal/core/types.hpp"
#include "support/random.hpp"

// Quadratic programs that are built backwards from their answers.
namespace defbal::test {

inline constexpr double inf = detail::infinity<double>;

/// min 1/2 x'Px + <q, x> subject to lower <= Mx <= upper, with a saddle point if it has one.
struct Qp {
  Eigen::MatrixXd P;
  Eigen::VectorXd q;
  Eigen::MatrixXd M;
  Eigen::VectorXd lower, upper;
  Eigen::VectorXd x{}, p{};
  Eigen::VectorXd ray{};  ///< On which the objective falls for ever, if there is one.

  double objective(const Eigen::VectorXd& at) const { return at.dot(P * at) / 2 + q.dot(at); }
  double violation(const Eigen::VectorXd& at) const {
    const Eigen::VectorXd z = M * at;
    return std::max({0.0, (z - upper).maxCoeff(), (lower - z).maxCoeff()});
  }
};

struct QpShape {
  Index variables = 6;
  Index constraints = 8;
  Index rank = 6;    ///< Of P.
  Index active = 3;  ///< Constraints that hold with equality: from above, from below, from both.
  double x_size = 1;
  double p_size = 1;
};

inline Qp solvable_qp(Random& random, const QpShape& shape = {}) {
  const Eigen::MatrixXd root = random.matrix(shape.variables, shape.rank);
  Qp qp;
  qp.P = root * root.transpose();
  qp.M = random.matrix(shape.constraints, shape.variables);
  qp.x = shape.x_size * random.vector(shape.variables);
  qp.p.setZero(shape.constraints);
  qp.lower = qp.upper = qp.M * qp.x;
  for (Index i = 0; i < shape.constraints; ++i) {
    const bool active = i < shape.active;
    if (active) qp.p[i] = (i % 3 == 1 ? -1 : 1) * shape.p_size * random.uniform(0.5, 2);
    if (!active || i % 3 == 0) {
      const double room = i % 2 == 0 ? inf : random.uniform(0.5, 2);
      qp.lower[i] = qp.lower[i] - room;
    }
    if (!active || i % 3 == 1) qp.upper[i] += random.uniform(0.5, 2);
  }
  qp.q = -qp.P * qp.x - qp.M.transpose() * qp.p;
  return qp;
}

/// Makes the last constraint contradict the sum of the first two, by `gap`.
inline Qp made_infeasible(Qp qp, double gap) {
  const Index last = qp.M.rows() - 1;
  qp.M.row(last) = qp.M.row(0) + qp.M.row(1);
  qp.upper[0] = std::min(qp.upper[0], std::max(qp.lower[0], 0.0) + 10);
  qp.upper[1] = std::min(qp.upper[1], std::max(qp.lower[1], 0.0) + 10);
  qp.lower[last] = qp.upper[0] + qp.upper[1] + gap;
  qp.upper[last] = inf;
  return qp;
}

/// Opens a ray from x on which the objective falls. The first `parallel` rows do not change on it.
inline Qp made_unbounded(Qp qp, Random& random, Index parallel) {
  const Eigen::VectorXd ray = random.vector(qp.q.size()).normalized();
  qp.ray = ray;
  Eigen::MatrixXd across = -ray * ray.transpose();
  across.diagonal().array() += 1;
  qp.P = Eigen::MatrixXd(across * qp.P) * across;
  qp.q -= (1 + qp.q.dot(ray)) * ray;
  for (Index i = 0; i < qp.M.rows(); ++i) {
    const double slope = qp.M.row(i).dot(ray);
    if (i < parallel) {
      qp.M.row(i) -= slope * ray.transpose();
      qp.lower[i] -= slope * ray.dot(qp.x);
      qp.upper[i] -= slope * ray.dot(qp.x);
    } else if (slope > 0) {
      qp.upper[i] = inf;
    } else {
      qp.lower[i] = -inf;
    }
  }
  return qp;
}

/// The same problem, with rows and columns in units over so many decades.
inline Qp in_random_units(Qp qp, Random& random, double row_decades, double column_decades) {
  for (Index i = 0; i < qp.M.rows(); ++i) {
    const double unit = std::pow(10, random.uniform(-row_decades, row_decades) / 2);
    qp.M.row(i) *= unit;
    qp.lower[i] *= unit;
    qp.upper[i] *= unit;
  }
  for (Index j = 0; j < qp.M.cols(); ++j) {
    const double unit = std::pow(10, random.uniform(-column_decades, column_decades) / 2);
    qp.M.col(j) *= unit;
    qp.P.col(j) *= unit;
    qp.P.row(j) *= unit;
    qp.q[j] *= unit;
    qp.x[j] /= unit;
  }
  return qp;
}

}  // namespace defbal::test
