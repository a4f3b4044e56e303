#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "defbal/inner/detail/active_set/factors.hpp"
#include "defbal/inner/detail/active_set/rows.hpp"
#include "defbal/inner/detail/active_set/settings.hpp"

namespace defbal::detail {

/// The dual active-set method for min 1/2 x'Px + <q, x> subject to lower <= Mx <= upper, with a
/// definite P. The rows of the working set are equations, and x is the minimum under those:
///
///     Px + q + M'p* = 0,    <a_i, x> = bound_i for each row i of the set.
///
/// The multipliers p always have the signs that their bounds allow. They move towards p*, and a row
/// whose multiplier reaches its limit on the way leaves the set. Once p = p*, the most violated row
/// enters. A soft bound only puts a second limit, its weight, on the multiplier.
///
/// Each entry raises the dual objective, and nothing lowers it, so no set comes back.
template <std::floating_point Scalar>
class DualSteps {
 public:
  using Settings = ActiveSetSettings<Scalar>;
  using Real = typename Settings::Real;
  using Row = typename BoundedRows<Real>::Row;

  BoundedRows<Real> rows;
  ActiveSetFactors<Real> set;

  DualSteps(Index m, Index n) : rows(m, n), set(n, Settings::dependent_share), members_(n) {}

  /// Empties the working set. The multipliers stay, so `resume` can fill it again.
  void clear() {
    set.clear();
    for (Index i = 0; i < rows.size(); ++i) rows[i].is_working = false;
  }

  /// Brings the working set in line with any multipliers and with new bounds.
  void resume() {
    for (Index place = set.size() - 1; place >= 0; --place) {
      if (!belongs_in_set(members_[place])) remove(place);
    }
    // Bounds on x that enter from the last one down keep the most zeros in J.
    for (Index i = rows.size() - 1; i >= 0; --i) {
      if (rows[i].is_working) continue;
      if (belongs_in_set(i)) {
        if (project(i)) {
          insert(i, 0);
          continue;
        }
        rows[i].multiplier = 0;
      }
      rows.release(i);
    }
    has_skipped_rows_ = false;
    entering_ = -1;
  }

  /// Finds x for the working set. The values of the rows and this gradient belong to the present x.
  /// It overwrites the gradient and the work space.
  void minimize(Real* gradient, Real* work) {
    for (Index i = 0; i < rows.size(); ++i) {
      const Row& row = rows[i];
      const Real slope = row.smooth_slope(rows.value(i)) + (row.is_working ? 0 : row.multiplier);
      if (slope != 0) rows.add(i, slope, gradient, work);
    }
    for (Index place = 0; place < set.size(); ++place)
      set.by_row()[place] = bound_of(place) - rows.value(members_[place]);
    set.minimize(gradient);
  }

  /// Moves the multipliers towards those of x. Returns whether they get there; if not, a row must
  /// leave.
  bool move_multipliers() {
    const Real* const target = set.multipliers();
    Real length = 1;
    leaving_ = -1;
    for (Index place = 0; place < set.size(); ++place) {
      const Row& row = member(place);
      if (target[place] < row.least || target[place] > row.most)
        limit(place, target[place] - row.multiplier, length);
    }
    for (Index place = 0; place < set.size(); ++place) {
      Row& row = member(place);
      move(row, leaving_ < 0 ? target[place]
                             : row.multiplier + length * (target[place] - row.multiplier));
    }
    return leaving_ < 0;
  }

  /// Whether a row that may enter is violated by more than this, over its length. If none is, the
  /// values of the rows are those of x.
  bool find_violated_row(Real least) {
    if (entering_ >= 0) entering_ = rows.next_violated(set.x(), least);
    if (entering_ >= 0) return true;
    for (Index place = 0; place < set.size(); ++place) {
      const Row& row = member(place);
      if (row.column >= 0) set.x()[row.column] = bound_of(place) / row.entry;
    }
    rows.set_values(set.x());
    entering_ = rows.most_violated(least);
    return entering_ >= 0;
  }

  /// Lets the row leave or enter that was found last. Returns false if that row contradicts those
  /// of the set; it is then skipped, and `write_contradiction` tells how.
  bool change() {
    if (leaving_ >= 0) {
      leave();
      return true;
    }
    Row& row = rows[entering_];
    const Real value = rows.product(entering_, set.x());
    direction_ = value - rows.high(entering_) > rows.low(entering_) - value ? 1 : -1;
    const Real bound = direction_ > 0 ? rows.high(entering_) : rows.low(entering_);
    rows.set_limits(entering_, bound);
    // A dependent row can only take over from others, and x stays until it has.
    while (!project(entering_)) {
      const Real* const r = set.coefficients();
      if (is_implied(bound, r)) return skip(true);
      const Real end = direction_ > 0 ? row.most : row.least;
      Real length = std::abs(end - row.multiplier);
      leaving_ = -1;
      for (Index place = 0; place < set.size(); ++place) {
        if (!set.is_negligible(place, r[place])) limit(place, -direction_ * r[place], length);
      }
      if (std::isinf(length)) return skip(false);
      for (Index place = 0; place < set.size(); ++place)
        move(member(place), member(place).multiplier - direction_ * length * r[place]);
      set.absorb_candidate(direction_ * length);
      if (leaving_ < 0) {
        row.multiplier = end;
        rows.release(entering_);
        return true;
      }
      row.multiplier += direction_ * length;
      rows.hold_at(entering_, bound);
      leave();
    }
    rows.hold_at(entering_, bound);
    insert(entering_, bound - value);
    set.absorb(set.size() - 1, -row.multiplier);
    return true;
  }

  /// Writes the nonzeros of a y with M'y = 0 whose signs point to bounds that no x meets together.
  void write_contradiction(Scalar* y) {
    const Real* const r = set.by_row();
    y[entering_] = static_cast<Scalar>(direction_);
    for (Index place = 0; place < set.size(); ++place) {
      if (!set.is_negligible(place, r[place]))
        y[members_[place]] = static_cast<Scalar>(-direction_ * r[place]);
    }
  }

 private:
  Row& member(Index place) { return rows[members_[place]]; }
  Real bound_of(Index place) const { return rows.low(members_[place]); }

  bool project(Index i) {
    const Row& row = rows[i];
    return row.column < 0 ? set.project(rows.entries(i)) : set.project(row.column, row.entry);
  }

  /// Brings the multiplier within its limits. If it is at none, this holds the row at its bound.
  bool belongs_in_set(Index i) {
    Row& row = rows[i];
    const Shape<Real>& shape = row.shape;
    if (row.multiplier == 0 && shape.lower != shape.upper) return false;
    const Real bound = row.multiplier > 0 ? shape.upper : shape.lower;
    if (std::isinf(bound)) {
      row.multiplier = 0;
      return false;
    }
    rows.set_limits(i, bound);
    rows.hold_at(i, bound);
    move(row, row.multiplier);
    return row.multiplier != row.least && row.multiplier != row.most;
  }

  static void move(Row& row, Real multiplier) {
    row.multiplier = (std::min)((std::max)(multiplier, row.least), row.most);
  }

  /// Shortens a step so that the multiplier at this place, which changes at this rate, stays within
  /// its limits.
  void limit(Index place, Real rate, Real& length) {
    const Row& row = member(place);
    const Real end = rate > 0 ? row.most : row.least;
    const Real own = (end - row.multiplier) / rate;
    if (!(own <= length) || std::isinf(own)) return;
    length = own;
    leaving_ = place;
    last_multiplier_ = end;
  }

  /// Whether the bounds of the set make the candidate meet its own, so that only the rounding
  /// errors of x violate it.
  bool is_implied(Real bound, const Real* r) {
    Real value = 0;
    Real doubt = 0;
    for (Index place = 0; place < set.size(); ++place) {
      const Real term = r[place] * bound_of(place);
      value += term;
      doubt += std::abs(term) * (set.is_negligible(place, r[place]) ? 1 : Settings::implied_share);
    }
    return !(direction_ * (value - bound) > doubt);
  }

  bool skip(bool outcome) {
    rows.let_enter(entering_, false);
    has_skipped_rows_ = true;
    return outcome;
  }

  void insert(Index i, Real gap) {
    members_[set.size()] = i;
    rows[i].is_working = true;
    set.add(gap);
  }

  void remove(Index place) {
    rows.release(members_[place]);
    std::copy(members_.begin() + place + 1, members_.begin() + set.size(),
              members_.begin() + place);
    set.drop(place);
  }

  void leave() {
    member(leaving_).multiplier = last_multiplier_;
    set.absorb(leaving_, last_multiplier_);
    remove(leaving_);
    if (!std::exchange(has_skipped_rows_, false)) return;
    for (Index i = 0; i < rows.size(); ++i) rows.let_enter(i, !rows[i].is_working);
  }

  std::vector<Index> members_;  // The row at each place of the set.
  Index leaving_ = -1;          // A place.
  Index entering_ = -1;         // A row.
  Real last_multiplier_ = 0;    // The limit that the leaving row has reached.
  Real direction_ = 1;          // The way in which the multiplier of the entering row moves.
  bool has_skipped_rows_ = false;
};

}  // namespace defbal::detail
