#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "defbal/cones/detail/cone_list.hpp"
#include "defbal/linear/detail/blocks/combination_weight.hpp"

namespace defbal::detail {

/// The set log sum exp(z) <= 0, with the barrier on its multipliers p > 0, as Kortanek, Xu and Ye
/// (1996) have it for geometric programs. With slacks s > 0, the central path has
///
///     z_i = log(p_i / sum p) - s_i,    s_i p_i = mu,
///
/// so <s, p> is the gap. Linearised, these give the weight D + dd' / <s, d>,
/// where D = diag(d) and d_i = p_i / (1 + s_i). The first equation holds only in the limit, so its
/// error counts in the gap.
template <std::floating_point Scalar>
class LogSumExpBarrier final : public Cone<Scalar> {
 public:
  using Step = NewtonStep<Scalar>;

  LogSumExpBarrier(Block range, bool /*parameter*/) : weight_(range), slacks_(range.size) {
    weight_.numbers.assign(3 * range.size + 1, 1);
  }

  BlockWeight<Scalar>& weight() override { return weight_; }
  const Block& rows() const override { return weight_.rows; }
  Index degree() const override { return size(); }
  void set_units(Scalar /*weight*/, Scalar unit) override { unit_ = unit; }

  // From afar, the set is the negative orthant.
  void add_identity(Scalar multiple, Vector<Scalar>& v) const override {
    for (Index i = 0; i < size(); ++i) part(v)[i] -= multiple;
  }
  Scalar distance_outside(const Vector<Scalar>& v) const override {
    return *std::max_element(part(v), part(v) + size());
  }

  void set_even_scaling(Step& step) override {
    std::fill(weight_.numbers.begin() + 2 * size(), weight_.numbers.end(), 0);
    for (Index i = 0; i <= size(); ++i) weight_.numbers[2 * i] = -*part(step.p) / *part(step.z);
  }

  void start(Shifts /*shifts*/, Step& step) override {
    Scalar* const z = part(step.z);
    const Scalar* const p = part(step.p);
    const Scalar total = sum(p);
    for (Index i = 0; i < size(); ++i) {
      slacks_[i] = {(std::max)(-z[i], unit_)};
      z[i] = unit_ * std::log(p[i] / total) - slacks_[i].value;
    }
  }

  void center(Scalar ratio, Scalar smoothing, Step& step) override {
    const Scalar* const z = part(step.z);
    Scalar* const p = part(step.p);
    const Scalar depth = room(z);
    const Scalar multiplier = smooth_positive_part(ratio * sum(p) - depth, smoothing) / ratio;
    for (Index i = 0; i < size(); ++i) {
      slacks_[i].value = smoothing * smoothing / (ratio * multiplier);
      p[i] = multiplier * (std::max)(std::exp((z[i] + depth) / unit_), tiny);
    }
  }

  bool update_scaling(Step& step) override {
    const Scalar* const p = part(step.p);
    Scalar* const last = &weight_.numbers[2 * size()];
    Scalar products = 0;
    Scalar total = 0;
    for (Index i = 0; i < size(); ++i) {
      const Scalar d = weight_.numbers[2 * i] = p[i] / (unit_ + slacks_[i].value);
      products += slacks_[i].value * d;
      total += d;
    }
    for (Index i = 0; i < size(); ++i) last[1 + i] = weight_.numbers[2 * i] / total;
    last[0] = unit_ * total / products * total;
    return std::isfinite(last[0]);
  }

  /// The corrector also takes in how the logarithms bend along the predictor.
  void add_right_side(Scalar sigma_mu, bool is_corrector, Step& step) override {
    const Scalar* const p = part(step.p);
    const Scalar* const dp = part(step.dp);
    const Scalar of_total = is_corrector ? bend(sum(dp) / sum(p)) : 0;
    for (Index i = 0; i < size(); ++i) {
      Slack& s = slacks_[i];
      s.right_side = -s.value;
      if (is_corrector) {
        s.right_side += (sigma_mu - s.change * dp[i]) / p[i];
        part(step.bottom)[i] += unit_ * (bend(dp[i] / p[i]) - of_total);
      }
      part(step.bottom)[i] += s.error - s.right_side;
    }
  }

  void recover_direction(Step& step) override {
    weight_.multiply(step.dx, step.violation, step.dz);
    for (Index i = 0; i < size(); ++i) {
      Slack& s = slacks_[i];
      s.change = s.right_side - s.value * part(step.dp)[i] / part(step.p)[i];
    }
  }

  StepLengths step_length(const Step& step, StepLengths longest) override {
    for (Index i = 0; i < size(); ++i) {
      shorten(longest.primal, slacks_[i].value, slacks_[i].change);
      shorten(longest.dual, part(step.p)[i], part(step.dp)[i]);
    }
    return longest;
  }

  Scalar gap_after(const Step& step, StepLengths lengths) const override {
    Scalar gap = 0;
    for (Index i = 0; i < size(); ++i) {
      const Slack& s = slacks_[i];
      gap += (s.value + lengths.primal * s.change + (1 - lengths.primal) * std::abs(s.error)) *
             (part(step.p)[i] + lengths.dual * part(step.dp)[i]);
    }
    return gap;
  }

  bool needs_equal_lengths() const override { return true; }

  /// The step may have taken z out of the set, and it goes back. A slack takes up the error of the
  /// linearisation, unless that would more than halve it.
  void move(StepLengths lengths, Step& step) override {
    Scalar* const z = part(step.z);
    const Scalar* const p = part(step.p);
    const Scalar total = sum(p);
    const Scalar excess = (std::max)(-room(z), Scalar{0});
    for (Index i = 0; i < size(); ++i) {
      z[i] -= excess;
      const Scalar wanted = unit_ * std::log(p[i] / total) - z[i];
      Slack& s = slacks_[i];
      s.value = (std::max)(wanted, (s.value + lengths.primal * s.change) / 2);
      s.error = wanted - s.value;
    }
  }

 private:
  struct Slack {
    Scalar value = 1, change = 0, error = 0;
    Scalar right_side = 0;  ///< The change that is wanted if the multiplier stays.
  };

  static constexpr Scalar tiny = 1e-100;

  /// Each row alone, and then all together.
  struct Pattern {
    using Numbers = std::vector<Scalar>;
    static Index count(Index size) { return size + 1; }
    static Block part(Index k, Index size) { return k < size ? Block{k, 1} : Block{0, size}; }
  };

  /// The second-order term of log(1 + t).
  static Scalar bend(Scalar t) { return -t * t / 2; }

  Index size() const { return weight_.rows.size; }
  Scalar* part(Vector<Scalar>& v) const { return v.data() + weight_.rows.start; }
  const Scalar* part(const Vector<Scalar>& v) const { return v.data() + weight_.rows.start; }
  Scalar sum(const Scalar* v) const { return std::accumulate(v, v + size(), Scalar{0}); }

  /// -log sum exp(z)
  Scalar room(const Scalar* z) const {
    const Scalar top = *std::max_element(z, z + size());
    Scalar total = 0;
    for (Index i = 0; i < size(); ++i) total += std::exp((z[i] - top) / unit_);
    return -top - unit_ * std::log(total);
  }

  CombinationWeight<Scalar, Pattern> weight_;
  std::vector<Slack> slacks_;
  Scalar unit_ = 1;
};

}  // namespace defbal::detail
