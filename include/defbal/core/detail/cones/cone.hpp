#pragma once

#include <cmath>
#include <initializer_list>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "defbal/core/detail/cones/barrier_block.hpp"

namespace defbal::detail {

template <std::floating_point Scalar>
class BlockWeight;

/// Consecutive rows of a vector.
struct RowRange {
  Index start = 0;
  Index size = 0;

  template <DenseMatrix Rows>
  auto of(Rows& v) const {
    return std::span(v.data() + start, size);
  }
};

/// The positive root of (r - v) r = smoothing^2.
template <std::floating_point Scalar>
Scalar smooth_positive_part(Scalar v, Scalar smoothing) {
  const Scalar larger = std::abs(v) / 2 + std::hypot(v / 2, smoothing);
  return v > 0 ? larger : smoothing / larger * smoothing;
}

/// The algebra of a symmetric cone on consecutive rows. Its slack is that part of z, and its
/// multiplier that of -p.
template <std::floating_point Scalar>
class Cone : public BarrierBlock<Scalar> {
 public:
  virtual BlockWeight<Scalar>& weight() = 0;
  virtual const RowRange& rows() const = 0;

  /// Adds a multiple of the cone's identity element to its rows of v.
  virtual void add_identity(Scalar multiple, Vector<Scalar>& v) const = 0;
  /// A multiple of the identity that takes the rows of v into the cone; negative for a v inside.
  virtual Scalar distance_outside(const Vector<Scalar>& v) const = 0;
  /// Moves a complementary z and p to the point with the same z + ratio p whose products are
  /// `smoothing` squared over `ratio`.
  virtual void center(Scalar ratio, Scalar smoothing, NewtonStep<Scalar>& step) = 0;
  /// How far a start goes inside, in the distances that Mehrotra's rule gives.
  virtual Scalar start_depth() const { return 0.5; }
  /// Of a projection, in the operations of a dense factorisation, if they are more than linear.
  virtual double projection_operations() const { return 0; }
  /// The row that must equal row k of the cone, which mostly is k itself.
  virtual Index mirror(Index k) const { return k; }

  Scalar gap_after(const NewtonStep<Scalar>& step, StepLengths lengths) const final {
    Scalar gap = 0;
    for (Index i = rows().start, end = i + rows().size; i < end; ++i)
      gap -= (step.z[i] + lengths.primal * step.dz[i]) * (step.p[i] + lengths.dual * step.dp[i]);
    return std::abs(gap);  // The terms cancel, and at the very end only rounding is left.
  }
};

/// The cones of a function, with each of their rows as an affine function of its argument.
template <std::floating_point Scalar>
struct ConeList {
  /// Adds factor times an entry of the argument to a row, and a constant in the units of that
  /// entry.
  struct Entry {
    Index source = 0;
    Scalar factor = 1;
    Scalar constant = 0;
    Index row = 0;
  };

  std::vector<std::unique_ptr<Cone<Scalar>>> cones;
  std::vector<Entry> entries;
  Index rows = 0;

  /// Starts a cone, whose rows are to follow. They must be orthonormal, or constant.
  template <std::derived_from<Cone<Scalar>> Algebra, std::copyable... Arguments>
  void add_cone(Index size, Arguments... arguments) {
    cones.push_back(std::make_unique<Algebra>(RowRange{rows, size}, arguments...));
  }

  void add_row(std::initializer_list<Entry> terms) {
    for (const Entry& term : terms) entries.emplace_back(term).row = rows;
    ++rows;
  }

  void copy_rows(Index start, Index size) {
    for (Index i = start; i < start + size; ++i) add_row({{.source = i}});
  }
};

}  // namespace defbal::detail
