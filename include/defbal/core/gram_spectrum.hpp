#pragma once

#include <functional>

#include "defbal/core/types.hpp"

namespace defbal {

/// M'M = T^-1 diag(eigenvalues) T, for a fast transform T. Solvers add up the eigenvalues of maps
/// that share T, and then solve by two transforms. They find out by a product whether the equation
/// is exact, and otherwise use it as a preconditioner.
template <std::floating_point Scalar = double>
struct GramSpectrum {
  /// None is negative. Their number and order are those that `filter` takes.
  Vector<Scalar> eigenvalues;
  /// (factors, v, out) sets out = T^-1 diag(factors) T v.
  std::function<void(VectorIn<Scalar>, VectorIn<Scalar>, VectorOut<Scalar>)> filter;
};

/// A map whose Gram matrix a transform diagonalises.
template <class M, class Scalar>
concept HasGramSpectrum = requires(M& m) {
  { m.gram_spectrum() } -> std::same_as<GramSpectrum<Scalar>>;
};

}  // namespace defbal
