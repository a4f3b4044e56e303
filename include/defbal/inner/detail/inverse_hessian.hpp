#pragma once

#include <algorithm>

#include "defbal/core/types.hpp"

namespace defbal::detail {

/// The limited-memory BFGS estimate of an inverse Hessian, from the last steps and the changes of
/// gradient that they made. It starts from the diagonal of Gilbert and Lemarechal (1989), which
/// learns the scale of each variable.
template <std::floating_point Scalar>
class InverseHessian {
 public:
  void start(Index size, Index memory, Scalar scale) {
    steps_.resize(size, memory);
    changes_.resize(size, memory);
    weights_.resize(memory);
    shares_.resize(memory);
    diagonal_.setConstant(size, scale);
    count_ = 0;
  }

  /// For columns of these lengths, if any are given.
  void divide_diagonal(const Vector<Scalar>& lengths) {
    for (Index j = 0; j < lengths.size(); ++j) diagonal_[j] /= lengths[j] * lengths[j];
  }

  /// The diagonal learns only from the entries that moved.
  void learn(const Vector<Scalar>& step, const Vector<Scalar>& change) {
    const Scalar alignment = step.dot(change);
    if (!(alignment > epsilon<Scalar> * step.cwiseAbs().dot(change.cwiseAbs()))) return;
    const Index slot = count_++ % steps_.cols();
    steps_.col(slot) = step;
    changes_.col(slot) = change;

    Scalar spread = 0;
    for (Index j = 0; j < step.size(); ++j) {
      if (step[j] != 0) spread += change[j] * diagonal_[j] * change[j];
    }
    diagonal_ *= alignment / spread;

    const Scalar bend = step.dot(step.cwiseQuotient(diagonal_));
    for (Index j = 0; j < step.size(); ++j) {
      if (step[j] == 0) continue;
      const Scalar rest = (std::max)(1 - step[j] / diagonal_[j] * step[j] / bend, epsilon<Scalar>);
      diagonal_[j] /= rest + diagonal_[j] * change[j] * change[j] / alignment;
    }
  }

  /// By the two-loop recursion, on the entries where `free` is 1. At the others, it and v are 0.
  /// A pair that has no curvature there is skipped.
  void multiply(Vector<Scalar>& v, const Vector<Scalar>& free) {
    const Index oldest = (std::max)(Index{0}, count_ - steps_.cols());
    for (Index k = count_; k-- > oldest;) {
      const Index slot = k % steps_.cols();
      const auto terms = steps_.col(slot).cwiseProduct(changes_.col(slot)).cwiseProduct(free);
      const Scalar alignment = terms.sum();
      weights_[slot] = alignment > epsilon<Scalar> * terms.cwiseAbs().sum() ? 1 / alignment : 0;
      shares_[slot] = weights_[slot] * steps_.col(slot).dot(v);
      v -= shares_[slot] * changes_.col(slot).cwiseProduct(free);
    }
    v.array() *= diagonal_.array();
    for (Index k = oldest; k < count_; ++k) {
      const Index slot = k % steps_.cols();
      const Scalar share = shares_[slot] - weights_[slot] * changes_.col(slot).dot(v);
      v += share * steps_.col(slot).cwiseProduct(free);
    }
  }

 private:
  Index count_ = 0;
  Matrix<Scalar> steps_, changes_;
  Vector<Scalar> weights_, shares_, diagonal_;
};

}  // namespace defbal::detail
