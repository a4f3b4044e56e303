#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "defbal/core/detail/absolute_product.hpp"
#include "defbal/core/detail/composite.hpp"
#include "defbal/core/detail/geometric_scaling.hpp"

// What the maps of a problem tell of the units of its unknowns. A length of 0 tells nothing.
namespace defbal::detail {

/// So many times beyond ordinary numbers, a datum stands for zero or for infinity.
inline constexpr double extraordinary = 1e10;

/// Divides by the upper median of the lengths that are not 0.
template <std::floating_point Scalar>
void make_relative(Vector<Scalar>& lengths) {
  Vector<Scalar> sorted = lengths;
  Scalar* const first = sorted.data();
  Scalar* const last = std::remove(first, first + sorted.size(), Scalar{0});
  if (last == first) return;
  Scalar* const median = first + (last - first) / 2;
  std::nth_element(first, median, last);
  for (Scalar& length : lengths) {
    length /= *median;
    if (!(length > 1 / extraordinary && length < extraordinary)) length = 0;
  }
}

/// The unit of a column of this relative length. Ordinary columns differ somewhat, and all have 1.
template <std::floating_point Scalar>
Scalar column_unit(Scalar length) {
  constexpr Scalar ordinary_spread = 8;
  return length / std::clamp(length, 1 / ordinary_spread, ordinary_spread);
}

/// Adds the lengths of the columns of a map inside f: the sums of |A| for h(Ax), and for any other
/// quadratic the roots of the diagonal of its Hessian.
template <std::floating_point Scalar, class F>
void add_inner_column_lengths([[maybe_unused]] F& f, [[maybe_unused]] Vector<Scalar>& out) {
  if constexpr (Erased<F>) {
    f.add_inner_column_lengths(out);
  } else if constexpr (CompositeFunction<F>) {
    if constexpr (!IdentityMap<InnerMap<F>>) {
      auto& map = Composite<F>::map(f);
      Vector<Scalar> rows(map.rows());
      Vector<Scalar> lengths(out.size());
      Vector<Scalar> work(out.size());
      absolute_map_product<true>(map, rows.setOnes(), lengths, work);
      out += lengths;
    }
  } else if constexpr (NamesXUpdate<F> && HasHessian<F, Scalar>) {
    if constexpr (MayHoldEntries<std::remove_cvref_t<decltype(f.hessian(VectorIn<Scalar>(out)))>>) {
      const Vector<Scalar> origin = Vector<Scalar>::Zero(out.size());
      for_each_entry(f.hessian(VectorIn<Scalar>(origin)), [&](Index i, Index j, Scalar value) {
        if (i == j) out[j] += std::sqrt(std::abs(value));
      });
    }
  }
}

/// The relative sums of |M| down its columns. A row with one entry, such as a bound, can have any
/// unit of its own, so those rows are kept apart.
template <std::floating_point Scalar>
class ColumnLengths {
 public:
  template <class Map>
  void measure(Map& map) {
    coupled_.setZero(map.cols());
    single_.setZero(map.cols());
    Vector<Scalar> rows = Vector<Scalar>::Zero(map.rows());
    if (reads_entries(offers_of_map<Scalar>(map))) {
      if constexpr (MayHoldEntries<Map>) {
        for_each_entry(map, [&](Index i, Index /*j*/, Scalar value) { rows[i] += value != 0; });
        for_each_entry(map, [&](Index i, Index j, Scalar value) {
          (rows[i] > 1 ? coupled_ : single_)[j] += std::abs(value);
        });
      }
    } else {
      absolute_map_product<true>(map, rows.setOnes(), coupled_, single_);
      single_.setZero();
    }
    make_relative(coupled_);
    make_relative(single_);
  }

  /// The same with geometric lengths in place of the sums, which also show the units of the rows.
  template <EntrySource Map>
  ColumnLengths without_row_units(const Map& map) const {
    std::vector<int> counts(map.rows());
    for_each_entry(map, [&](Index i, Index /*j*/, Scalar value) { counts[i] += value != 0; });
    const GeometricScaling scaling(map.rows(), map.cols(), [&](auto visit) {
      for_each_entry(map, [&](Index i, Index j, Scalar value) {
        if (counts[i] > 1) visit(i, j, value);
      });
    });
    ColumnLengths other = *this;
    for (Index j = 0; j < coupled_.size(); ++j) {
      if (coupled_[j] > 0) other.coupled_[j] = static_cast<Scalar>(scaling.column_length(j));
    }
    make_relative(other.coupled_);
    return other;
  }

  /// A change of unit shows both in rows that couple unknowns and in a map inside f, so a length is
  /// only as far from 1 as both have it. The other rows count where neither tells.
  template <class F>
  void combine_with(F& f, Index size, Vector<Scalar>& lengths) const {
    const bool has_rows = coupled_.size() > 0;  // The identity is not measured.
    lengths.setZero(size);
    add_inner_column_lengths(f, lengths);
    make_relative(lengths);
    for (Index j = 0; j < size; ++j) {
      if (has_rows && coupled_[j] > 0) {
        const auto [low, high] =
            std::minmax({coupled_[j], lengths[j] > 0 ? lengths[j] : coupled_[j]});
        lengths[j] = std::clamp(Scalar{1}, low, high);
      }
      if (has_rows && lengths[j] == 0) lengths[j] = single_[j];
      if (lengths[j] == 0) lengths[j] = 1;
    }
  }

 private:
  Vector<Scalar> coupled_, single_;
};

}  // namespace defbal::detail
