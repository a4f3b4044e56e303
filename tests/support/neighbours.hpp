#pragma once

#include <Eigen/LU>

#include "defbal/functions/negative_entropy.hpp"
#include "defbal/functions/negative_log_det.hpp"
#include "defbal/functions/plus_linear.hpp"
#include "defbal/functions/scaled.hpp"
#include "support/status_problems.hpp"

// Problems weight h(x) + <q, x> under the constraints of a KnownProgram, built from their answers,
// and slight changes that keep those answers.
namespace defbal::test {

enum class Kind {
  linear,
  quadratic,
  cone,
  entropy,
  log_det,
  own,
  semidefinite,
  exponential,
  power
};

enum class Change {
  none,
  tiny_bound,
  tiny_cost,
  tiny_hessian,
  huge_curvature,
  empty_row,
  repeated_row,
  objective_units,
  x_units,
  row_units,
  bystander,
  near_start,
  far_start,
  reused_solver,
  count
};

/// <q, x> - weight sum log x, as a user would write it. The last entries may have only q.
struct OwnFunction {
  double weight;
  Index size_of_sum;
  VectorXd q;

  double value(In x) const {
    const auto own = x.head(size_of_sum).array();
    return own.minCoeff() > 0 ? q.dot(x) - weight * own.log().sum() : inf;
  }
  void gradient(In x, Out out) const {
    out = q;
    out.head(size_of_sum) -= weight * x.head(size_of_sum).cwiseInverse();
  }
  MatrixXd hessian(In x) const {
    MatrixXd H = MatrixXd::Zero(x.size(), x.size());
    for (Index j = 0; j < size_of_sum; ++j) H(j, j) = weight / (x[j] * x[j]);
    return H;
  }
};

struct Neighbour : KnownProgram {
  static constexpr Index size = 4;

  Kind kind = Kind::linear;
  double x_unit = 1;
  double objective_unit = 1;

  double weight() const { return kind == Kind::entropy ? objective_unit / x_unit : objective_unit; }

  /// Of weight h, in the variables before the bystander.
  VectorXd gradient_of_h(const VectorXd& at) const {
    const VectorXd own = at.head(size);
    switch (kind) {
      case Kind::entropy:
        return weight() * (own.array().log() + 1);
      case Kind::log_det:
        return -weight() * Eigen::Matrix2d(own.data()).inverse().reshaped();
      case Kind::own:
        return -weight() * own.cwiseInverse();
      default:
        return P.topLeftCorner(size, size) * own;
    }
  }

  /// By convexity, the objective at `at` is above the optimum by no more than this.
  double excess(const VectorXd& at) const {
    return (gradient_of_h(at) + q.head(size)).dot((at - x).head(size));
  }

  std::string judge(const Result<>& result) const {
    if (result.status == Status::infeasible || result.status == Status::unbounded) return "false";
    if (result.status != Status::converged) return "undecided";
    const VectorXd z = M * result.x;
    for (Index i = 0; i < z.size(); ++i) {
      const double nearest = std::clamp(z[i], lower[i], upper[i]);
      const double length = M.row(i).isZero(0) ? 1 : M.row(i).norm();
      if (!(std::abs(z[i] - nearest) <= 1e-4 * (x_unit * length + std::abs(nearest))))
        return "false";
    }
    if (C.rows() > 0 && cone.beyond(C * result.x - apex) > 1e-4 * x_unit) return "false";
    return std::abs(excess(result.x)) <= 1e-3 * objective_unit ? "right" : "false";
  }

  void add_row(const VectorXd& row, double low, double high) {
    const Index m = M.rows();
    M.conservativeResize(m + 1, Eigen::NoChange);
    M.row(m) = row;
    lower.conservativeResizeLike(VectorXd::Constant(m + 1, low));
    upper.conservativeResizeLike(VectorXd::Constant(m + 1, high));
  }
};

inline Neighbour neighbour(Kind kind, Change change, int seed) {
  constexpr Index n = Neighbour::size;
  Random random(seed);
  const bool flat = kind == Kind::linear;
  const bool conic = kind == Kind::cone || kind >= Kind::semidefinite;
  const Index rank = kind == Kind::quadratic ? n : conic ? 2 : 0;
  const QpShape shape{n, 6, rank, flat ? n : kind == Kind::log_det ? 2 : 3};
  Neighbour made{{solvable_qp(random, shape)}, kind};
  // At a sharp vertex, first-order methods take long also without any change.
  while (flat &&
         std::abs(Eigen::Matrix4d(made.M.topRows(n).rowwise().normalized()).determinant()) < 0.3)
    made = {{solvable_qp(random, shape)}, kind};
  made.own_variables = n;

  // A positive definite matrix with positive entries is in every domain.
  const double corner = random.uniform(0.2, 0.8);
  const VectorXd shift =
      vector_of({random.uniform(1, 2), corner, corner, random.uniform(1, 2)}) - made.x;
  made.x += shift;
  made.lower += made.M * shift;
  made.upper += made.M * shift;
  const VectorXd pressure = made.M.transpose() * made.p;

  const double unit = std::pow(10.0, (seed % 2 == 0 ? 1 : -1) * random.uniform(3, 8));
  if (change == Change::objective_units) made.objective_unit = unit;
  if (change == Change::x_units) made.x_unit = unit;
  made.q = -pressure;
  const Set set = kind == Kind::cone           ? Set::second_order
                  : kind == Kind::semidefinite ? Set::semidefinite
                  : kind == Kind::power        ? Set::power
                                               : Set::exponential;
  if (conic) add_cone(made, set, random);
  for (VectorXd* v : {&made.x, &made.lower, &made.upper, &made.apex}) *v *= made.x_unit;
  made.P *= made.objective_unit / (made.x_unit * made.x_unit);
  made.q = made.objective_unit / made.x_unit * made.q - made.gradient_of_h(made.x);

  switch (change) {
    case Change::tiny_bound:
      made.add_row(VectorXd::Unit(n, 0), seed % 2 == 0 ? 1e-12 : -1e-17, inf);
      break;
    case Change::tiny_cost:
      add_bystander(made, 1, 1e-17);
      break;
    case Change::tiny_hessian:
      made.P.diagonal().array() += 1e-16;
      break;
    case Change::huge_curvature:
      add_bystander(made, 0, 0);
      made.P(n, n) = 1e12;
      break;
    case Change::empty_row:
      made.add_row(VectorXd::Zero(n), -inf, -3e-17);
      break;
    case Change::repeated_row:
      made.add_row(made.M.row(0), made.lower[0], made.upper[0]);
      break;
    case Change::row_units:
      for (Index i = 0; i < made.M.rows(); ++i) {
        const double scale = std::pow(10.0, random.uniform(-4, 4));
        made.M.row(i) *= scale;
        made.lower[i] *= scale;
        made.upper[i] *= scale;
      }
      break;
    case Change::bystander:
      add_bystander(made, 1e9, seed % 2);
      break;
    default:
      break;
  }
  return made;
}

/// weight h(x) + <q, x> by its prox.
template <std::move_constructible H>
auto prox_problem(const Neighbour& made, H h) {
  const Index others = made.q.size() - Neighbour::size;
  return Problem{
      PlusLinear{SeparableSum{Sized{Scaled{std::move(h), made.weight()}, Neighbour::size},
                              Sized{Zero{}, others}},
                 made.q},
      Box{made.lower, made.upper}, MatrixXd(made.M)};
}

inline auto own_problem(const Neighbour& made) {
  return Problem{OwnFunction{made.weight(), Neighbour::size, made.q}, Box{made.lower, made.upper},
                 MatrixXd(made.M)};
}

}  // namespace defbal::test
