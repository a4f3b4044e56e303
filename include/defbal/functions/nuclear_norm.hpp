#pragma once

#include <limits>

#include "defbal/functions/detail/arguments.hpp"
#include "defbal/functions/detail/clip.hpp"
#include "defbal/functions/detail/gram_svd.hpp"
#include "defbal/functions/detail/wide.hpp"

namespace defbal {

/// weight times the sum of the singular values of a rows x cols matrix, which is stored column by
/// column. The prox soft-thresholds the singular values. It allocates in every call.
///
///     NuclearNorm g{0.5, rows, cols};
template <std::floating_point Real = double>
class NuclearNorm {
 public:
  using Scalar = Real;

  NuclearNorm(Scalar weight, Index rows, Index cols)
      : rows_(rows),
        size_(detail::checked_area("rows of NuclearNorm", rows, "cols of NuclearNorm", cols)) {
    set_weight(weight);
  }

  void set_weight(Scalar weight) {
    detail::require_non_negative("the weight of NuclearNorm", weight);
    weight_ = weight;
  }
  Index size() const { return size_; }

  /// The decomposition takes about as long as this many operations of a sparse factorisation.
  double prox_operations() const {
    const auto side = static_cast<double>((std::min)(rows_, size_ / rows_));
    return side * (3 * side * side + static_cast<double>(size()) / 3);
  }

  Scalar value(VectorIn<Scalar> x) {
    detail::require_argument_size(x.size(), size());
    return decompose(x, 0) ? static_cast<Scalar>(weight_ * svd_.sigma.sum()) : not_a_number;
  }

  void prox(VectorIn<Scalar> v, Scalar step, VectorOut<Scalar> out) {
    detail::require_sizes(size(), v, out);
    const Wide threshold = Wide{step} * weight_;
    if (!decompose(v, threshold)) {
      out.setConstant(not_a_number);
      return;
    }
    const Matrix shrunk =
        svd_.u * (svd_.sigma.array() - threshold).cwiseMax(Scalar{0}).matrix().asDiagonal();
    store(shrunk * svd_.v.transpose(), out);
  }

  void prox_derivative(VectorIn<Scalar> v, Scalar step, VectorIn<Scalar> direction,
                       VectorOut<Scalar> out) {
    detail::require_sizes(size(), v, direction, out);
    const Wide threshold = Wide{step} * weight_;
    if (threshold == 0) {
      out = direction;
    } else if (decompose(v, threshold)) {
      store(derivative(threshold, as_matrix(direction)), out);
    } else {
      out.setConstant(not_a_number);
    }
  }

 private:
  using Wide = detail::Wide<Scalar>;
  using Matrix = detail::Matrix<Wide>;
  static constexpr Scalar not_a_number = std::numeric_limits<Scalar>::quiet_NaN();

  Matrix as_matrix(const VectorIn<Scalar>& x) const {
    return Eigen::Map<const detail::Matrix<Scalar>>(x.data(), rows_, size_ / rows_)
        .template cast<Wide>();
  }
  static void store(const Matrix& matrix, VectorOut<Scalar> out) {
    out = Eigen::Map<const Vector<Wide>>(matrix.data(), matrix.size()).template cast<Scalar>();
  }

  /// The decomposition is kept, since Newton's method asks for many derivatives at one point.
  bool decompose(const VectorIn<Scalar>& x, Wide threshold) {
    if (threshold == threshold_ && decomposed_.size() == size_ && decomposed_ == x) return true;
    threshold_ = not_a_number;
    if (!x.allFinite() || !svd_.compute(as_matrix(x), threshold)) return false;
    decomposed_ = x;
    threshold_ = threshold;
    return true;
  }

  /// With f = max(sigma - threshold, 0), the symmetric part of U' D V is weighted by
  /// (f_i - f_j) / (sigma_i - sigma_j), its skew part by (f_i + f_j) / (sigma_i + sigma_j), and
  /// what of D lies outside the span of U or of V by f_i / sigma_i.
  Matrix derivative(Wide threshold, const Matrix& direction) const {
    const Vector<Wide> excess = svd_.sigma.array() - threshold;
    const Vector<Wide> f = excess.cwiseMax(0);
    const Vector<Wide> ratio = f.cwiseQuotient(svd_.sigma.cwiseMax(threshold));

    Matrix left = svd_.u.transpose() * direction;
    Matrix right = direction * svd_.v;
    const Matrix inner = svd_.u.transpose() * right;
    Matrix weighted(inner.rows(), inner.cols());
    for (Index j = 0; j < inner.cols(); ++j) {
      for (Index i = 0; i < inner.rows(); ++i) {
        const Wide symmetric = detail::positive_part_slope(excess[i], excess[j]);
        const Wide skew = f[i] + f[j] > 0 ? (f[i] + f[j]) / (svd_.sigma[i] + svd_.sigma[j]) : 0;
        weighted(i, j) =
            (symmetric + skew) / 2 * inner(i, j) + (symmetric - skew) / 2 * inner(j, i);
        // `left` and `right` also hold the part inside both spans, which must count only once.
        weighted(i, j) -= (ratio[i] + ratio[j]) * inner(i, j);
      }
    }
    left = ratio.asDiagonal() * left;
    right = right * ratio.asDiagonal();
    left.noalias() += weighted * svd_.v.transpose();
    Matrix result = svd_.u * left;
    result.noalias() += right * svd_.v.transpose();
    return result;
  }

  Scalar weight_ = 1;
  Index rows_;
  Index size_;
  Vector<Scalar> decomposed_;
  Wide threshold_ = 0;
  detail::GramSvd<Wide> svd_;
};

template <detail::Number T>
NuclearNorm(T, Index, Index) -> NuclearNorm<detail::RealOf<T>>;

}  // namespace defbal
