#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "defbal/core/detail/map_work.hpp"
#include "defbal/inner/detail/interior/conic_form.hpp"
#include "defbal/inner/detail/interior/model.hpp"

namespace defbal::detail {

/// Brings a ConicForm up to date with a problem. It allocates nothing that is more than linear in
/// the entries of M, so that the cost of the cones is known before it is spent.
template <std::same_as<double> Real>
class ConicFormBuilder {
 public:
  using Sparse = Eigen::SparseMatrix<Real>;

  /// What the problem states, apart from M.
  struct Stated {
    const std::vector<Shape<Real>>& shapes;
    const ConeList<Real>& list;
    const Vector<Real>& row_scales;
    const std::vector<bool>& curved;  ///< f is linear in the other unknowns.
    double precision;                 ///< The relative precision of the entries of M.
  };

  ConicFormBuilder(ConicForm& form, const Stated& stated) : form_(form), stated_(stated) {}

  /// `map_rows` has the rows of M as columns.
  void build(const Sparse& map_rows);

  /// Takes in a new M, before `renew`. Returns false if the form has no place for its entries.
  template <EntrySource Map>
  bool take_values(const Map& map) {
    // Which rows of a matrix are kept, and which unknowns it owns, depends on the values.
    const auto owns_columns = [](const auto& cone) { return cone->weight().owns_columns; };
    if (form_.cones.empty() || !form_.mirrored_rows.empty() ||
        std::ranges::any_of(form_.cones, owns_columns))
      return false;
    Sparse& rows = form_.rows;
    rows.coeffs().setZero();
    form_.row_lengths.setZero();
    bool fits = true;
    for_each_entry(map, [&](Index i, Index j, auto stated) {
      const Real value = static_cast<Real>(stated) * stated_.row_scales[i];
      form_.row_lengths[i] += std::abs(value);
      for (Entry term(form_.transform, i); term; ++term) {
        const int* const starts = rows.outerIndexPtr() + term.index();
        const int* const columns = rows.innerIndexPtr();
        const auto at = std::lower_bound(columns + starts[0], columns + starts[1], j) - columns;
        fits = fits && at < starts[1] && columns[at] == j;
        if (fits) rows.valuePtr()[at] += term.value() * value;
      }
    });
    return fits;
  }

  /// Takes in new vertices, radii and slopes. Returns false if the rows of the form
  /// no longer fit the problem.
  bool renew();

  /// Adds a last unknown, which moves the cones outwards, and a last row that is this unknown. A
  /// cone that owns its unknowns can be met as it is.
  void relax();

 private:
  using Triplets = std::vector<Eigen::Triplet<Real>>;
  using Entry = typename Sparse::InnerIterator;

  /// A dense weight is held in its cone, and several times as sparse entries on its way into the
  /// factor.
  static constexpr double own_bytes_per_entry = 8;
  static constexpr double system_bytes_per_entry = 64;
  static constexpr double dense_speed = 10;  ///< See Cost.

  /// Factors within this ratio of each other lose few digits, and their sizes are only guesses.
  static constexpr double tolerated_imbalance = 1e4;

  static Real vertex_of(const Shape<Real>& term) { return term.lower / 2 + term.upper / 2; }

  /// The power of two that brings row i to the size of the next, which is divided by it.
  Real balance_of(Index i) const {
    const auto size = [&](Index k) {
      return (std::max)(std::abs(vertex_of(stated_.shapes[k])), form_.row_lengths[k]);
    };
    const Real ratio = size(i + 1) / size(i);
    if (!std::isnormal(ratio) || (std::max)(ratio, 1 / ratio) <= tolerated_imbalance) return 1;
    return std::exp2(std::round(std::log2(ratio) / 2));
  }

  void set_balances(const Sparse& map_rows) {
    form_.row_lengths.setZero(map_rows.cols());
    for_each_entry(map_rows,
                   [&](Index, Index i, Real value) { form_.row_lengths[i] += std::abs(value); });
    form_.balances.setOnes(map_rows.cols());
    for (const Index i : stated_.list.products) {
      form_.balances[i] = balance_of(i);
      form_.balances[i + 1] = 1 / form_.balances[i];
    }
  }

  void set_transform() {
    const Index m = std::ssize(stated_.shapes);
    std::vector<bool> in_cone(m);
    stated_.list.for_each_term([&](Index, Index source, const auto&) { in_cone[source] = true; });
    Triplets entries;
    entries.reserve(m);
    for (Index i = 0; i < m; ++i) {
      if (in_cone[i]) continue;
      entries.emplace_back(std::ssize(form_.sources), i, 1);
      form_.sources.push_back(i);
      form_.acts.push_back(!is_free(stated_.shapes[i]));
    }
    const Index first = std::ssize(form_.sources);
    stated_.list.for_each_term([&](Index row, Index source, const auto& entry) {
      if (entry.factor != 0)
        entries.emplace_back(first + row, source, entry.factor * form_.balances[source]);
    });
    form_.end_of_cones = first + stated_.list.rows;
    form_.transform.resize(form_.end_of_cones, m);
    form_.transform.setFromTriplets(entries.begin(), entries.end());
  }

  void set_offsets_and_slopes() {
    const Index first = std::ssize(form_.sources);
    form_.offsets.setZero(form_.rows.cols());
    form_.cone_slopes.setZero(form_.transform.cols());
    form_.cone_gradient.setZero(form_.rows.rows());
    stated_.list.for_each_term([&](Index row, Index source, const auto& entry) {
      const Shape<Real>& term = stated_.shapes[source];
      const Real balance = form_.balances[source];
      form_.offsets[first + row] +=
          entry.constant * stated_.row_scales[source] - entry.factor * balance * vertex_of(term);
      form_.cone_slopes[source] = term.slope;
      // On the rows of a cone, M' is (TM)' T B^-2.
      for (Entry own(form_.rows, first + row); own && term.slope != 0; ++own)
        form_.cone_gradient[own.index()] += own.value() * entry.factor / balance * term.slope;
    });
    for (const auto& [cone, source, weight] : stated_.list.units)
      form_.cones[cone]->set_units(weight, stated_.row_scales[source]);
    for (Index k = form_.end_of_cones; const auto& [i, other] : form_.mirrored_rows)
      form_.offsets[k++] = form_.offsets[i] - form_.offsets[other];
  }

  void attach_cones() {
    std::vector<bool> seen(form_.rows.rows());
    for (const auto& cone : form_.cones) cone->weight().attach(form_.rows, seen);
  }

  /// Lets each weight choose its way into the system, and counts what that takes.
  void plan_weights() {
    SystemPattern<Real> pattern{form_.rows, form_.acts, {form_.curved.begin(), form_.curved.end()}};
    for (const auto& cone : form_.cones) {
      for (const int j : cone->weight().columns) ++pattern.users[j];
    }
    Cost& cost = form_.step_cost;
    double dense_entries = 0;
    for (const auto& cone : form_.cones) {
      const auto side = static_cast<double>(cone->weight().plan(pattern));
      dense_entries += side * side;
      form_.dense_operations += side * side * side / 3;
      cost = cost + cone->step_cost();
    }
    // Weights on the same unknowns share their entries of the system.
    const auto order = static_cast<double>(form_.rows.rows() + std::ssize(form_.sources));
    cost.operations += form_.dense_operations / dense_speed;
    cost.bytes += own_bytes_per_entry * dense_entries +
                  system_bytes_per_entry * (std::min)(dense_entries, order * order);
  }

  /// The rows that mirror each other and differ, unless by rounding errors or by what the cone's
  /// own unknowns will cancel.
  ConicForm::RowPairs unequal_mirrored_rows() const {
    const Sparse& rows = form_.rows;
    const Vector<Real>& offsets = form_.offsets;
    ConicForm::RowPairs pairs;
    Vector<Real> largest;
    for (const auto& cone : form_.cones) {
      const auto [start, size] = cone->rows();
      if (size < 2 || cone->mirror(1) == 1) continue;
      largest.resize(rows.rows());
      for (const int j : cone->weight().columns) largest[j] = 0;
      for (Index i = start; i < start + size; ++i) {
        for (Entry entry(rows, i); entry; ++entry)
          largest[entry.index()] = (std::max)(largest[entry.index()], std::abs(entry.value()));
      }
      const Real largest_offset = offsets.segment(start, size).cwiseAbs().maxCoeff();
      for (Index i = start; i < start + size; ++i) {
        const Index other = start + cone->mirror(i - start);
        if (other <= i) continue;
        const auto difference = rows.col(i) - rows.col(other);
        bool has_terms = false;
        for (Eigen::InnerIterator entry(difference, 0); entry; ++entry)
          has_terms |= std::abs(entry.value()) > stated_.precision * largest[entry.index()];
        const bool has_offset =
            std::abs(offsets[i] - offsets[other]) > stated_.precision * largest_offset;
        if (has_terms ? !cone->weight().owns_columns : has_offset) pairs.emplace_back(i, other);
      }
    }
    return pairs;
  }

  void append_symmetry_equations() {
    const Index end = form_.end_of_cones;
    Triplets entries;
    for (Index i = 0; i < end; ++i) entries.emplace_back(i, i, 1);
    for (Index k = end; const auto& [i, other] : form_.mirrored_rows) {
      entries.emplace_back(i, k, 1);
      entries.emplace_back(other, k++, -1);
    }
    Sparse combinations(end, end + std::ssize(form_.mirrored_rows));
    combinations.setFromTriplets(entries.begin(), entries.end());
    form_.rows = Sparse(form_.rows * combinations);
    form_.rows.prune([&](Index, Index i, Real value) { return i < end || value != 0; });
    form_.transform = Sparse(Sparse(combinations.transpose()) * form_.transform);
    set_offsets_and_slopes();
  }

  ConicForm& form_;
  Stated stated_;
};

template <std::same_as<double> Real>
void ConicFormBuilder<Real>::build(const Sparse& map_rows) {
  form_ = {};
  form_.list = stated_.list;
  form_.curved = stated_.curved;
  form_.f_is_linear = std::ranges::count(stated_.curved, true) == 0;
  set_balances(map_rows);
  set_transform();
  form_.rows = map_rows * Sparse(form_.transform.transpose());
  for (const auto& [make, rows, parameter] : stated_.list.cones)
    form_.cones.push_back(make({form_.cone_rows().start + rows.start, rows.size}, parameter));
  set_offsets_and_slopes();
  attach_cones();
  plan_weights();
  form_.mirrored_rows = unequal_mirrored_rows();
  if (!form_.mirrored_rows.empty()) append_symmetry_equations();
}

template <std::same_as<double> Real>
bool ConicFormBuilder<Real>::renew() {
  if (!stated_.list.has_layout_of(form_.list) || stated_.curved != form_.curved) return false;
  for (Index k = 0; k < std::ssize(form_.sources); ++k) {
    if (form_.acts[k] == is_free(stated_.shapes[form_.sources[k]])) return false;
  }
  for (const Index i : stated_.list.products) {
    if (balance_of(i) != form_.balances[i]) return false;
  }
  set_offsets_and_slopes();
  return unequal_mirrored_rows() == form_.mirrored_rows;
}

template <std::same_as<double> Real>
void ConicFormBuilder<Real>::relax() {
  const Index m = form_.rows.cols();
  const Index n = form_.rows.rows();
  Vector<Real> identity = Vector<Real>::Zero(m + 1);
  identity[m] = 1;
  for (const auto& cone : form_.cones) {
    if (!cone->weight().owns_columns) cone->add_identity(1, identity);
  }
  Sparse columns = form_.rows.transpose();
  columns.conservativeResize(m + 1, n + 1);
  columns.col(n) = identity.sparseView();
  form_.rows = columns.transpose();
  form_.transform.conservativeResize(m + 1, form_.transform.cols());
  form_.offsets.conservativeResizeLike(Vector<Real>::Zero(m + 1));
  attach_cones();
}

#ifdef DEFBAL_SEPARATE_COMPILATION
extern template class ConicFormBuilder<double>;
#endif

}  // namespace defbal::detail
