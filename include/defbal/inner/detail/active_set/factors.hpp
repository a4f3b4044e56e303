#pragma once

#include <algorithm>
#include <cmath>

#include "defbal/linear/detail/panel.hpp"

namespace defbal::detail {

/// The factors of Goldfarb and Idnani (1983). For a definite n x n matrix P, and k independent rows
/// as the columns of N, they are J = (J1, J2) and the k x k upper triangle R with
///
///     J'PJ = I,    J1'N = R,    J2'N = 0.
///
/// It also keeps the minimum x of 1/2 x'Px + <q, x> subject to N'x = b, and the u with
///
///     x = -JJ'q + J1 u,    multipliers = -R^-1 u.
///
/// A row enters by a reflection of J2, and leaves by rotations of J1, in about n^2 operations.
template <std::floating_point Real>
class ActiveSetFactors {
 public:
  using Dense = Panel<Real>;

  /// A row that keeps less than `least_share` of its length outside the span of the others depends
  /// on them. Rounding leaves a share of about the precision times the condition of J.
  ActiveSetFactors(Index n, Real least_share)
      : n_(n), least_square_(least_share * least_share), vectors_(n, vector_count) {}

  Index size() const { return k_; }
  Real* x() { return vectors_[point]; }
  const Real* x() const { return vectors_[point]; }

  /// To be filled with P before `factor`, which leaves it as it is. It holds until `clear`.
  Dense& hessian() { return J_; }

  /// Factors P plus a diagonal. Returns false at a pivot below this share of its diagonal entry.
  bool factor(const Real* shift, Real least_pivot_share) {
    Dense& L = R_ = J_;
    for (Index j = 0; j < n_; ++j) L[j][j] += shift[j];
    if (!L.factor(n_, least_pivot_share)) return false;
    first_J_.set_zero(n_, n_);
    for (Index j = 0; j < n_; ++j) first_J_[j][j] = 1;
    for (Index j = 0; j < n_; ++j) {
      const Index length = Dense::padded(j + 1);
      // Below the diagonal J is 0, so the lower rows need only the later columns.
      constexpr Index band = 32;
      for (Index top = 0; top < j; top += band) {
        first_J_.combine(-1, {top, j, L[0] + j, L.height()}, first_J_[j], top,
                         (std::min)(top + band, length));
      }
      Dense::assign(1 / L[j][j], first_J_[j], first_J_[j], length);
    }
    return true;
  }

  /// Wipes out numbers that have overflowed. `factor` must follow.
  void wipe() { vectors_.set_zero(n_, vector_count); }

  /// Drops all rows, and with them the rounding errors that J has gathered.
  void clear() {
    J_ = first_J_;
    k_ = 0;
  }

  /// Where `minimize` reads b - N'x, and where the members below leave a number for each row of the
  /// set.
  Real* by_row() { return vectors_[per_row]; }

  /// Moves x to the minimum from any point, at which the objective has this gradient.
  void minimize(const Real* gradient) {
    Real* const step = vectors_[image];
    J_.dots(n_, gradient, step);  // The step is -J step.
    Real* const u = vectors_[offset];
    for (Index j = 0; j < k_; ++j) {
      Real rest = by_row()[j];
      // The newest entries are read singly, since a packet would wait for them to be stored.
      const Index packed = j < 2 * Dense::lanes ? 0 : (j & -Dense::lanes) - Dense::lanes;
      if (packed > 0) rest += Dense::dot(R_[j], step, packed);
      for (Index i = packed; i < j; ++i) rest += R_[j][i] * step[i];
      rest *= vectors_[inverse_pivots][j];
      u[j] = rest + step[j];
      step[j] = -rest;
    }
    J_.combine(-1, {0, n_, step}, x(), 0, height());
  }

  const Real* multipliers() { return solved(-1, vectors_[offset]); }

  // A candidate is first projected, as a row or as a multiple of a unit vector. These return
  // whether it is independent of the set.
  bool project(const Real* row) {
    J_.dots(n_, row, vectors_[image]);
    return is_independent();
  }
  bool project(Index column, Real entry) {
    for (Index j = 0; j < n_; ++j) vectors_[image][j] = entry * J_[j][column];
    return is_independent();
  }

  /// Adds an independent candidate, whose value is to rise by `gap`.
  void add(Real gap) {
    Real* const d = vectors_[image];
    const Real pivot = -std::copysign(std::sqrt(outside_), d[k_]);
    const Real factor = 1 / (pivot * d[k_] - outside_);
    Real* const reflected = vectors_[scratch];
    // J starts as a triangle, so the projection of a bound on x often starts with zeros.
    Index first = k_ + 1;
    while (first < n_ && d[first] == 0) ++first;
    Dense::assign(d[k_] - pivot, J_[k_], reflected, height());
    J_.combine(1, {first, n_, d}, reflected, 0, height());
    Dense::add(factor * (d[k_] - pivot), reflected, J_[k_], height());
    J_.add_outer_product(factor, reflected, {first, n_, d});

    Dense::assign(1, d, R_[k_], Dense::padded(k_));
    R_[k_][k_] = pivot;
    vectors_[inverse_pivots][k_] = 1 / pivot;
    vectors_[squared_lengths][k_] = whole_;
    vectors_[offset][k_] = gap / pivot;
    Dense::add(gap / pivot, J_[k_], x(), height());
    ++k_;
  }

  /// The r for which Nr is a dependent candidate.
  const Real* coefficients() { return solved(1, vectors_[image]); }

  /// Whether a coefficient of the row at this place is only rounding error.
  bool is_negligible(Index place, Real coefficient) const {
    return coefficient * coefficient * vectors_[squared_lengths][place] <= least_square_ * whole_;
  }

  /// Adds so many times a dependent candidate to q. The multipliers take it up, and x stays.
  void absorb_candidate(Real amount) {
    for (Index j = 0; j < k_; ++j) vectors_[offset][j] += amount * vectors_[image][j];
  }

  /// The same for the row at this place.
  void absorb(Index place, Real amount) {
    for (Index j = 0; amount != 0 && j <= place; ++j) vectors_[offset][j] += amount * R_[place][j];
  }

  /// Drops the row at this place. Those after it move up.
  void drop(Index place) {
    Real* const u = vectors_[offset];
    --k_;
    for (Index j = place; j < k_; ++j) {
      Dense::assign(1, R_[j + 1], R_[j], Dense::padded(j + 2));
      vectors_[squared_lengths][j] = vectors_[squared_lengths][j + 1];
    }
    for (Index j = place; j < k_; ++j) {
      const Real* const head = R_[j] + j;
      const Real inverse = 1 / std::sqrt(head[0] * head[0] + head[1] * head[1]);
      const Real c = head[0] * inverse;
      const Real s = head[1] * inverse;
      const auto rotate = [c, s](Real* pair) {
        const Real first = pair[0];
        pair[0] = c * first + s * pair[1];
        pair[1] = c * pair[1] - s * first;
      };
      for (Index later = j; later < k_; ++later) rotate(R_[later] + j);
      rotate(u + j);
      Dense::rotate(c, s, J_[j], J_[j + 1], height());
      vectors_[inverse_pivots][j] = inverse;
    }
    Dense::add(-u[k_], J_[k_], x(), height());
  }

 private:
  enum { point, offset, image, per_row, scratch, inverse_pivots, squared_lengths, vector_count };

  Index height() const { return vectors_.height(); }

  bool is_independent() {
    const Real* const d = vectors_[image];
    Real inside = 0;
    Real outside = 0;
    for (Index j = 0; j < k_; ++j) inside += d[j] * d[j];
    for (Index j = k_; j < n_; ++j) outside += d[j] * d[j];
    outside_ = outside;
    whole_ = inside + outside;
    return outside > least_square_ * whole_;
  }

  /// sign R^-1 v. What the packets carry from below the diagonal lands in entries that are spent.
  const Real* solved(Real sign, const Real* v) {
    Real* const rest = vectors_[scratch];
    Real* const out = by_row();
    Dense::assign(sign, v, rest, Dense::padded(k_));
    const Real* const inverse = vectors_[inverse_pivots];
    Index j = k_ - 4;
    // Four unknowns at a time stay in registers, since each waits for the one before it.
    for (; j >= 0; j -= 4) {
      const Real d = out[j + 3] = rest[j + 3] * inverse[j + 3];
      const Real c = out[j + 2] = (rest[j + 2] - d * R_[j + 3][j + 2]) * inverse[j + 2];
      const Real b = out[j + 1] =
          (rest[j + 1] - d * R_[j + 3][j + 1] - c * R_[j + 2][j + 1]) * inverse[j + 1];
      const Real a = out[j] =
          (rest[j] - d * R_[j + 3][j] - c * R_[j + 2][j] - b * R_[j + 1][j]) * inverse[j];
      R_.subtract_four(j, a, b, c, d, rest, Dense::padded(j));
    }
    for (j += 3; j >= 0; --j) {
      out[j] = rest[j] * inverse[j];
      for (Index i = 0; i < j; ++i) rest[i] -= out[j] * R_[j][i];
    }
    return out;
  }

  Index n_;
  Index k_ = 0;
  Real least_square_;
  Dense J_, first_J_, R_;
  Dense vectors_;
  Real whole_ = 0;    // |J'a|^2, for the candidate a.
  Real outside_ = 0;  // |J2'a|^2
};

}  // namespace defbal::detail
