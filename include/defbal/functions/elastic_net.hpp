#pragma once

#include <cmath>
#include <utility>

#include "defbal/functions/detail/arguments.hpp"
#include "defbal/functions/detail/clip.hpp"
#include "defbal/functions/detail/entrywise.hpp"

namespace defbal {

/// sum_i l1_i |x_i| + l2_i x_i^2 / 2. Each weight is a number or a vector.
///
///     ElasticNet g{0.5, 0.1};
template <std::floating_point Scalar = double>
class ElasticNet : public detail::Entrywise<ElasticNet<Scalar>, Scalar> {
 public:
  ElasticNet(detail::Parameter<Scalar> l1, detail::Parameter<Scalar> l2) {
    set_weight(std::move(l1), std::move(l2));
  }

  void set_weight(detail::Parameter<Scalar> l1, detail::Parameter<Scalar> l2) {
    l1 = std::move(l1).checked("the weight l1 of ElasticNet", detail::require_non_negative);
    l2 = std::move(l2).checked("the weight l2 of ElasticNet", detail::require_non_negative);
    size_ = detail::common_size("the size of l1 of ElasticNet", l1.size(), "that of l2", l2.size());
    l1_ = std::move(l1);
    l2_ = std::move(l2);
  }
  Index size() const { return size_; }

  Scalar entry_value(Index i, Scalar x) const { return l1_[i] * std::abs(x) + l2_[i] * x * x / 2; }

  Scalar entry_prox(Index i, Scalar v, Scalar step) const {
    return (v - detail::clip(v, -step * l1_[i], step * l1_[i])) / (1 + step * l2_[i]);
  }

  Scalar entry_prox_derivative(Index i, Scalar v, Scalar step) const {
    return std::abs(v) >= step * l1_[i] ? 1 / (1 + step * l2_[i]) : 0;
  }

  Shape<Scalar> entry_shape(Index i, Scalar x) const {
    return {0, 0, l1_[i], l1_[i], l2_[i] * x, l2_[i]};
  }

 private:
  detail::Parameter<Scalar> l1_ = 0;
  detail::Parameter<Scalar> l2_ = 0;
  Index size_ = any_size;
};

template <class L1, class L2>
ElasticNet(L1, L2) -> ElasticNet<detail::ScalarOfPair<L1, L2>>;

}  // namespace defbal
