#pragma once

#include <cmath>

#include "defbal/core/detail/fixed_noise.hpp"
#include "defbal/core/detail/for_each_entry.hpp"

// Products with |M|, which holds the magnitudes of the entries of a map.
namespace defbal::detail {

/// out += |M| v, or |M|' v if `Adjoint`.
template <bool Adjoint, std::floating_point Scalar, EntrySource Source>
void add_absolute_product(const Source& source, VectorIn<Scalar> v, VectorOut<Scalar> out) {
  if constexpr (Erased<Source>) {
    source.add_absolute_product(Adjoint, v, out);
  } else if constexpr (std::same_as<Source, DenseMap<Scalar, Eigen::ColMajor>>) {
    for (Index j = 0; j < source.cols(); ++j) {
      if constexpr (Adjoint) {
        out[j] += source.matrix().col(j).cwiseAbs().dot(v);
      } else {
        out += v[j] * source.matrix().col(j).cwiseAbs();
      }
    }
  } else {
    for_each_entry(source, [&](Index i, Index j, Scalar value) {
      out[Adjoint ? j : i] += std::abs(value) * v[Adjoint ? i : j];
    });
  }
}

template <class Map>
concept MayHoldEntries = EntrySource<Map> && !ImplicitMap<Map>;

/// A map with its own solve is used by products alone, so its entries are never formed.
inline bool reads_entries(const MapOffers& offers) {
  return offers.holds_entries() && !offers.normal_solve;
}

/// out = |M| |v|, or |M|' |v| if `Adjoint`. It overwrites v and the work space. From products alone
/// it is estimated from below: under random signs and slightly uneven weights, the terms of an
/// entry seldom cancel, and never exactly.
template <bool Adjoint, class Map, std::floating_point Scalar>
void absolute_map_product(Map& map, Vector<Scalar>& v, Vector<Scalar>& out, Vector<Scalar>& work) {
  out.setZero();
  v = v.cwiseAbs();
  if constexpr (MayHoldEntries<Map>) {
    if (reads_entries(offers_of_map<Scalar>(map)))
      return add_absolute_product<Adjoint, Scalar>(map, v, out);
  }
  constexpr int trials = 3;
  constexpr double unevenness = 0.1;
  FixedNoise noise;
  for (int trial = 0; trial < trials; ++trial) {
    for (Scalar& entry : v) {
      const double random = noise();
      entry *= static_cast<Scalar>(std::copysign(1.0, random) - unevenness * random);
    }
    const VectorIn<Scalar> from = v;
    VectorOut<Scalar> to = work;
    Adjoint ? map.apply_adjoint(from, to) : map.apply(from, to);
    out = out.cwiseMax(work.cwiseAbs());
  }
}

}  // namespace defbal::detail
