#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <filesystem>
#include <random>
#include <string>
#include <vector>

#include "qp_problem.hpp"

// Sequences of small dense QPs, as a controller meets them.
namespace sequences {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

/// min 1/2 x'Px + <q, x> subject to lower <= Mx <= upper.
struct Step {
  MatrixXd P, M;
  VectorXd q, lower, upper;
  MatrixXd A{};  ///< If there is one, the objective is 1/2 |Ax - b|^2 but for a constant.
  VectorXd b{};

  /// The largest violation of an optimality condition.
  double error(const VectorXd& x, const VectorXd& p) const {
    const VectorXd z = M * x;
    const VectorXd nearest = (z + p).cwiseMax(lower).cwiseMin(upper);
    const double dual = (P * x + q + M.transpose() * p).norm() / (1 + q.norm());
    return std::max((z - nearest).cwiseAbs().maxCoeff(), dual);
  }
};

struct Sequence {
  std::string name;
  Index bounds = 0;  ///< M starts with so many rows of the identity: all of it, or none.
  bool changes_P = false;
  bool changes_M = false;
  std::vector<Step> steps{};
};

class Maker {
 public:
  Maker(Index n, unsigned seed) : n_(n), engine_(seed) {}

  /// q and the bounds drift. M has the identity if `bounds`, then equations, then inequalities.
  Sequence drifting(const char* name, bool bounds, Index equations, Index inequalities,
                    Index rank) {
    Sequence made{name, bounds ? n_ : 0};
    const MatrixXd root = matrix(n_, rank) / std::sqrt(rank);
    const Index m = made.bounds + equations + inequalities;
    Step step{root * root.transpose(), matrix(m, n_) / std::sqrt(n_), matrix(n_, 1), {}, {}};
    step.M.topRows(made.bounds).setIdentity();
    VectorXd inside = matrix(n_, 1);
    VectorXd room = 0.7 + 0.2 * matrix(m, 1).array().tanh();
    room.segment(made.bounds, equations).setZero();
    for (int k = 0; k < length; ++k) {
      drift(step.q);
      drift(inside);
      step.lower = 0.3 * step.M * inside - room;
      step.upper = 0.3 * step.M * inside + room;
      made.steps.push_back(step);
    }
    return made;
  }

  /// A planar arm of n links, with limits on its joints' speeds, follows moving targets with every
  /// fourth link. With `holds_tip`, the speed of the tip is an equation.
  Sequence arm(const char* name, bool holds_tip) {
    Sequence made{name, n_, true, holds_tip};
    const Index tasks = 2 * (n_ / 4);
    VectorXd angles = 0.5 * matrix(n_, 1);
    VectorXd wanted = matrix(tasks, 1);
    for (int k = 0; k < length; ++k) {
      drift(wanted);
      angles += 0.02 * matrix(n_, 1);
      Step step;
      step.A.setZero(tasks + n_, n_);
      step.A.bottomRows(n_).diagonal().setConstant(0.1);
      double heading = 0;
      for (Index link = 0; link < n_; ++link) {
        heading += angles[link];
        for (Index task = 2 * (link / 4); task < tasks; task += 2) {
          step.A.row(task).head(link + 1).array() -= std::sin(heading) / 4;
          step.A.row(task + 1).head(link + 1).array() += std::cos(heading) / 4;
        }
      }
      step.b.setZero(tasks + n_);
      step.b.head(tasks) = wanted;
      step.P = step.A.transpose() * step.A;
      step.q = -step.A.transpose() * step.b;
      step.M.setIdentity(n_ + (holds_tip ? 2 : 0), n_);
      step.upper.setOnes(step.M.rows());
      step.lower = -step.upper;
      if (holds_tip) {
        step.M.bottomRows(2) = step.A.middleRows(tasks - 2, 2);
        step.lower.tail(2) = step.upper.tail(2) =
            step.M.bottomRows(2) * (0.5 * angles.array().sin()).matrix();
        step.A.resize(0, 0);
      }
      made.steps.push_back(step);
    }
    return made;
  }

 private:
  static constexpr int length = 60;

  MatrixXd matrix(Index rows, Index cols) {
    MatrixXd made(rows, cols);
    for (double& entry : made.reshaped()) entry = std::normal_distribution<>()(engine_);
    return made;
  }
  void drift(VectorXd& v) { v = 0.995 * v + 0.1 * matrix(v.size(), 1); }

  Index n_;
  std::mt19937_64 engine_;
};

inline Sequence walking(const std::filesystem::path& folder) {
  Sequence made{"LIPMWALK"};
  const MatrixXd P = qp::read_coordinates(folder / "P.mtx");
  const MatrixXd M = qp::read_coordinates(folder / "M.mtx");
  const VectorXd q = qp::read_array(folder / "q.mtx");
  const VectorXd upper = qp::read_array(folder / "u.mtx");
  for (Index k = 0; k < q.size() / M.cols(); ++k) {
    made.steps.push_back({P, M, q.segment(k * M.cols(), M.cols()),
                          VectorXd::Constant(M.rows(), -HUGE_VAL),
                          upper.segment(k * M.rows(), M.rows())});
  }
  return made;
}

inline std::vector<Sequence> seeded(Index n, unsigned seed) {
  Maker maker(n, seed);
  return {maker.drifting("bounds on x", true, 0, 0, 2 * n),
          maker.drifting("inequalities", false, 0, 2 * n, 2 * n),
          maker.drifting("equations", true, n / 4, n / 2, 2 * n),
          maker.drifting("singular P", true, 0, n, n / 2),
          maker.arm("arm", false),
          maker.arm("arm, tip held", true)};
}

}  // namespace sequences
