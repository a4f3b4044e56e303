#pragma once

#include <optional>
#include <utility>
#include <variant>

#include "defbal/detail/plan/erased_f.hpp"
#include "defbal/detail/plan/terms.hpp"
#include "defbal/inner/detail/column_gram.hpp"

namespace defbal::detail {

/// The Gram matrix of a term sum_i w_i (Ax - b)_i^2 / 2, as DualNewton needs it. `Columns` holds
/// the entries of A, which it views unless they must be weighted or transposed.
template <std::floating_point Scalar, Stored Columns>
class TermColumns : public ColumnGram<Scalar, Columns> {
 public:
  explicit TermColumns(ErasedTerm<Scalar> term) : term_(std::move(term)) {}

  /// The Gram matrix is kept for as long as the term's matrix and weights are.
  void attach(const ErasedHessian<Scalar>& /*hessian*/, const Deadline& deadline) {
    Columns columns = weighted_columns();
    Vector<Scalar> probe(columns.cols());
    Vector<Scalar> image(columns.rows());
    FixedNoise().fill(probe);
    columns.apply(probe, image);
    if (gram_ && image == fingerprint_) {
      gram_->factor() = std::move(columns);
    } else {
      gram_.emplace(std::move(columns), false);
      fingerprint_ = std::move(image);
    }
    ColumnGram<Scalar, Columns>::attach(*gram_, deadline);
  }

 private:
  using Plain = typename Columns::Plain;

  Columns weighted_columns() const {
    const Vector<Scalar> origin = Vector<Scalar>::Zero(term_.map.rows());
    Vector<Scalar> slopes = origin;
    Vector<Scalar> weights = origin;
    term_.function.smooth_part(origin, slopes, weights);

    const MapEntries<Scalar>& entries = term_.map.entries();
    const auto& stored = std::get<Columns>(entries.columns);
    const bool is_weighted = weights.minCoeff() != 1 || weights.maxCoeff() != 1;
    if (!is_weighted && !entries.is_transposed) return stored;
    Plain copy = stored.matrix();
    if (entries.is_transposed) copy = Plain(copy.transpose());
    weights = weights.cwiseSqrt();
    copy = weights.asDiagonal() * copy;
    return Columns(std::move(copy));
  }

  ErasedTerm<Scalar> term_;
  std::optional<Gram<Scalar, Columns>> gram_;
  Vector<Scalar> fingerprint_;
};

}  // namespace defbal::detail
