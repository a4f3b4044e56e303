#pragma once

#include <algorithm>
#include <cmath>

#include "defbal/core/detail/absolute_product.hpp"
#include "defbal/core/detail/composite.hpp"
#include "defbal/core/detail/geometric_scaling.hpp"

// What the maps of a problem tell of the units of its unknowns. A length of 0 tells nothing.
namespace defbal::detail {

/// So many times beyond ordinary numbers, a datum stands for zero or for infinity.
inline constexpr double extraordinary = 1e10;

/// Divides by the upper median of the lengths that are not 0.
template <std::floating_point Scalar>
void make_relative(Vector<Scalar>& lengths, Vector<Scalar>& sorted) {
  sorted = lengths;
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

/// out += |M|' 1
template <EntrySource Map, std::floating_point Scalar>
void add_column_sums(const Map& map, Vector<Scalar>& out) {
  if constexpr (std::same_as<Map, DenseMap<Scalar, Eigen::ColMajor>>) {
    for (Index j = 0; j < out.size() && map.rows() > 0; ++j)
      out[j] += map.matrix().col(j).cwiseAbs().sum();
  } else {
    for_each_entry(map, [&](Index /*i*/, Index j, Scalar value) { out[j] += std::abs(value); });
  }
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
      if constexpr (MayHoldEntries<InnerMap<F>>) {
        if (reads_entries(offers_of_map<Scalar>(map))) return add_column_sums(map, out);
      }
      Vector<Scalar> rows(map.rows());
      Vector<Scalar> lengths(out.size());
      Vector<Scalar> work(out.size());
      absolute_map_product<true>(map, rows.setOnes(), lengths, work);
      out += lengths;
    }
  } else if constexpr (NamesXUpdate<F> && HasHessian<F, Scalar>) {
    using Hessian = std::remove_cvref_t<decltype(f.hessian(VectorIn<Scalar>(out)))>;
    // The Hessian of a quadratic is the same at any point.
    if constexpr (holds_matrix<Hessian> && storage_of<Hessian>() == Storage::dense) {
      const auto P = f.hessian(VectorIn<Scalar>(out)).matrix();
      for (Index j = 0; j < out.size(); ++j) out[j] += std::sqrt(std::abs(P.coeff(j, j)));
    } else if constexpr (MayHoldEntries<Hessian>) {
      for_each_entry(f.hessian(VectorIn<Scalar>(out)), [&](Index i, Index j, Scalar value) {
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
  /// Allocates now what the other members would. The identity counts as having no rows.
  void reserve(Index rows, Index cols) {
    counts_.resize(rows);
    sorted_.resize(cols);
    for (Vector<Scalar>* v : {&coupled_, &single_}) v->resize(rows > 0 ? cols : 0);
  }

  template <class Map>
  void measure(Map& map) {
    coupled_.setZero(map.cols());
    single_.setZero(map.cols());
    Vector<Scalar>& rows = counts_.setZero(map.rows());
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
    make_relative(coupled_, sorted_);
    make_relative(single_, sorted_);
  }

  /// Sets the lengths, of the size of x, from those that were measured and those inside f.
  template <class F>
  void combine_with(F& f, Vector<Scalar>& lengths) {
    combine(coupled_, f, lengths);
  }

  /// The same with geometric lengths in place of the sums, which also show the units of the rows.
  /// It takes the map that was measured.
  template <EntrySource Map, class F>
  void combine_without_row_units(const Map& map, F& f, Vector<Scalar>& lengths) {
    scaling_.fit(map.rows(), map.cols(), [&](auto visit) {
      for_each_entry(map, [&](Index i, Index j, Scalar value) {
        if (counts_[i] > 1) visit(i, j, value);
      });
    });
    geometric_.resize(coupled_.size());
    for (Index j = 0; j < coupled_.size(); ++j)
      geometric_[j] = coupled_[j] > 0 ? static_cast<Scalar>(scaling_.column_length(j)) : 0;
    make_relative(geometric_, sorted_);
    combine(geometric_, f, lengths);
  }

 private:
  /// A change of unit shows both in rows that couple unknowns and in a map inside f, so a length is
  /// only as far from 1 as both have it. The other rows count where neither tells.
  template <class F>
  void combine(const Vector<Scalar>& coupled, F& f, Vector<Scalar>& lengths) {
    const bool has_rows = coupled.size() > 0;  // The identity is not measured.
    add_inner_column_lengths(f, lengths.setZero());
    make_relative(lengths, sorted_);
    for (Index j = 0; j < lengths.size(); ++j) {
      if (has_rows && coupled[j] > 0) {
        const auto [low, high] =
            std::minmax({coupled[j], lengths[j] > 0 ? lengths[j] : coupled[j]});
        lengths[j] = std::clamp(Scalar{1}, low, high);
      }
      if (has_rows && lengths[j] == 0) lengths[j] = single_[j];
      if (lengths[j] == 0) lengths[j] = 1;
    }
  }

  Vector<Scalar> coupled_, single_;
  Vector<Scalar> counts_, sorted_, geometric_;
  GeometricScaling scaling_;
};

}  // namespace defbal::detail
