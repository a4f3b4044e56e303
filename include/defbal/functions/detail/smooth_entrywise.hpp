#pragma once

#include "defbal/functions/detail/arguments.hpp"
#include "defbal/functions/detail/entrywise.hpp"

namespace defbal::detail {

/// Adds the gradient and the Hessian to Entrywise. `Function` also defines the first and second
/// derivatives of a term, entry_slope(i, x) and entry_curvature(i, x).
template <class Function, std::floating_point Scalar>
class SmoothEntrywise : public Entrywise<Function, Scalar> {
 public:
  void gradient(VectorIn<Scalar> x, VectorOut<Scalar> out) const {
    const Function& f = function_for(x);
    require_sizes(any_size, x, out);
    for (Index i = 0; i < x.size(); ++i) out[i] = f.entry_slope(i, x[i]);
  }

  /// The result is valid until the next call.
  const Eigen::DiagonalMatrix<Scalar, Eigen::Dynamic>& hessian(VectorIn<Scalar> x) {
    const Function& f = function_for(x);
    hessian_.resize(x.size());
    for (Index i = 0; i < x.size(); ++i) hessian_.diagonal()[i] = f.entry_curvature(i, x[i]);
    return hessian_;
  }

  Shape<Scalar> entry_shape(Index i, Scalar x) const {
    const auto& f = static_cast<const Function&>(*this);
    return {.slope = f.entry_slope(i, x), .curvature = f.entry_curvature(i, x)};
  }

 private:
  const Function& function_for(const VectorIn<Scalar>& x) const {
    const auto& f = static_cast<const Function&>(*this);
    require_argument_size(x.size(), size_of(f));
    return f;
  }

  Eigen::DiagonalMatrix<Scalar, Eigen::Dynamic> hessian_;
};

}  // namespace defbal::detail
