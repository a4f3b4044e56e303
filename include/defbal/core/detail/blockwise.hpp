#pragma once

#include "defbal/core/concepts.hpp"

// The members of `Blockwise` for a function of any kind: separable, a sum of blocks, or one block.
// The steps must be equal within a block, as `level_blocks` leaves its values.
namespace defbal::detail {

template <class F, class Scalar>
concept HasJacobianDiagonal = Separable<F, Scalar> || HasProxDiagonal<F, Scalar>;

/// Gives the entries that f couples the largest of their values.
template <std::floating_point Scalar, class F>
void level_blocks([[maybe_unused]] const F& f, VectorOut<Scalar> values) {
  if constexpr (Blockwise<F, Scalar>) {
    f.level_blocks(values);
  } else if (!Separable<F, Scalar> && values.size() > 0) {
    values.setConstant(values.maxCoeff());
  }
}

template <std::floating_point Scalar, Proximable<Scalar> F>
void block_prox(F& f, VectorIn<Scalar> v, VectorIn<Scalar> steps, VectorOut<Scalar> out) {
  if constexpr (Separable<F, Scalar>) {
    for (Index i = 0; i < v.size(); ++i) out[i] = f.entry_prox(i, v[i], steps[i]);
  } else if constexpr (Blockwise<F, Scalar>) {
    f.block_prox(v, steps, out);
  } else if (v.size() > 0) {
    prox<Scalar>(f, v, steps[0], out);
  }
}

template <std::floating_point Scalar, HasJacobianDiagonal<Scalar> F>
void block_prox_diagonal(F& f, VectorIn<Scalar> v, VectorIn<Scalar> steps, VectorOut<Scalar> out) {
  if constexpr (Separable<F, Scalar>) {
    for (Index i = 0; i < v.size(); ++i) out[i] = f.entry_prox_derivative(i, v[i], steps[i]);
  } else if constexpr (Blockwise<F, Scalar>) {
    f.block_prox_diagonal(v, steps, out);
  } else if (v.size() > 0) {
    f.prox_diagonal(v, steps[0], out);
  }
}

template <std::floating_point Scalar, class F>
  requires Separable<F, Scalar> || HasProxDerivative<F, Scalar>
void block_prox_derivative(F& f, VectorIn<Scalar> v, VectorIn<Scalar> steps,
                           VectorIn<Scalar> direction, VectorOut<Scalar> out) {
  if constexpr (Separable<F, Scalar>) {
    for (Index i = 0; i < v.size(); ++i) {
      out[i] = f.entry_prox_derivative(i, v[i], steps[i]) * direction[i];
    }
  } else if constexpr (Blockwise<F, Scalar>) {
    f.block_prox_derivative(v, steps, direction, out);
  } else if (v.size() > 0) {
    f.prox_derivative(v, steps[0], direction, out);
  }
}

}  // namespace defbal::detail
