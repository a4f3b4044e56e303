#pragma once

#include "defbal/core/concepts.hpp"
#include "defbal/functions/detail/sizes.hpp"
#include "defbal/functions/detail/wide.hpp"

namespace defbal::detail {

/// Gives a separable function its members on vectors. `Function` derives from this and defines
/// entry_value(i, x), entry_prox(i, v, step) and entry_prox_derivative(i, v, step).
template <class Function, std::floating_point Real>
class Entrywise {
 public:
  using Scalar = Real;

  Scalar value(VectorIn<Scalar> x) const {
    require_argument_size(x.size(), size_of(self()));
    Wide<Scalar> sum = 0;
    for (Index i = 0; i < x.size(); ++i) sum += self().entry_value(i, x[i]);
    return static_cast<Scalar>(sum);
  }

  void prox(VectorIn<Scalar> v, Scalar step, VectorOut<Scalar> out) const {
    require_sizes(size_of(self()), v, out);
    for (Index i = 0; i < v.size(); ++i) out[i] = self().entry_prox(i, v[i], step);
  }

  void prox_derivative(VectorIn<Scalar> v, Scalar step, VectorIn<Scalar> direction,
                       VectorOut<Scalar> out) const {
    require_sizes(size_of(self()), v, direction, out);
    for (Index i = 0; i < v.size(); ++i) {
      out[i] = self().entry_prox_derivative(i, v[i], step) * direction[i];
    }
  }

 private:
  const Function& self() const { return static_cast<const Function&>(*this); }
};

}  // namespace defbal::detail
