#pragma once

#include "defbal/core/detail/offers.hpp"

namespace defbal::detail {

/// How many parts of each kind a stack of maps has.
struct StackOffers {
  int parts = 0;
  int identities = 0;
  int solvers = 0;  ///< Those with `solve_normal`.
  int spectra = 0;
  int dense = 0;
  int sparse = 0;  ///< Those that are not diagonal.
  int matrix_free = 0;
  int implicit = 0;

  static constexpr StackOffers of(const MapOffers& map) {
    return {.parts = 1,
            .identities = map.identity,
            .solvers = map.normal_solve,
            .spectra = map.spectrum,
            .dense = map.storage == Storage::dense,
            .sparse = map.storage == Storage::sparse && !map.diagonal,
            .matrix_free = map.storage == Storage::none,
            .implicit = map.implicit};
  }

  constexpr StackOffers& operator+=(const StackOffers& other) {
    parts += other.parts;
    identities += other.identities;
    solvers += other.solvers;
    spectra += other.spectra;
    dense += other.dense;
    sparse += other.sparse;
    matrix_free += other.matrix_free;
    implicit += other.implicit;
    return *this;
  }

  constexpr bool is_identity() const { return parts == 1 && identities == 1; }
  constexpr bool is_stored() const { return matrix_free == 0; }
  constexpr bool has_normal_solve() const { return solvers == 1 && identities + 1 == parts; }

  /// What the stack offers as one map.
  constexpr MapOffers as_one() const {
    const Storage stored = dense > 0 ? Storage::dense : Storage::sparse;
    return {.storage = is_stored() ? stored : Storage::none,
            .identity = is_identity(),
            .diagonal = is_identity(),
            .implicit = implicit > 0,
            .normal_solve = has_normal_solve(),
            .spectrum = spectra > 0 && spectra + identities == parts};
  }
};

inline constexpr StackOffers offers_of_identity{.parts = 1, .identities = 1};

}  // namespace defbal::detail
