#pragma once

#include <cmath>

#include "defbal/functions/detail/arguments.hpp"
#include "defbal/functions/detail/clip.hpp"
#include "defbal/functions/detail/smooth_entrywise.hpp"

namespace defbal {

/// sum_i log(1 + exp(-y_i x_i)), for labels y_i of 1 or -1.
///
///     Logistic loss{labels};
template <std::floating_point Scalar = double>
class Logistic : public detail::SmoothEntrywise<Logistic<Scalar>, Scalar> {
 public:
  template <detail::DenseMatrix Labels>
  explicit Logistic(const Labels& labels)
      : y_(detail::checked_labels<Scalar>("each of the labels of Logistic", labels)) {}

  Index size() const { return y_.size(); }

  Scalar entry_value(Index i, Scalar x) const {
    return detail::positive_part(-y_[i] * x) + std::log1p(std::exp(-std::abs(x)));
  }
  Scalar entry_slope(Index i, Scalar x) const { return -y_[i] * miss_probability(y_[i] * x); }
  Scalar entry_curvature(Index /*i*/, Scalar x) const {
    const Scalar miss = miss_probability(std::abs(x));
    return miss * (1 - miss);
  }

  Scalar entry_prox(Index i, Scalar v, Scalar step) const {
    const Scalar margin = y_[i] * v;
    // loss(-u) = loss(u) + u turns a negative root into a positive one.
    return margin < -step / 2 ? -y_[i] * positive_root(-margin - step, step)
                              : y_[i] * positive_root(margin, step);
  }

  Scalar entry_prox_derivative(Index i, Scalar v, Scalar step) const {
    return 1 / (1 + step * entry_curvature(i, entry_prox(i, v, step)));
  }

 private:
  static Scalar miss_probability(Scalar margin) { return 1 / (1 + std::exp(margin)); }

  /// Solves u = w + step miss_probability(u), given that u >= 0. There the equation is concave and
  /// increasing, so Newton's method climbs from any lower bound to the root and never passes it.
  static Scalar positive_root(Scalar w, Scalar step) {
    // From miss_probability(u) >= exp(-u) / 2: within 2 of the root, however long the step.
    const Scalar log_half_step = std::log(step / 2);
    const Scalar gap = log_half_step - w;
    Scalar u = detail::positive_part(gap > 1 ? log_half_step - std::log(gap) : w);

    constexpr int most_steps = 20;
    for (int k = 0; k < most_steps; ++k) {
      const Scalar miss = miss_probability(u);
      const Scalar rise = (w - u + step * miss) / (1 + step * miss * (1 - miss));
      if (!(rise > detail::epsilon<Scalar> * u)) break;
      u += rise;
    }
    return u;
  }

  Vector<Scalar> y_;
};

template <detail::DenseMatrix Labels>
Logistic(Labels) -> Logistic<detail::RealOf<typename Labels::Scalar>>;

}  // namespace defbal
