#pragma once

#include <algorithm>

#include "defbal/functions/detail/arguments.hpp"
#include "defbal/functions/detail/clip.hpp"
#include "defbal/functions/detail/entrywise.hpp"

namespace defbal {

/// sum_i max(0, 1 - y_i x_i), for labels y_i of 1 or -1.
///
///     Hinge loss{labels};
template <std::floating_point Scalar = double>
class Hinge : public detail::Entrywise<Hinge<Scalar>, Scalar> {
 public:
  template <detail::DenseMatrix Labels>
  explicit Hinge(const Labels& labels)
      : y_(detail::checked_labels<Scalar>("each of the labels of Hinge", labels)) {}

  Index size() const { return y_.size(); }

  Scalar entry_value(Index i, Scalar x) const { return detail::positive_part(1 - y_[i] * x); }

  Scalar entry_prox(Index i, Scalar v, Scalar step) const {
    const Scalar margin = y_[i] * v;
    return margin > 1 ? v : y_[i] * (std::min)(margin + step, Scalar{1});
  }

  Scalar entry_prox_derivative(Index i, Scalar v, Scalar step) const {
    const Scalar margin = y_[i] * v;
    return margin > 1 || margin + step < 1 ? 1 : 0;
  }

  Shape<Scalar> entry_shape(Index i, Scalar /*x*/) const {
    return {y_[i], y_[i], (1 + y_[i]) / 2, (1 - y_[i]) / 2};
  }

 private:
  Vector<Scalar> y_;
};

template <detail::DenseMatrix Labels>
Hinge(Labels) -> Hinge<detail::RealOf<typename Labels::Scalar>>;

}  // namespace defbal
