#pragma once

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <cmath>

#include "defbal/core/detail/norm.hpp"

namespace defbal::detail {

/// The eigenvalues, ascending, and eigenvectors of a symmetric matrix: Eigen's tridiagonal form,
/// then implicit QL steps. Eigen's own steps do not vectorise their rotations, and take twice as
/// long as all the rest.
template <std::floating_point Scalar>
class SymmetricEigen {
 public:
  Vector<Scalar> values;
  Matrix<Scalar> vectors;

  /// Reads the lower triangle. Returns whether it succeeded.
  bool compute(const Matrix<Scalar>& matrix);

 private:
  /// The orthogonal factor of the tridiagonal form. Eigen's matrixQ() takes seconds to compile.
  void multiply_reflections() {
    const Matrix<Scalar>& packed = tridiagonal_.packedMatrix();
    const Vector<Scalar> weights = tridiagonal_.householderCoefficients();
    const Index n = packed.rows();
    vectors.setIdentity(n, n);
    for (Index k = n - 2; k >= 0; --k) {
      normal_ = packed.col(k).tail(n - 1 - k);
      normal_[0] = 1;
      for (Index j = k + 1; j < n; ++j) {
        auto column = vectors.col(j).tail(n - 1 - k);
        column -= (weights[k] * normal_.dot(column)) * normal_;
      }
    }
  }

  /// Chases a bulge up an unreduced block, from Wilkinson's shift for its first value.
  void step(Index first, Index last) {
    const Scalar ratio = (values[first + 1] - values[first]) / (2 * links_[first]);
    Scalar lead = values[last] - values[first] +
                  links_[first] / (ratio + std::copysign(std::sqrt(ratio * ratio + 1), ratio));
    Scalar sine = 1;
    Scalar cosine = 1;
    Scalar moved = 0;
    for (Index i = last; i-- > first;) {
      const Scalar bulge = sine * links_[i];
      const Scalar link = cosine * links_[i];
      const Scalar length = safe_norm(Eigen::Vector2<Scalar>(bulge, lead));
      if (i + 1 < last) links_[i + 1] = length;
      sine = length > 0 ? bulge / length : 0;
      cosine = length > 0 ? lead / length : 1;
      const Scalar below = values[i + 1] - moved;
      const Scalar turned = (values[i] - below) * sine + 2 * cosine * link;
      moved = sine * turned;
      values[i + 1] = below + moved;
      lead = cosine * turned - link;
      rotate(vectors.col(i).data(), vectors.col(i + 1).data(), cosine, sine);
    }
    values[first] -= moved;
    links_[first] = lead;
    links_[last] = 0;
  }

  void rotate(Scalar* left, Scalar* right, Scalar cosine, Scalar sine) const {
    using Four = Eigen::Array<Scalar, 4, 1>;
    Index k = 0;
    for (; k + 4 <= vectors.rows(); k += 4) {
      const Four a = Four::Map(left + k);
      const Four b = Four::Map(right + k);
      Four::Map(left + k) = cosine * a - sine * b;
      Four::Map(right + k) = sine * a + cosine * b;
    }
    for (; k < vectors.rows(); ++k) {
      const Scalar a = left[k];
      left[k] = cosine * a - sine * right[k];
      right[k] = sine * a + cosine * right[k];
    }
  }

  Eigen::Tridiagonalization<Matrix<Scalar>> tridiagonal_;
  Vector<Scalar> normal_;
  Vector<Scalar> links_;  // Between each value and the next.
};

template <std::floating_point Scalar>
bool SymmetricEigen<Scalar>::compute(const Matrix<Scalar>& matrix) {
  const Index n = matrix.rows();
  // With entries of at most 1, no square overflows.
  const Scalar largest = largest_magnitude(matrix);
  const Scalar scale = largest > 0 ? largest : 1;
  if (!std::isfinite(largest)) return false;
  tridiagonal_.compute(matrix / scale);
  multiply_reflections();
  values = tridiagonal_.diagonal();
  links_.setZero(n);
  if (n > 1) links_.head(n - 1) = tridiagonal_.subDiagonal();

  Index steps_left = 30 * n;  // Two for each value are usual.
  for (Index first = 0; first < n;) {
    Index last = first;
    while (std::abs(links_[last]) > epsilon<Scalar> / 2) ++last;
    if (last == first) {
      ++first;
    } else {
      if (steps_left-- == 0) return false;
      step(first, last);
    }
  }
  for (Index k = 0, least = 0; k < n; ++k) {
    values.tail(n - k).minCoeff(&least);
    std::swap(values[k], values[k + least]);
    vectors.col(k).swap(vectors.col(k + least));
  }
  values *= scale;
  return true;
}

#ifdef DEFBAL_SEPARATE_COMPILATION
extern template class SymmetricEigen<double>;
#endif

}  // namespace defbal::detail
