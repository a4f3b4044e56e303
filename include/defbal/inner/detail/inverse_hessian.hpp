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
    alignments_.resize(memory);
    shares_.resize(memory);
    diagonal_.setConstant(size, scale);
    count_ = 0;
  }

  void learn(const Vector<Scalar>& step, const Vector<Scalar>& change) {
    const Scalar alignment = step.dot(change);
    if (!(alignment > epsilon<Scalar> * step.cwiseAbs().dot(change.cwiseAbs()))) return;
    const Index slot = count_++ % steps_.cols();
    steps_.col(slot) = step;
    changes_.col(slot) = change;
    alignments_[slot] = alignment;

    diagonal_ *= alignment / change.dot(diagonal_.cwiseProduct(change));

    const Scalar bend = step.dot(step.cwiseQuotient(diagonal_));
    for (Index j = 0; j < step.size(); ++j) {
      const Scalar rest = (std::max)(1 - step[j] / diagonal_[j] * step[j] / bend, epsilon<Scalar>);
      diagonal_[j] /= rest + diagonal_[j] * change[j] * change[j] / alignment;
    }
  }

  /// By the two-loop recursion.
  void multiply(Vector<Scalar>& v) {
    const Index oldest = (std::max)(Index{0}, count_ - steps_.cols());
    for (Index k = count_; k-- > oldest;) {
      const Index slot = k % steps_.cols();
      shares_[slot] = steps_.col(slot).dot(v) / alignments_[slot];
      v -= shares_[slot] * changes_.col(slot);
    }
    v.array() *= diagonal_.array();
    for (Index k = oldest; k < count_; ++k) {
      const Index slot = k % steps_.cols();
      v += (shares_[slot] - changes_.col(slot).dot(v) / alignments_[slot]) * steps_.col(slot);
    }
  }

 private:
  Index count_ = 0;
  Matrix<Scalar> steps_, changes_;
  Vector<Scalar> alignments_, shares_, diagonal_;
};

}  // namespace defbal::detail
