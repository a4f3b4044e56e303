#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "defbal/core/detail/stopping/residual_norms.hpp"
#include "defbal/core/detail/stopping/term_sizes.hpp"

namespace defbal::detail {

/// A prox with this step is the projection onto the domain.
template <AnyProblem P>
typename P::Scalar vanishing_step(const Subproblem<P>& sub) {
  using Scalar = typename P::Scalar;
  return static_cast<Scalar>(epsilon<Scalar> * epsilon<Scalar> / sub.natural_penalty);
}

struct Excess {
  double primal = 0;
  double dual = 0;
  bool passes = false;
};

/// What each entry of the residuals is held to, for the tolerance t:
///
///     |Mx - z|_i <= t max(|z_i|, least z),    |s_j| <= t max(|M'p|_j, least p),
///
/// or else the rounding of that entry's own terms. An entry that tends to zero has no scale, and
/// takes that of the least datum, which a large part of the problem cannot raise. In rows that g
/// does not bound, nothing can be violated or run off, so there the terms of a sum count too.
template <AnyProblem P>
class EntryLimits {
 public:
  using Scalar = typename P::Scalar;

  EntryLimits(Subproblem<P>& sub, const ResidualNorms& norms)
      : term_sizes(sub.problem), sub_(sub), norms_(norms), last_z_(sub.z) {
    if constexpr (smooth_f) {
      sub.problem.f().gradient(VectorIn<Scalar>(columns_), VectorOut<Scalar>(first_slopes_));
      if (!first_slopes_.allFinite()) first_slopes_.setZero();
    }
  }

  /// Called after every step.
  void note_z() { last_z_ = sub_.z; }

  /// Sets the limits for the subproblem's point, where p has the rounding error of c z.
  void refresh(double c) {
    sub_.problem.apply_adjoint(sub_.p_bar, work_);
    find_least_data(c);
    const double z_zero = norms_.primal.zero / sub_.problem.gain();
    objective_zero = objective_noise = 0;
    is_drowned_ = false;

    columns_.setZero();
    term_sizes.of_columns(sub_.p_bar, columns_);
    if constexpr (smooth_f) term_sizes.of_slopes(sub_.x, sub_.s_x - work_, columns_);
    work_ = work_.cwiseAbs();
    if (free_count_ > 0) {
      for (Index i = 0; i < m_; ++i) rows_[i] = is_free_[i] ? sub_.p_bar[i] : 0;
      term_sizes.of_columns(rows_, work_);
    }
    for (Index j = 0; j < columns_.size(); ++j) {
      if (smooth_f) columns_[j] = (std::max)(columns_[j], std::abs(first_slopes_[j]));
      // Where f bends, a slope is also a length: the way in which it would be used up.
      const double way = columns_[j] / norms_.scales().curvature;
      if (smooth_f && first_slopes_[j] != 0 && way > z_dust_) least_z_ = (std::min)(least_z_, way);
      columns_[j] = limit(work_[j], least_p_, norms_.dual.zero, columns_[j], sub_.x[j]);
    }
    rows_.setZero();
    term_sizes.of_rows(sub_.x, rows_);
    for (Index i = 0; i < rows_.size(); ++i) {
      const Scalar own = (std::max)(std::abs(sub_.z[i]), is_free_[i] ? rows_[i] : 0);
      rows_[i] = limit(own, least_z_ * lengths_[i], z_zero * lengths_[i], rows_[i], sub_.p_bar[i]);
    }
  }

  /// The worst entries as multiples of their limits, added up over processes; `mx` stands for Mx.
  Excess excess(const Vector<Scalar>& mx) {
    double worst[] = {0, 0, 0};
    auto& [primal, dual, failures] = worst;
    const auto note = [](double& record, double size, double limit) {
      if (!(size <= record * limit)) record = limit > 0 ? size / limit : infinity<double>;
    };
    for (Index i = 0; i < mx.size(); ++i) note(primal, std::abs(mx[i] - sub_.z[i]), rows_[i]);
    for (Index j = 0; j < columns_.size(); ++j) note(dual, std::abs(sub_.s_x[j]), columns_[j]);
    for (Index i = 0; i < sub_.s_z.size(); ++i) {
      const double scale = (std::max<double>)(std::abs(sub_.p_bar[i]), least_p_ / lengths_[i]);
      note(dual, std::abs(sub_.s_z[i]), norms_.tolerance() * scale);
    }
    failures = primal <= 1 && dual <= 1 && !is_drowned_ ? 0 : 1;
    sub_.problem.reduce(worst, 3);
    return {primal, dual, failures == 0};
  }

  /// The lengths of the rows of M, roughly.
  const Vector<Scalar>& row_lengths() {
    if (!has_lengths_) term_sizes.of_rows({}, lengths_);
    has_lengths_ = true;
    return lengths_;
  }

  /// Whether there may be an x at which the objective is infinite.
  bool has_bounds() {
    find_free_rows();
    return !smooth_f || free_count_ < m_;
  }

  /// The gradient of f at 0.
  const Vector<Scalar>& first_slopes() const { return first_slopes_; }

  TermSizes<P> term_sizes;

  // This process's shares of what counts as zero in the objective, and of its rounding error.
  double objective_zero = 0;
  double objective_noise = 0;

 private:
  static constexpr bool smooth_f = HasGradient<FunctionF<P>, Scalar>;
  /// Data that were computed have rounding errors in place of zeros: up to this share of the
  /// others.
  static constexpr double dust = 1e-11;

  /// Also notes what the entry's rounding is worth beside its `partner`.
  Scalar limit(double own, double least, double zero, double terms, double partner) {
    const double t = norms_.tolerance();
    const double scale = (std::max)(own, least);
    // Rounding excuses only so much, or a point that has run off would pass by its size.
    const double rounding = (std::min)(norms_.zero_level() * terms, std::sqrt(t) * scale);
    is_drowned_ |= epsilon<Scalar> * terms > scale / 10;
    objective_zero += (std::max)(rounding, (std::min)(t * least, zero)) * std::abs(partner);
    objective_noise += epsilon<Scalar> * terms * std::abs(partner);
    return static_cast<Scalar>((std::max)(t * scale, rounding));
  }

  /// Those that the projection onto the domain leaves alone at two opposite points far out. The
  /// processes of a distributed problem would all take the same points, and miss their coupling.
  void find_free_rows() {
    if (std::exchange(has_free_rows_, true) || ScaledProblem<P>::distributed) return;
    constexpr Scalar distant = Scalar(1e16);
    is_free_.flip();
    Vector<Scalar>& probe = term_sizes.row_space();
    for (const Scalar side : {distant, -distant}) {
      FixedNoise noise;
      for (Index i = 0; i < m_; ++i) probe[i] = side * TermSizes<P>::weight(noise);
      sub_.problem.prox_g(probe, vanishing_step(sub_), rows_);
      for (Index i = 0; i < m_; ++i) {
        if (!(std::abs(rows_[i] / probe[i] - 1) <= 16 * epsilon<Scalar>)) is_free_[i] = false;
      }
    }
    free_count_ = static_cast<Index>(std::count(is_free_.begin(), is_free_.end(), true));
    rows_.setZero();
  }

  /// The data are the bounds and kinks that hold z in place, and the slopes of f at 0. The other
  /// rows on which g acts count together, by means that favour those that bend the most.
  void find_least_data(double c) {
    row_lengths();
    find_free_rows();
    for (Index i = 0; i < rows_.size(); ++i)
      rows_[i] = lengths_[i] > 0 ? std::abs(sub_.z[i]) / lengths_[i] : 0;
    const double t = norms_.tolerance();
    const double large_z = upper_tenth(rows_);
    // A point that has run off must not turn the data to dust.
    z_dust_ = dust * (std::min)(large_z, norms_.first_z() / sub_.problem.gain());
    least_z_ = (std::max)(large_z, norms_.primal.zero / sub_.problem.gain() / t);
    least_p_ = norms_.dual.limit / t;
    double sums[] = {0, 0, 0};
    auto& [bend, bent_z, bent_p] = sums;
    for (Index i = 0; i < rows_.size(); ++i) {
      const double length = lengths_[i];
      const double z = std::abs(sub_.z[i]);
      const double p = std::abs(sub_.p_bar[i] + (sub_.s_z.size() > 0 ? sub_.s_z[i] : 0));
      const double p_noise =
          8 * epsilon<Scalar> * (c * (z + std::abs(sub_.mx[i])) + std::abs(sub_.p_bar[i]));
      if (z <= z_dust_ * length || p <= p_noise || length == 0) continue;
      if (sub_.z[i] == last_z_[i]) {
        least_z_ = (std::min)(least_z_, z / length);
      } else if (p * length > epsilon<Scalar> * least_p_) {
        const double weight = p / z * length * length;
        bend += weight;
        bent_z += weight * z / length;
        bent_p += weight * p * length;
      }
    }
    sub_.problem.reduce(sums, 3);
    if (bend > 0) {
      // Where f bends and nothing is bounded, `refresh` finds a length for each column.
      if (norms_.scales().curvature == 0 || has_bounds())
        least_z_ = (std::min)(least_z_, bent_z / bend);
      least_p_ = (std::min)(least_p_, bent_p / bend);
    }
    const Vector<Scalar>& slopes = first_slopes_;
    for (Index j = 0; j < slopes.size(); ++j)
      columns_[j] = (std::max)(std::abs(slopes[j]), std::abs(work_[j]));
    const double large_p = slopes.size() > 0 ? upper_tenth(columns_) : 0;
    if (norms_.scales().curvature > 0)
      least_p_ = (std::min)(least_p_, (std::max)(large_p, norms_.dual.zero / t));
    for (const Scalar slope : slopes) {
      if (!(std::abs(slope) > dust * large_p)) continue;
      least_p_ = (std::min<double>)(least_p_, std::abs(slope));
    }
  }

  /// The size that a tenth of those that are not zero exceed. Reorders them.
  static double upper_tenth(Vector<Scalar>& sizes) {
    Scalar* const first = sizes.data();
    Scalar* const last = std::remove(first, first + sizes.size(), Scalar{0});
    if (last == first) return 0;
    Scalar* const large = first + (last - first - 1) * 9 / 10;
    std::nth_element(first, large, last);
    return *large;
  }

  Subproblem<P>& sub_;
  const ResidualNorms& norms_;
  Index m_ = sub_.z.size();
  Index n_ = sub_.x.size();
  std::vector<bool> is_free_ = std::vector<bool>(m_);
  Index free_count_ = 0;
  bool has_free_rows_ = false;
  Vector<Scalar> last_z_;
  Vector<Scalar> rows_ = Vector<Scalar>::Zero(m_), lengths_ = rows_;
  Vector<Scalar> columns_ = Vector<Scalar>::Zero(n_), work_ = columns_;
  Vector<Scalar> first_slopes_ = Vector<Scalar>(smooth_f ? n_ : 0);
  bool has_lengths_ = false;
  bool is_drowned_ = false;  // Whether rounding hides an entry altogether.
  double least_z_ = 0;       // For a row of unit length.
  double least_p_ = 0;
  double z_dust_ = 0;
};

}  // namespace defbal::detail
