#pragma once

#include <algorithm>
#include <concepts>
#include <type_traits>

#include "defbal/core/gram_spectrum.hpp"
#include "defbal/core/problem.hpp"

// What a function or a map can do, as values. The type of a user's part decides them at compile
// time. An erased part has every member, and says at run time which of them work.
namespace defbal::detail {

struct FunctionOffers {
  bool value = false;
  bool gradient = false;
  bool hessian = false;
  bool quadratic = false;
  bool argmin = false;
  bool prox = false;
  bool prox_derivative = false;
  bool prox_diagonal = false;  ///< Or separable.
  bool low_rank = false;       ///< DiagonalPlusLowRank.
  bool separable = false;
  bool blockwise = false;  ///< Or separable.
  bool shapes = false;     ///< Every entry has a Shape, or lies in a cone.
  bool cones = false;
};

/// In this order, so that a sum is stored as the last of its terms.
enum class Storage { sparse, dense, none };

struct MapOffers {
  Storage storage = Storage::none;
  bool identity = false;
  bool diagonal = false;
  bool implicit = false;  ///< See ImplicitMap.
  bool normal_solve = false;
  bool spectrum = false;
  bool lifted = false;  ///< Whether its last rows are the I of an f that has joined g.

  /// Whether the entries are there to be read.
  constexpr bool holds_entries() const { return storage != Storage::none && !implicit; }
};

/// Whether the maps solve systems in H + c M'M by themselves, or precondition them.
constexpr bool solves_by_maps(const MapOffers& hessian, const MapOffers& map) {
  return map.normal_solve || map.spectrum || (hessian.spectrum && map.identity);
}

/// Whether they then do so by their spectra. A map's own solve is faster if H adds no spectrum.
constexpr bool solves_by_spectra(const MapOffers& hessian, const MapOffers& map) {
  return !map.normal_solve || (hessian.spectrum && map.spectrum);
}

template <class T>
concept Erased = requires { requires std::remove_cvref_t<T>::is_erased; };

/// A map whose entries may be far more than it holds, as those of a Kronecker product are. Only a
/// factorisation that has counted them may ask for them.
template <class M>
concept ImplicitMap = requires { requires std::remove_cvref_t<M>::is_implicit; };

/// A quadratic function names the linear solver that minimises it beside any M.
template <class F>
concept NamesXUpdate = requires { typename F::template XUpdate<Problem<F, F>>; };

template <class T>
constexpr Storage storage_of() {
  if constexpr (IdentityMap<T> || DiagonalMatrix<T> || SparseMatrix<T>) {
    return Storage::sparse;
  } else if constexpr (DenseMatrix<T>) {
    return Storage::dense;
  } else if constexpr (ExplicitMap<T>) {
    return storage_of<std::remove_cvref_t<decltype(std::declval<const T&>().matrix())>>();
  } else {
    return Storage::none;
  }
}

template <class Hessian, class Map>
inline constexpr Storage joint_storage = (std::max)(storage_of<Hessian>(), storage_of<Map>());

template <class T>
concept Stored = (storage_of<std::remove_cvref_t<T>>() != Storage::none);

template <std::floating_point Scalar, class F>
inline constexpr FunctionOffers function_offers{
    .value = HasValue<F, Scalar>,
    .gradient = HasGradient<F, Scalar>,
    .hessian = HasHessian<F, Scalar>,
    .quadratic = NamesXUpdate<F>,
    .argmin = HasArgmin<F, Scalar>,
    .prox = Proximable<F, Scalar>,
    .prox_derivative = Separable<F, Scalar> || HasProxDerivative<F, Scalar>,
    .prox_diagonal = Separable<F, Scalar> || HasProxDiagonal<F, Scalar>,
    .low_rank = DiagonalPlusLowRank<F, Scalar>,
    .separable = Separable<F, Scalar>,
    .blockwise = Separable<F, Scalar> || Blockwise<F, Scalar>,
    .shapes = ShapedOrConic<F, Scalar>,
    .cones = Conic<F, Scalar>};

template <std::floating_point Scalar, class M>
inline constexpr MapOffers map_offers{.storage = storage_of<M>(),
                                      .identity = IdentityMap<M>,
                                      .diagonal = IdentityMap<M> || DiagonalMatrix<M>,
                                      .implicit = ImplicitMap<M>,
                                      .normal_solve = HasNormalSolve<M, Scalar>,
                                      .spectrum = HasGramSpectrum<M, Scalar>,
                                      .lifted = requires {requires M::is_lifted;
}  // namespace defbal::detail
}
;

template <std::floating_point Scalar, class F>
constexpr const FunctionOffers& offers_of_function([[maybe_unused]] const F& f) {
  if constexpr (Erased<F>) {
    return f.offers();
  } else {
    return function_offers<Scalar, F>;
  }
}

/// It also takes a Hessian.
template <std::floating_point Scalar, class M>
constexpr const MapOffers& offers_of_map([[maybe_unused]] const M& map) {
  if constexpr (Erased<M>) {
    return map.offers();
  } else {
    return map_offers<Scalar, M>;
  }
}

/// Whether x is in the domain of f, as far as f can tell.
template <std::floating_point Scalar, class F>
bool admits([[maybe_unused]] F& f, [[maybe_unused]] VectorIn<Scalar> x) {
  if constexpr (HasValue<F, Scalar>) {
    if (offers_of_function<Scalar>(f).value) return f.value(x) < infinity<Scalar>;
  }
  return true;
}

}  // namespace defbal::detail
