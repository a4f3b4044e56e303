#pragma once

#include <variant>
#include <vector>

#include "defbal/core/detail/magnitudes.hpp"
#include "defbal/detail/plan/map_model.hpp"
#include "defbal/detail/plan/stack_offers.hpp"
#include "defbal/linear/detail/spectrum_sum.hpp"

namespace defbal::detail {

/// Erased maps on top of one another: the M of every plan. It refers to their models.
template <std::floating_point Real>
class ErasedMap {
 public:
  using Scalar = Real;
  static constexpr bool is_erased = true;

  ErasedMap() = default;

  /// The identity.
  explicit ErasedMap(Index size) : ErasedMap(nullptr, offers_of_identity, size, size) {}

  ErasedMap(MapModel<Scalar>* model, const StackOffers& offers, Index rows, Index cols)
      : parts_{{model, 0, rows}},
        kinds_(offers),
        offers_(offers.as_one()),
        rows_(rows),
        cols_(cols) {}

  void append(const ErasedMap& other) {
    for (const Part& part : other.parts_) parts_.emplace_back(part).top += rows_;
    kinds_ += other.kinds_;
    offers_ = kinds_.as_one();
    rows_ += other.rows_;
    cols_ = other.cols_;
  }

  const StackOffers& kinds() const { return kinds_; }
  const MapOffers& offers() const { return offers_; }
  Index rows() const { return rows_; }
  Index cols() const { return cols_; }

  void apply(VectorIn<Scalar> x, VectorOut<Scalar> out) const {
    for (const Part& part : parts_) {
      if (part.model) {
        part.model->apply(x, out.segment(part.top, part.rows));
      } else {
        out.segment(part.top, part.rows) = x;
      }
    }
  }

  void apply_adjoint(VectorIn<Scalar> y, VectorOut<Scalar> out) {
    if (parts_.size() > 1) term_.resize(cols_);
    for (const Part& part : parts_) {
      const bool is_first = &part == parts_.data();
      VectorOut<Scalar> term = is_first ? out : VectorOut<Scalar>(term_);
      if (part.model) {
        part.model->apply_adjoint(y.segment(part.top, part.rows), term);
      } else {
        term = y.segment(part.top, part.rows);
      }
      if (!is_first) out += term;
    }
  }

  void solve_normal(Scalar a, Scalar c, VectorIn<Scalar> rhs, VectorOut<Scalar> out) const {
    for (const Part& part : parts_) {
      if (part.model)
        part.model->solve_normal(a + static_cast<Scalar>(kinds_.identities) * c, c, rhs, out);
    }
  }

  GramSpectrum<Scalar> gram_spectrum() const {
    GramSpectrum<Scalar> sum;
    for (const Part& part : parts_) {
      if (part.model) add_spectrum(sum, part.model->gram_spectrum(), cols_);
    }
    for (Scalar& eigenvalue : sum.eigenvalues) eigenvalue += static_cast<Scalar>(kinds_.identities);
    return sum;
  }

  MapWork work() const {
    MapWork total;
    for (const Part& part : parts_) {
      const MapWork own = part.model ? part.model->work() : work_of(Identity(cols_));
      total = {total.product + own.product, total.entries + own.entries,
               total.forming + own.forming};
    }
    return total;
  }

  /// The rows that a dense system would hold in full: those of the parts with more entries than
  /// rows.
  Index long_rows() const {
    Index count = 0;
    for (const Part& part : parts_) {
      if (part.model && part.model->work().entries > static_cast<double>(part.rows))
        count += part.rows;
    }
    return count;
  }

  /// To be called when the user's maps may have been replaced. Returns whether each part still has
  /// as many rows.
  bool renew() {
    bool has_same_rows = true;
    for (const Part& part : parts_) {
      if (!part.model) continue;
      part.model->forget();
      has_same_rows &= part.model->rows() == part.rows;
    }
    return has_same_rows;
  }

  /// The entries of a map of one part, which is not the identity.
  const MapEntries<Scalar>& entries() const { return parts_.front().model->entries(); }

  template <std::invocable<Index, Index, Scalar> Visit>
  void for_each_entry(Visit visit) const {
    for (const Part& part : parts_) {
      if (!part.model) {
        for (Index i = 0; i < cols_; ++i) visit(part.top + i, i, Scalar{1});
        continue;
      }
      const MapEntries<Scalar>& own = part.model->entries();
      const auto placed = [&visit, top = part.top, flip = own.is_transposed](Index i, Index j,
                                                                             Scalar value) {
        visit(top + (flip ? j : i), flip ? i : j, value);
      };
      if (const auto* dense = std::get_if<0>(&own.columns)) detail::for_each_entry(*dense, placed);
      if (const auto* sparse = std::get_if<1>(&own.columns))
        detail::for_each_entry(*sparse, placed);
    }
  }

  /// out += |M| v, or |M|' v for the adjoint.
  void add_absolute_product(bool adjoint, VectorIn<Scalar> v, VectorOut<Scalar> out) const {
    for (const Part& part : parts_) {
      const VectorIn<Scalar> from = v.segment(adjoint ? part.top : 0, adjoint ? part.rows : cols_);
      VectorOut<Scalar> to = out.segment(adjoint ? 0 : part.top, adjoint ? cols_ : part.rows);
      if (!part.model) {
        to += from;
        continue;
      }
      const MapEntries<Scalar>& own = part.model->entries();
      const auto add = [&](const auto& columns) {
        adjoint == own.is_transposed
            ? detail::add_absolute_product<false, Scalar>(columns, from, to)
            : detail::add_absolute_product<true, Scalar>(columns, from, to);
      };
      std::visit(add, own.columns);
    }
  }

 private:
  struct Part {
    MapModel<Scalar>* model;  ///< The identity has none.
    Index top;
    Index rows;
  };

  std::vector<Part> parts_;
  StackOffers kinds_;
  MapOffers offers_;
  Index rows_ = 0;
  Index cols_ = 0;
  Vector<Scalar> term_;
};

}  // namespace defbal::detail
