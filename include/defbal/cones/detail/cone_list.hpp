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

  std::vector<Description> cones;
  std::vector<Entry> entries;
  /// Each of these entries of the argument counts only by its product with the next.
  std::vector<Index> products;
  Index rows = 0;

  void clear() {
    cones.clear();
    entries.clear();
    products.clear();
    rows = 0;
  }

  /// Starts a cone, whose rows are to follow. They must be orthonormal, or constant.
  template <std::derived_from<Cone<Scalar>> Kind, class Parameter = bool>
  void add_cone(Index size, Parameter parameter = {}) {
    cones.push_back({make<Kind, Parameter>, {rows, size}, static_cast<Scalar>(parameter)});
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
