#pragma once

#include <algorithm>
#include <cmath>
#include <optional>

#include "defbal/core/detail/stopping/sizes.hpp"

namespace defbal::detail {

/// The stopping test of docs/solving.md: each residual over its size is at most the tolerance.
template <AnyProblem P>
class StoppingTest {
 public:
  using Scalar = typename P::Scalar;

  Sizes<P> sizes;
  Measurements now;
  // As of the last `renew`.
  std::optional<double> objective;
  bool has_finite_value = false;  ///< Whether f(x) + g(Mx) is, so that the problem is feasible.

  StoppingTest(Subproblem<P>& sub, const Options<Scalar>& options)
      : sizes(sub), sub_(sub), problem_(sub.problem), entries_(options) {}

  double tolerance() const { return entries_.tolerance(); }

  /// Takes in the subproblem's point.
  const Measurements& measure(const Vector<Scalar>& w_x, const Vector<Scalar>& w_z,
                              double shifting_c) {
    const Accuracy worst{worst_row(sub_.mx), worst_column(sub_.s_x)};
    return now = gauge_.measure(sub_, w_x, w_z, shifting_c, worst);
  }

  /// Takes the sizes of this very point, by which `accuracy` is exact and not an estimate.
  void renew() {
    sizes.renew(now);
    Accuracy worst{worst_row(sub_.mx), worst_column(sub_.s_x)};
    const Vector<Scalar>& z = in_user_units(sub_.z, z_);
    const Vector<Scalar>* mx = &sub_.mx;
    if (problem_.map_offers().lifted) {
      // The user gets a part of z for x.
      problem_.map().apply(VectorIn<Scalar>(z.tail(sub_.x.size())), VectorOut<Scalar>(mx_));
      problem_.scale(mx_);
      mx = &mx_;
      worst.primal = (std::max)(worst.primal, worst_row(mx_));
    }
    now = gauge_.measure(sub_, sub_.x, sub_.z, now.shifting_c, worst);
    if constexpr (HasValue<FunctionF<P>, Scalar>) {
      if (problem_.f_offers().value) renew_objective(z, in_user_units(*mx, mx_));
    }
  }

  /// Frees the point from the c that it was found with: p loses its entries that are rounding, and
  /// s comes from the gradient of f. Returns false, and does nothing, if f has none.
  bool recompute() {
    if constexpr (HasGradient<FunctionF<P>, Scalar>) {
      for (Index i = 0; i < sub_.z.size(); ++i) {
        if (sizes.is_rounding_of_z(i, now.shifting_c)) sub_.p_bar[i] = 0;
      }
      problem_.f().gradient(VectorIn<Scalar>(sub_.x), VectorOut<Scalar>(columns_));
      problem_.apply_adjoint(sub_.p_bar, sub_.s_x);
      sub_.s_x += columns_;
      now = gauge_.measure(sub_, sub_.x, sub_.z, 0, {});
      renew();
    }
    return HasGradient<FunctionF<P>, Scalar>;
  }

  /// What the residuals cannot show, judged as they are. A prox at z + step p moves z by some d,
  /// and p - d / step is a subgradient there, so both changes must be small. And far out, rounding
  /// may have brought Mx to z.
  Accuracy hidden_errors() {
    const double gain = problem_.gain();
    auto step = static_cast<Scalar>((std::max)(now.z, gain * sizes.primal.largest) /
                                    (std::max)(now.p, sizes.dual.largest / gain));
    if (!std::isnormal(step)) step = static_cast<Scalar>(1 / sub_.natural_penalty);
    mx_ = sub_.z + step * sub_.p_bar;
    problem_.prox_g(mx_, step, z_);
    for (Index i = 0; i < mx_.size(); ++i) mx_[i] = std::abs(mx_[i]) + std::abs(sub_.z[i]);
    // A prox spreads the rounding errors of its largest entry over a whole block of g.
    level_blocks<Scalar>(problem_.g(), mx_);
    bool has_moved = false;
    for (Index i = 0; i < z_.size(); ++i) {
      Scalar move = z_[i] - sub_.z[i];
      if (std::abs(move) <= sizes.rounding * mx_[i]) move = 0;
      has_moved |= move != 0;
      z_[i] = move / step;
      mx_[i] = sub_.z[i] + std::abs(move) + epsilon<Scalar> / 2 * sizes.row_terms[i];
    }
    columns_.setZero();
    if (has_moved) problem_.apply_adjoint(z_, columns_);
    double squares[] = {std::pow(worst_row(mx_), 2), std::pow(worst_column(columns_), 2)};
    problem_.reduce(squares, 2);
    return {std::sqrt(squares[0]), std::sqrt(squares[1])};
  }

  /// No better than the noise, so that an iteration that rounding has frozen does not pass.
  Accuracy accuracy() const {
    const Accuracy least = noise(now.shifting_c);
    const Complementarity& products = sub_.complementarity;
    const double gap = (std::max)(ratio(now.gap, gap_size_),
                                  ratio(products.in_cones, size_of_gap(products.terms)));
    return {(std::max)(now.worst.primal, least.primal), (std::max)(now.worst.dual, least.dual),
            entries_.or_worst(gap)};
  }

  /// The accuracy that rounding allows, where z comes from a prox at Mx + p/c; c is 0 if it does
  /// not.
  Accuracy noise(double c) const {
    constexpr double precision = Sizes<P>::precision;
    if (c == 0) return {precision, precision};
    const double gain = problem_.gain();
    const double share = (std::min)(1.0, sizes.rounding / tolerance());
    const double p = sizes.p.typical_or_only();
    // A huge entry harms only itself, which may lose some digits but not all.
    const double z = (std::max)(sizes.z.typical, std::cbrt(sizes.rounding) * sizes.z.largest);
    const double z_size = entries_.size_of(share * z, gain * sizes.primal.largest);
    const double p_size =
        entries_.size_of((std::max)(gain * p, share * sizes.dual.typical), sizes.dual.largest);
    return {precision * (1 + ratio(p / c, z_size)), precision * (1 + ratio(gain * c * z, p_size))};
  }

  double row_size(Index i, double z, const Magnitudes& all) const {
    return entries_.size(row(i, z), all);
  }

 private:
  using Entries = EntryTest<Scalar>;

  typename Entries::Row row(Index i, double z) const {
    return {z, static_cast<double>(sizes.row_lengths[i]), static_cast<double>(sizes.row_terms[i]),
            static_cast<double>(problem_.row_scale(i))};
  }

  double size_of_gap(double own) const {
    return entries_.size_of_gap(own, sizes.primal, sizes.dual);
  }

  double worst_row(const Vector<Scalar>& mx) const {
    const Vector<Scalar>& z = sub_.z;
    double worst = 0;
    for (Index i = 0; i < z.size(); ++i)
      entries_.judge(worst, std::abs(mx[i] - z[i]), row(i, z[i]), sizes.primal);
    return worst;
  }

  double worst_column(const Vector<Scalar>& s) const {
    double worst = 0;
    for (Index j = 0; j < s.size(); ++j) {
      const typename Entries::Column column{static_cast<double>(sizes.column_units[j]),
                                            static_cast<double>(sizes.column_terms[j]),
                                            static_cast<double>(sizes.gradient_at_zero[j])};
      entries_.judge(worst, std::abs(s[j]), column, sizes.dual);
    }
    return worst;
  }

  const Vector<Scalar>& in_user_units(const Vector<Scalar>& rows, Vector<Scalar>& copy) const {
    if (!problem_.is_scaled()) return rows;
    problem_.unscale(copy = rows);
    return copy;
  }

  void renew_objective([[maybe_unused]] VectorIn<Scalar> z, [[maybe_unused]] VectorIn<Scalar> mx) {
    double sums[] = {static_cast<double>(problem_.f().value(VectorIn<Scalar>(sub_.x))), 0, 0,
                     inner_product(sub_.x.cwiseAbs(), sizes.gradient_at_zero.cwiseAbs())};
    auto& [f, g, rise, terms] = sums;
    const bool has_value = problem_.g_offers().value;
    if constexpr (HasValue<FunctionG<P>, Scalar>) {
      if (has_value) {
        g = problem_.g().value(z);
        rise = problem_.g().value(mx) - g;
      }
    }
    problem_.reduce(sums, 4);
    if (has_value) {
      objective = f + g;
      has_finite_value = std::isfinite(f + rise);
      const double error = (std::max)(now.gap, std::isfinite(rise) ? rise : 0);
      const double value = sub_.complementarity.is_estimate && std::isinf(g) ? f : f + g;
      gap_size_ = entries_.with_terms_of_f(error, size_of_gap(value), terms, sizes.value_at_zero);
      // The later estimates keep the ratio of the error to the gap.
      if (now.gap == 0) now.gap = error;
      if (error > 0) gap_size_ *= now.gap / error;
    }
    // What a prox gives is in the domain, but for rounding.
    if (std::isnan(f + g) || (problem_.f_offers().gradient && std::isinf(f)))
      now.gap = infinity<double>;
  }

  Subproblem<P>& sub_;
  ScaledProblem<P>& problem_;
  Entries entries_;
  Gauge<P> gauge_;
  double gap_size_ = infinity<double>;
  Vector<Scalar> z_, mx_, columns_;
  Loan<Scalar> columns_loan_ = lend_columns(sub_.problem, {&columns_});
  Loan<Scalar> rows_loan_ = lend_rows(sub_.problem, {&z_, &mx_});
};

}  // namespace defbal::detail
