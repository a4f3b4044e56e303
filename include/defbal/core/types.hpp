#pragma once

#include <Eigen/Core>
#include <concepts>
#include <limits>
#include <type_traits>

#ifdef DEFBAL_SEPARATE_COMPILATION
#include "defbal/core/detail/link_guard.hpp"
#endif

static_assert(EIGEN_VERSION_AT_LEAST(3, 4, 0), "defbal needs Eigen 3.4 or later");
#if defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__
#error "defbal needs NaN and infinity: build without -ffast-math, -Ofast and -ffinite-math-only"
#endif

namespace defbal {

using Index = Eigen::Index;

template <std::floating_point Scalar>
using Vector = Eigen::Matrix<Scalar, Eigen::Dynamic, 1>;

/// A vector that a function reads.
template <std::floating_point Scalar>
using VectorIn = Eigen::Ref<const Vector<Scalar>>;

/// A vector that a function fills. It has its size already, and never aliases an input.
template <std::floating_point Scalar>
using VectorOut = Eigen::Ref<Vector<Scalar>>;

/// What `size()` returns when a function takes vectors of every length.
inline constexpr Index any_size = -1;

namespace detail {

template <std::floating_point Scalar>
using Matrix = Eigen::Matrix<Scalar, Eigen::Dynamic, Eigen::Dynamic, Eigen::ColMajor>;

template <std::floating_point Scalar>
inline constexpr Scalar epsilon = std::numeric_limits<Scalar>::epsilon();

template <std::floating_point Scalar>
inline constexpr Scalar infinity = std::numeric_limits<Scalar>::infinity();

template <std::floating_point Scalar>
inline constexpr Scalar not_a_number = std::numeric_limits<Scalar>::quiet_NaN();

template <class T>
concept Number = std::is_arithmetic_v<T>;

/// The scalar type that a number stands for in a deduction guide: `L1Norm{1}` works in double.
template <Number T>
using RealOf = std::conditional_t<std::floating_point<T>, T, double>;

template <class Entries>
struct RequireReal {
  using type = typename Entries::Scalar;
  static_assert(!Eigen::NumTraits<type>::IsComplex,
                "defbal: matrices and vectors must be real. Write complex data as pairs of reals: "
                "see \"Complex data\" in docs/recipes.md");
};

/// The scalar type of a matrix or a vector, with a helpful error if that is complex.
template <class Entries>
using RealScalar = typename RequireReal<Entries>::type;

template <class T>
concept DiagonalMatrix =
    std::derived_from<std::remove_cvref_t<T>, Eigen::DiagonalBase<std::remove_cvref_t<T>>>;

template <class T>
concept DenseMatrix =
    std::same_as<typename std::remove_cvref_t<T>::StorageKind, Eigen::Dense> && !DiagonalMatrix<T>;

/// For sums of squares, which in float overflow and underflow at quite ordinary sizes.
template <DenseMatrix Expression>
decltype(auto) in_double(const Expression& v) {
  return v.template cast<double>();
}

/// The core's sums all use this one, as every further kind of Eigen expression is slow to compile.
template <DenseMatrix Left, DenseMatrix Right>
double inner_product(const Left& a, const Right& b) {
  return in_double(a).cwiseProduct(in_double(b)).sum();
}

template <std::floating_point Scalar>
double squared_norm(const Vector<Scalar>& v) {
  return inner_product(v, v);
}

// Recognised by a member, so that the core need not include <Eigen/SparseCore>.
template <class T>
concept SparseMatrix = requires(const std::remove_cvref_t<T>& matrix) { matrix.pruned(); };

template <class T>
concept EigenMatrix = DenseMatrix<T> || SparseMatrix<T>;

}  // namespace detail
}  // namespace defbal
