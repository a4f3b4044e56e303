#pragma once

#include <concepts>

#include "defbal/core/types.hpp"

// What a function or a linear map may offer. docs/extending.md says what each member unlocks.
// Members need not be const: a solver works on its own copy, so they may keep work space.
namespace defbal {

/// out = argmin f(x) + |x - v|^2 / (2 step).
template <class F, class Scalar>
concept HasProx = requires(F& f, VectorIn<Scalar> v, Scalar step, VectorOut<Scalar> out) {
  f.prox(v, step, out);
};

/// out = argmin f(x) + c/2 |Mx - v|^2, for the M of the problem.
template <class F, class Scalar>
concept HasArgmin =
    requires(F& f, VectorIn<Scalar> v, Scalar c, VectorOut<Scalar> out) { f.argmin(v, c, out); };

/// f(x), which is infinite outside the domain.
template <class F, class Scalar>
concept HasValue = requires(F& f, VectorIn<Scalar> x) {
  { f.value(x) } -> std::convertible_to<Scalar>;
};

/// The gradient of a function that is differentiable wherever it is finite.
template <class F, class Scalar>
concept HasGradient =
    requires(F& f, VectorIn<Scalar> x, VectorOut<Scalar> out) { f.gradient(x, out); };

/// The Hessian at x: an Eigen dense, sparse or diagonal matrix, or a LinearMap.
template <class F, class Scalar>
concept HasHessian = HasGradient<F, Scalar> && requires(F& f, VectorIn<Scalar> x) { f.hessian(x); };

/// out = J direction, for a generalised Jacobian J of the prox at v.
template <class F, class Scalar>
concept HasProxDerivative =
    requires(F& f, VectorIn<Scalar> v, Scalar step, VectorIn<Scalar> direction,
             VectorOut<Scalar> out) { f.prox_derivative(v, step, direction, out); };

/// out = the diagonal that differs from that Jacobian by a low rank for each block of entries.
template <class F, class Scalar>
concept HasProxDiagonal = requires(F& f, VectorIn<Scalar> v, Scalar step, VectorOut<Scalar> out) {
  f.prox_diagonal(v, step, out);
};

/// A sum of one term per entry, with the prox of term i and the derivative of that prox.
template <class F, class Scalar>
concept Separable = requires(const F& f, Index i, Scalar v, Scalar step) {
  { f.entry_prox(i, v, step) } -> std::convertible_to<Scalar>;
  { f.entry_prox_derivative(i, v, step) } -> std::convertible_to<Scalar>;
};

/// One term of a separable function about a point z: a smooth part, plus
/// below max(0, lower - z) + above max(0, z - upper). An infinite `below` or `above` makes a bound.
template <std::floating_point Scalar = double>
struct Shape {
  Scalar lower = -detail::infinity<Scalar>;
  Scalar upper = detail::infinity<Scalar>;
  Scalar below = detail::infinity<Scalar>;
  Scalar above = detail::infinity<Scalar>;
  /// The first derivative of the smooth part at z. The four numbers above do not depend on z.
  Scalar slope = 0;
  Scalar curvature = 0;  ///< Its second derivative there.
};

namespace detail {

template <std::floating_point Scalar>
struct ConeList;

/// A sum of terms with shapes, and of cones or other terms that list barriers of their own. An
/// entry of those has a shape whose knots lie about the vertex and have no height, so that the
/// rules can move it and add a slope.
template <class F, class Scalar>
concept Conic = requires(const F& f, Index i, Scalar z, ConeList<double>& list) {
  { f.entry_shape(i, z) } -> std::same_as<Shape<Scalar>>;
  f.list_cones(i, i, list);
};

}  // namespace detail

/// A separable function whose terms state their kinks and bounds.
template <class F, class Scalar>
concept HasShape =
    Separable<F, Scalar> && !detail::Conic<F, Scalar> && requires(const F& f, Index i, Scalar z) {
      { f.entry_shape(i, z) } -> std::same_as<Shape<Scalar>>;
    };

/// A matrix known by its products: out = Mx and out = M'y.
template <class M, class Scalar>
concept LinearMap = requires(M& m, VectorIn<Scalar> v, VectorOut<Scalar> out) {
  { m.rows() } -> std::convertible_to<Index>;
  { m.cols() } -> std::convertible_to<Index>;
  m.apply(v, out);
  m.apply_adjoint(v, out);
};

/// A map that has its own way to out = (a I + c M'M)^-1 rhs, for positive a and c.
template <class M, class Scalar>
concept HasNormalSolve = requires(M& m, Scalar a, Scalar c, VectorIn<Scalar> rhs,
                                  VectorOut<Scalar> out) { m.solve_normal(a, c, rhs, out); };

namespace detail {

/// A lambda that stands for `prox`.
template <class F, class Scalar>
concept BareOperator = std::invocable<F&, VectorIn<Scalar>&, Scalar, VectorOut<Scalar>&>;

template <class F, class Scalar>
concept Proximable = HasProx<F, Scalar> || BareOperator<F, Scalar>;

template <std::floating_point Scalar, Proximable<Scalar> F>
void prox(F& f, VectorIn<Scalar> v, Scalar step, VectorOut<Scalar> out) {
  if constexpr (HasProx<F, Scalar>) {
    f.prox(v, step, out);
  } else {
    f(v, step, out);
  }
}

template <class T>
concept AnyMatrix = EigenMatrix<T> || DiagonalMatrix<T>;

/// A map that can also give its entries, as an Eigen dense, sparse or diagonal matrix.
template <class M>
concept ExplicitMap = requires(const M& m) {
  { m.matrix() } -> AnyMatrix;
};

/// The Jacobian of the prox differs from a known diagonal by a rank that does not grow with x.
template <class F, class Scalar>
concept DiagonalPlusLowRank =
    Separable<F, Scalar> || (HasProxDiagonal<F, Scalar> && bool{F::diagonal_plus_low_rank});

template <class F>
concept HasCurvature = requires(F& f) {
  { f.curvature() } -> std::convertible_to<double>;
};

/// A sum over blocks, whose prox takes a step for each entry if those are equal within a block.
template <class F, class Scalar>
concept Blockwise = requires(F& f, VectorIn<Scalar> v, VectorOut<Scalar> out) {
  f.level_blocks(out);
  f.block_prox(v, v, out);
};

template <class F, class Scalar>
concept ShapedOrConic = HasShape<F, Scalar> || Conic<F, Scalar>;

template <class T>
concept DeclaresScalar = std::floating_point<typename std::remove_cvref_t<T>::Scalar>;

/// The length of the vectors that a function takes.
template <class F>
Index size_of(const F& f) {
  if constexpr (requires { Index{f.size()}; }) {
    return f.size();
  } else {
    return any_size;
  }
}

}  // namespace detail
}  // namespace defbal
