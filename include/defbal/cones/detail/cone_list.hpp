#pragma once

#include <algorithm>
#include <initializer_list>
#include <memory>
#include <vector>

#include "defbal/cones/detail/cone.hpp"

namespace defbal::detail {

/// The cones of a function, with each of their rows as an affine function of its argument. It only
/// describes them, so that a list is cheap to make and to compare with that of the last solve.
template <std::floating_point Scalar>
struct ConeList {
  struct Description {
    std::unique_ptr<Cone<Scalar>> (*make)(Block rows, Scalar parameter) = nullptr;
    Block rows;
    Scalar parameter = 0;

    bool operator==(const Description&) const = default;
  };

  /// Adds factor times an entry of the argument to a row, and a constant in the units of that
  /// entry. It does so for `count` consecutive entries and rows.
  struct Entry {
    Index source = 0;
    Scalar factor = 1;
    Scalar constant = 0;
    Index row = 0;
    Index count = 1;
  };

  /// A barrier whose set is no cone, or that has a cost, must know the units of its rows.
  struct Units {
    Index cone = 0;
    Index source = 0;
    Scalar weight = 1;
  };

  std::vector<Description> cones;
  std::vector<Entry> entries;
  std::vector<Units> units;
  /// Each of these entries of the argument counts only by its product with the next.
  std::vector<Index> products;
  Index rows = 0;
  Scalar factor = 1;  ///< It multiplies the weights that are listed; 0 leaves only the domains.

  void clear() {
    cones.clear();
    entries.clear();
    units.clear();
    products.clear();
    rows = 0;
  }

  /// Starts a cone, whose rows are to follow. They must be orthonormal, or constant.
  template <std::derived_from<Cone<Scalar>> Kind, class Parameter = bool>
  void add_cone(Index size, Parameter parameter = {}) {
    cones.push_back({make<Kind, Parameter>, {rows, size}, static_cast<Scalar>(parameter)});
  }

  /// The last cone has this weight, and the unit of that entry of the argument.
  void add_units(Index source, Scalar weight) {
    units.push_back({static_cast<Index>(cones.size() - 1), source, factor * weight});
  }

  /// Lists a barrier on one entry.
  template <std::derived_from<Cone<Scalar>> Kind>
  void add_term(Index source, Scalar weight, Scalar parameter = 0) {
    add_cone<Kind>(1, parameter);
    add_units(source, weight);
    copy_rows(source, 1);
  }

  void add_row(std::initializer_list<Entry> terms) {
    for (const Entry& term : terms) entries.emplace_back(term).row = rows;
    ++rows;
  }

  void copy_rows(Index start, Index size) {
    entries.push_back({.source = start, .row = rows, .count = size});
    rows += size;
  }

  /// Calls visit(row, source, entry) for each term of each row.
  template <std::invocable<Index, Index, const Entry&> Visit>
  void for_each_term(Visit visit) const {
    for (const Entry& entry : entries) {
      for (Index k = 0; k < entry.count; ++k) visit(entry.row + k, entry.source + k, entry);
    }
  }

  /// Whether the two lists differ in their constants at most.
  bool has_layout_of(const ConeList& other) const {
    const auto is_alike = [](const Entry& a, const Entry& b) {
      return a.source == b.source && a.factor == b.factor && a.row == b.row && a.count == b.count;
    };
    return cones == other.cones && std::ranges::equal(entries, other.entries, is_alike);
  }

 private:
  template <class Kind, class Parameter>
  static std::unique_ptr<Cone<Scalar>> make(Block range, Scalar parameter) {
    return std::make_unique<Kind>(range, static_cast<Parameter>(parameter));
  }
};

}  // namespace defbal::detail
