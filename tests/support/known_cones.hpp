#pragma once

#include <Eigen/Cholesky>
#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "support/known_qp.hpp"

// Cone programs that are built backwards from their answers, and what checks them.
namespace defbal::test {

/// A ball has the radius 1 unless it is given another.
enum class Set {
  zero,
  non_negative,
  second_order,
  rotated,
  ball,
  semidefinite,
  exponential,
  power,
  log_sum_exp
};

/// Those that the tests of statuses and units put beside a polyhedron.
inline constexpr std::array curved_sets{Set::second_order, Set::semidefinite, Set::exponential,
                                        Set::power, Set::log_sum_exp};
inline constexpr double power_exponent = 0.3;

/// A direction into the exponential or the power cone, or into the set log sum exp <= 0.
inline Eigen::VectorXd inwards(Set set) {
  if (set == Set::log_sum_exp) return -Eigen::VectorXd::Ones(3);
  return set == Set::power ? Eigen::VectorXd{{1, 1, 0}} : Eigen::VectorXd{{-1, 1, 1}};
}

/// A step in that direction that takes z into the cone, at most twice as long as it must be.
inline double step_into(Set cone, const Eigen::VectorXd& z) {
  const auto is_inside = [&](const Eigen::VectorXd& v) {
    if (cone == Set::exponential) return v[1] > 0 && v[1] * std::exp(v[0] / v[1]) <= v[2];
    return std::pow(v[0], power_exponent) * std::pow(v[1], 1 - power_exponent) >= std::abs(v[2]);
  };
  double step = 1e-16 * z.norm() + 1e-300;
  while (std::isfinite(step) && !is_inside(z + step * inwards(cone))) step *= 2;
  return step;
}

inline Index order_of(const Eigen::VectorXd& square) {
  return std::lround(std::sqrt(square.size()));
}

inline Eigen::VectorXd symmetric_part(const Eigen::VectorXd& square) {
  const Index n = order_of(square);
  Eigen::VectorXd part(n * n);
  for (Index k = 0; k < n * n; ++k) part[k] = (square[k] + square[k / n + k % n * n]) / 2;
  return part;
}

/// Of the symmetric part, by bisection with Cholesky factors.
inline double least_eigenvalue(const Eigen::VectorXd& square) {
  const Index n = order_of(square);
  double high = square.norm();
  double low = -high;
  while (high - low > 1e-14 * square.norm()) {
    const double middle = (low + high) / 2;
    Eigen::MatrixXd shifted = Eigen::MatrixXd::Map(symmetric_part(square).data(), n, n);
    shifted.diagonal().array() -= middle;
    (shifted.llt().info() == Eigen::Success ? low : high) = middle;
  }
  return low;
}

/// Rows that are to lie in a set.
struct Part {
  Set set = Set::zero;
  Index rows = 0;
  double radius = 1;

  /// About the distance of z from the set; not positive within it.
  double beyond(const Eigen::VectorXd& z) const {
    switch (set) {
      case Set::zero:
        return z.norm();
      case Set::non_negative:
        return -z.minCoeff();
      case Set::second_order:
        return z.tail(rows - 1).norm() - z[0];
      case Set::rotated:
        return std::hypot(z[0] - z[1], std::sqrt(2) * z.tail(rows - 2).norm()) - z[0] - z[1];
      case Set::ball:
        return z.norm() - radius;
      case Set::exponential:
      case Set::power:
        return step_into(set, z);
      case Set::log_sum_exp:
        return std::log(z.array().exp().sum());
      default:
        return std::max(-least_eigenvalue(z), (z - symmetric_part(z)).norm());
    }
  }

  /// Likewise from the directions in which the set has no end.
  double beyond_rays(const Eigen::VectorXd& d) const {
    return set == Set::log_sum_exp ? d.maxCoeff() : beyond(d);
  }

  /// Likewise from the p whose products with the set have an upper bound.
  double beyond_normals(const Eigen::VectorXd& p) const {
    if (set == Set::zero || set == Set::ball) return 0;
    if (set == Set::log_sum_exp) return -p.minCoeff();
    if (set == Set::exponential) return beyond(Eigen::VectorXd{{p[1] - p[0], p[0], -p[2]}});
    if (set == Set::power)
      return beyond(-Eigen::VectorXd{{p[0] / power_exponent, p[1] / (1 - power_exponent), p[2]}});
    return set == Set::semidefinite ? -least_eigenvalue(-p) : beyond(-p);
  }

  /// That bound.
  double support(const Eigen::VectorXd& p) const {
    if (set != Set::log_sum_exp) return set == Set::ball ? radius * p.norm() : 0;
    double sum = 0;
    for (const double entry : p)
      sum += entry > 0 ? entry * std::log(entry / p.cwiseAbs().sum()) : 0;
    return sum;
  }
};

/// min 1/2 x'Px + <q, x> with Mx - shift in the parts, with a saddle point if one is known.
struct ConicQp {
  Eigen::MatrixXd P;
  Eigen::VectorXd q;
  Eigen::MatrixXd M;
  Eigen::VectorXd shift;
  std::vector<Part> parts;
  Eigen::VectorXd x{}, p{};

  double objective(const Eigen::VectorXd& at) const { return at.dot(P * at) / 2 + q.dot(at); }

  /// The measure of each part's rows of v.
  Eigen::VectorXd each(double (Part::*measure)(const Eigen::VectorXd&) const,
                       const Eigen::VectorXd& v) const {
    Eigen::VectorXd values(parts.size());
    Index start = 0;
    for (Index k = 0; k < values.size(); start += parts[k++].rows)
      values[k] = (parts[k].*measure)(v.segment(start, parts[k].rows));
    return values;
  }
  double beyond(const Eigen::VectorXd& z) const {
    return each(&Part::beyond, z - shift).maxCoeff();
  }
  double beyond_normals(const Eigen::VectorXd& y) const {
    return each(&Part::beyond_normals, y).maxCoeff();
  }
  double support(const Eigen::VectorXd& y) const {
    return y.dot(shift) + each(&Part::support, y).sum();
  }
};

/// A point on the boundary of a part, and a normal there. Those of a matrix have full rank
/// together.
inline std::pair<Eigen::VectorXd, Eigen::VectorXd> touching_pair(const Part& part, Random& random) {
  Eigen::VectorXd z = random.vector(part.rows);
  Eigen::VectorXd p = z;
  if (part.set == Set::zero) {
    z.setZero();
  } else if (part.set == Set::exponential) {
    p << 1, 1 - z[0], -std::exp(-z[0]);
    z = Eigen::VectorXd{{z[0], 1, std::exp(z[0])}};
  } else if (part.set == Set::power) {
    const double x = std::exp(z[0]);
    z << x, 1, std::pow(x, power_exponent);
    p << -power_exponent * z[2] / x, (power_exponent - 1) * z[2], 1;
  } else if (part.set == Set::log_sum_exp) {
    p = z.array().exp();
    z.array() -= std::log(p.sum());
  } else if (part.set == Set::non_negative || (part.rows == 1 && part.set != Set::ball)) {
    z = z.cwiseMax(0);
    p -= z;
  } else if (part.set == Set::ball) {
    z *= part.radius / z.norm();
  } else if (part.set == Set::semidefinite) {
    const Index n = order_of(z);
    const Index rank = random.integer(1, static_cast<int>(n) - 1);
    Eigen::MatrixXd basis = random.matrix(n, n);
    z.setZero();
    p.setZero();
    for (Index j = 0; j < n; ++j) {
      for (Index k = 0; k < j; ++k) basis.col(j) -= basis.col(j).dot(basis.col(k)) * basis.col(k);
      basis.col(j).normalize();
      const double value = (j < rank ? 1 : -1) * random.uniform(0.5, 2);
      for (Index k = 0; k < n * n; ++k)
        (j < rank ? z : p)[k] += value * (basis(k % n, j) * basis(k / n, j));
    }
  } else {
    z[0] = z.tail(part.rows - 1).norm();
    p[0] = -z[0];
    if (part.set == Set::rotated) {
      for (Eigen::VectorXd* v : {&z, &p})
        v->head(2) = Eigen::Vector2d((*v)[0] + (*v)[1], (*v)[0] - (*v)[1]) / std::sqrt(2);
    }
  }
  return {z, p};
}

/// Random rows, of which those of a matrix are symmetric.
inline Eigen::MatrixXd random_rows(const std::vector<Part>& parts, Index n, Random& random) {
  Eigen::MatrixXd M(0, n);
  for (const Part& part : parts) {
    M.conservativeResize(M.rows() + part.rows, n);
    for (Index j = 0; j < n; ++j) {
      const Eigen::VectorXd column = random.vector(part.rows);
      M.col(j).tail(part.rows) = part.set == Set::semidefinite ? symmetric_part(column) : column;
    }
  }
  return M;
}

/// Every part touches its boundary at the solution. P has this rank.
inline ConicQp planted(const std::vector<Part>& parts, const Eigen::MatrixXd& M, Index rank,
                       Random& random) {
  const Eigen::MatrixXd root = random.matrix(M.cols(), rank);
  ConicQp made{root * root.transpose(), {}, M, {}, parts, random.vector(M.cols())};
  made.p = made.shift = M * made.x;
  Index start = 0;
  for (const Part& part : parts) {
    const auto [z, p] = touching_pair(part, random);
    made.shift.segment(start, part.rows) -= z;
    made.p.segment(start, part.rows) = p;
    start += part.rows;
  }
  made.q = -made.P * made.x - M.transpose() * made.p;
  return made;
}

}  // namespace defbal::test
