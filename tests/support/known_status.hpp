#pragma once

#include <optional>
#include <string>

#include "defbal/core/result.hpp"
#include "support/known_cones.hpp"

// Programs whose status is known by construction, and the check of what a solver says of them.
namespace defbal::test {

enum class Truth { solvable, infeasible, unbounded, both };
enum class Disguise { none, huge_bounds, bystander, rescaled_rows };

/// A Qp with the further constraint that Cx - apex lies in a cone, if C has rows.
struct KnownProgram : Qp {
  Truth truth = Truth::solvable;
  Part cone{};
  Eigen::MatrixXd C{};
  Eigen::VectorXd apex{};
  Index own_variables = 0;  ///< Those before the bystander.

  Eigen::MatrixXd all_rows() const {
    Eigen::MatrixXd rows(M.rows() + C.rows(), M.cols());
    rows.topRows(M.rows()) = M;
    if (C.rows() > 0) rows.bottomRows(C.rows()) = C;
    return rows;
  }
};

/// The set is one of `curved_sets`.
inline void add_cone(KnownProgram& program, Set set, Random& random) {
  using Eigen::VectorXd;
  const bool is_matrix = set == Set::semidefinite;
  program.cone = {set, is_matrix ? 9 : 3};
  program.C = is_matrix ? random_rows({program.cone}, program.x.size(), random)
                        : random.matrix(3, program.x.size());
  const auto [edge, normal] = set != Set::second_order
                                  ? touching_pair(program.cone, random)
                                  : std::pair(VectorXd{{1, 0.6, 0.8}}, VectorXd{{-1, 0.6, 0.8}});
  const VectorXd inside = is_matrix                  ? edge - normal
                          : set == Set::second_order ? VectorXd{{1, 0.1, 0.2}}
                                                     : inwards(set);
  if (program.ray.size() > 0)
    program.C += (inside - program.C * program.ray) * program.ray.transpose();
  program.apex = program.C * program.x - edge;
  if (program.truth == Truth::solvable) {
    program.q -= program.C.transpose() * normal;
  } else if (program.truth == Truth::infeasible) {
    // An entry that has one sign throughout the set has the other wherever row 0 holds.
    const Index k = set == Set::exponential ? 2 : 0;
    const double sign = set == Set::log_sum_exp ? -1 : 1;
    program.C.row(k) = sign * program.M.row(0);
    program.apex[k] = sign * (program.upper[0] + 0.5);
  }
}

inline void add_bystander(KnownProgram& program, double place, double cost) {
  const Index n = program.x.size();
  const Index m = program.M.rows();
  program.P.conservativeResizeLike(Eigen::MatrixXd::Zero(n + 1, n + 1));
  program.M.conservativeResizeLike(Eigen::MatrixXd::Zero(m + 1, n + 1));
  program.C.conservativeResizeLike(Eigen::MatrixXd::Zero(program.C.rows(), n + 1));
  program.M(m, n) = 1;
  const auto append = [](Eigen::VectorXd& v, double entry) {
    v.conservativeResizeLike(Eigen::VectorXd::Constant(v.size() + 1, entry));
  };
  append(program.q, cost);
  for (Eigen::VectorXd* v : {&program.x, &program.lower, &program.upper}) append(*v, place);
}

inline KnownProgram known_program(int seed, Index rank, std::optional<Set> cone, Truth truth,
                                  Disguise disguise) {
  Random random(seed);
  const Index size = random.integer(3, 6);
  const Index rows = size + random.integer(1, 4);
  KnownProgram program{solvable_qp(random, {size, rows, std::min(rank, size),
                                            random.integer(2, static_cast<int>(size))}),
                       truth};
  Qp& qp = program;
  if (truth == Truth::unbounded || truth == Truth::both) qp = made_unbounded(qp, random, 2);
  if (truth == Truth::both || (truth == Truth::infeasible && !cone)) qp = made_infeasible(qp, 0.5);
  if (cone) add_cone(program, *cone, random);
  program.own_variables = size;

  if (disguise == Disguise::bystander) add_bystander(program, 1e9, seed % 2);
  for (Index i = 0; i < rows; ++i) {
    if (disguise == Disguise::huge_bounds) {
      const double huge = seed % 2 == 0 ? 1e20 : 1e30;
      const double slope = truth == Truth::unbounded ? qp.M.row(i).dot(qp.ray) : 0;
      if (slope > -1e-9) qp.lower[i] = std::max(qp.lower[i], -huge);
      if (slope < 1e-9) qp.upper[i] = std::min(qp.upper[i], huge);
    } else if (disguise == Disguise::rescaled_rows) {
      const double scale = std::pow(10.0, random.uniform(-4, 4));
      qp.M.row(i) *= scale;
      qp.lower[i] *= scale;
      qp.upper[i] *= scale;
    }
  }
  return program;
}

inline bool is_feasible(const KnownProgram& program, const Eigen::VectorXd& x, double accuracy) {
  const Eigen::VectorXd z = program.M * x;
  for (Index i = 0; i < z.size(); ++i) {
    const double nearest = std::clamp(z[i], program.lower[i], program.upper[i]);
    if (std::abs(z[i] - nearest) > accuracy * (program.M.row(i).norm() + std::abs(nearest)))
      return false;
  }
  return program.C.rows() == 0 ||
         program.cone.beyond(program.C * x - program.apex) <= 10 * accuracy;
}

/// M'y = 0, and <y, z> < 0 for every z that the constraints allow.
inline bool separates(const KnownProgram& program, const Eigen::VectorXd& y, double accuracy) {
  const Eigen::MatrixXd rows = program.all_rows();
  if (y.size() != rows.rows()) return false;
  double support = 0;
  for (Index i = 0; i < program.M.rows(); ++i) {
    if (y[i] != 0) support += y[i] * (y[i] > 0 ? program.upper[i] : program.lower[i]);
  }
  const Eigen::VectorXd on_cone = y.tail(program.C.rows());
  support += on_cone.dot(program.apex) + program.cone.support(on_cone);
  const double size = y.cwiseAbs().dot(rows.rowwise().norm());
  return support < 0 && (rows.transpose() * y).norm() <= accuracy * size &&
         program.cone.beyond_normals(on_cone) <= accuracy * size;
}

inline bool falls_along(const KnownProgram& program, const Eigen::VectorXd& ray, double accuracy) {
  if (ray.size() != program.q.size()) return false;
  const Eigen::VectorXd slopes = program.M * ray;
  for (Index i = 0; i < slopes.size(); ++i) {
    const double bound = slopes[i] > 0 ? program.upper[i] : program.lower[i];
    if (std::isfinite(bound) && std::abs(slopes[i]) > accuracy * program.M.row(i).norm())
      return false;
  }
  return program.q.dot(ray) < 0 && (program.P * ray).norm() <= accuracy * program.P.norm() &&
         (program.C.rows() == 0 || program.cone.beyond_rays(program.C * ray) <= 10 * accuracy);
}

/// "right", "undecided", or what is wrong.
template <std::floating_point Scalar>
std::string judge(const KnownProgram& program, const Result<Scalar>& result, double accuracy) {
  const Eigen::VectorXd x = result.x.template cast<double>();
  const Eigen::VectorXd certificate = result.certificate.template cast<double>();
  if (result.status == Status::converged) {
    if (program.truth != Truth::solvable) return "converged without a solution";
    if (!is_feasible(program, x, accuracy)) return "converged outside the constraints";
    Eigen::VectorXd own = program.x;
    own.head(program.own_variables) = x.head(program.own_variables);
    const Eigen::VectorXd slope = program.P * program.x + program.q;
    const Eigen::VectorXd way = own - program.x;
    const double excess = way.dot(slope + program.P * way / 2);
    return std::abs(excess) <= 10 * accuracy * (1 + slope.norm()) ? "right" : "converged too high";
  }
  if (result.status == Status::infeasible) {
    if (program.truth == Truth::solvable || program.truth == Truth::unbounded)
      return "not infeasible";
    return separates(program, certificate, accuracy) ? "right" : "no separating plane";
  }
  if (result.status == Status::unbounded) {
    if (program.truth != Truth::unbounded) return "not unbounded";
    if (!is_feasible(program, x, accuracy)) return "no feasible point";
    return falls_along(program, certificate, accuracy) ? "right" : "no ray";
  }
  return "undecided";
}

}  // namespace defbal::test
