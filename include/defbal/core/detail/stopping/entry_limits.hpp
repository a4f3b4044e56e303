#pragma once

#include <algorithm>
#include <cmath>

#include "defbal/core/detail/stopping/residual_norms.hpp"
#include "defbal/core/detail/stopping/term_sizes.hpp"

namespace defbal::detail {

/// What each entry of the residuals is held to, for the tolerance t:
///
///     |Mx - z|_i <= t max(|z_i|, least z),    |s_j| <= t max(|M'p|_j, least p),
///
/// or else the rounding of that entry's own terms. An entry that tends to zero has no scale, and
/// takes that of the least datum, which a large part of the problem cannot raise.
template <AnyProblem P>
class EntryLimits {
 public:
  using Scalar = typename P::Scalar;

  EntryLimits(Subproblem<P>& sub, const ResidualNorms& norms)
      : sub_(sub), norms_(norms), last_z_(sub.z) {}

  /// Called after every step.
  void note_z() { last_z_ = sub_.z; }

  /// Sets the limits for the subproblem's point, where p has the rounding error of c z.
  void refresh(double c) {
    find_least_data(c);
    const auto t = static_cast<Scalar>(norms_.tolerance());
    const auto level = static_cast<Scalar>(norms_.zero_level());
    const auto z_zero =
        static_cast<Scalar>((std::min)(t * least_z_, norms_.primal.zero / sub_.problem.gain()));
    const auto p_zero = static_cast<Scalar>((std::min)(t * least_p_, norms_.dual.zero));
    least_gap = 0;

    rows_.setZero();
    row_terms_.raise(product(), sub_.x, rows_);
    for (Index i = 0; i < rows_.size(); ++i) {
      const Scalar rounding = (std::max)(level * rows_[i], z_zero * lengths_[i]);
      least_gap += rounding * std::abs(sub_.p_bar[i]);
      rows_[i] =
          (std::max)({t * std::abs(sub_.z[i]), t * Scalar(least_z_) * lengths_[i], rounding});
    }

    columns_.setZero();
    column_terms_.raise(adjoint(), sub_.p_bar, columns_);
    if constexpr (smooth_f) slope_terms_.raise(gradient(), sub_.x, columns_);
    sub_.problem.apply_adjoint(sub_.p_bar, work_);
    for (Index j = 0; j < columns_.size(); ++j) {
      const Scalar rounding = (std::max)(level * columns_[j], p_zero);
      least_gap += rounding * std::abs(sub_.x[j]);
      columns_[j] = (std::max)({t * std::abs(work_[j]), t * Scalar(least_p_), rounding});
    }
  }

  /// Whether this process's entries are within the limits, with `mx` for Mx.
  bool hold(const Vector<Scalar>& mx) const {
    for (Index i = 0; i < mx.size(); ++i) {
      if (!(std::abs(mx[i] - sub_.z[i]) <= rows_[i])) return false;
    }
    for (Index j = 0; j < columns_.size(); ++j) {
      if (!(std::abs(sub_.s_x[j]) <= columns_[j])) return false;
    }
    for (Index i = 0; i < sub_.s_z.size(); ++i) {
      const double scale = (std::max<double>)(std::abs(sub_.p_bar[i]), least_p_ / lengths_[i]);
      if (!(std::abs(sub_.s_z[i]) <= norms_.tolerance() * scale)) return false;
    }
    return true;
  }

  /// The lengths of the rows of M, roughly.
  const Vector<Scalar>& row_lengths() {
    if (!has_lengths_) row_terms_.raise(product(), {}, lengths_);
    has_lengths_ = true;
    return lengths_;
  }

  double least_gap = 0;  ///< This process's share of what rounding may add to the objective.

 private:
  static constexpr bool smooth_f = HasGradient<FunctionF<P>, Scalar>;

  auto product() {
    return [this](const Vector<Scalar>& x, Vector<Scalar>& out) { sub_.problem.apply(x, out); };
  }
  auto adjoint() {
    return [this](const Vector<Scalar>& y, Vector<Scalar>& out) {
      sub_.problem.apply_adjoint(y, out);
    };
  }
  auto gradient() {
    return [this](VectorIn<Scalar> x, VectorOut<Scalar> out) { sub_.problem.f().gradient(x, out); };
  }

  /// The data are the bounds and kinks that hold z in place, and the slopes of f at 0. The other
  /// rows on which g acts count together, by means that favour those that bend the most.
  void find_least_data(double c) {
    row_lengths();
    Index count = 0;
    double bend = 0;
    double bent_z = 0;
    double bent_p = 0;
    for (Index i = 0; i < rows_.size(); ++i) {
      const double z = std::abs(sub_.z[i]);
      const double p = std::abs(sub_.p_bar[i]);
      const double p_noise = 8 * epsilon<Scalar> * c * (z + std::abs(sub_.mx[i]));
      if (z == 0 || p <= p_noise || lengths_[i] == 0) continue;
      if (sub_.z[i] == last_z_[i]) {
        rows_[count++] = static_cast<Scalar>(z / lengths_[i]);
      } else if (p * lengths_[i] > epsilon<Scalar> * norms_.dual.limit / norms_.tolerance()) {
        const double weight = p / z * lengths_[i] * lengths_[i];
        bend += weight;
        bent_z += weight * z / lengths_[i];
        bent_p += weight * p * lengths_[i];
      }
    }
    const double gain = sub_.problem.gain();
    least_z_ = (std::min)(least_of(rows_, count), norms_.primal.limit / norms_.tolerance() / gain);
    least_p_ = norms_.dual.limit / norms_.tolerance();
    if (bend > 0) {
      least_z_ = (std::min)(least_z_, bent_z / bend);
      least_p_ = (std::min)(least_p_, bent_p / bend);
    }
    if constexpr (smooth_f) {
      columns_.setZero();
      gradient()(columns_, work_);
      count = 0;
      for (const Scalar slope : work_) {
        if (slope != 0) columns_[count++] = std::abs(slope);
      }
      const double least_slope = least_of(columns_, count);
      least_p_ = (std::min)(least_p_, least_slope);
      least_z_ = (std::min)(least_z_, least_slope / norms_.scales().curvature);
    }
  }

  /// The least of the first `count`, leaving out those that are rounding error beside most.
  double least_of(Vector<Scalar>& sizes, Index count) const {
    if (count == 0) return infinity<double>;
    Scalar* const middle = sizes.data() + (count - 1) / 2;
    std::nth_element(sizes.data(), middle, sizes.data() + count);
    Scalar least = *middle;
    for (const Scalar* size = sizes.data(); size < middle; ++size) {
      if (*size > epsilon<double> * 1e4 * *middle) least = (std::min)(least, *size);
    }
    return least;
  }

  Subproblem<P>& sub_;
  const ResidualNorms& norms_;
  Index m_ = sub_.z.size();
  Index n_ = sub_.x.size();
  TermSizes<Scalar> row_terms_{m_, n_}, column_terms_{n_, m_};
  TermSizes<Scalar> slope_terms_{smooth_f ? n_ : 0, smooth_f ? n_ : 0};
  Vector<Scalar> last_z_;
  Vector<Scalar> rows_ = Vector<Scalar>::Zero(m_), lengths_ = rows_;
  Vector<Scalar> columns_ = Vector<Scalar>::Zero(n_), work_ = columns_;
  bool has_lengths_ = false;
  double least_z_ = 0;  // For a row of unit length.
  double least_p_ = 0;
};

}  // namespace defbal::detail
