#pragma once

#include <algorithm>
#include <iterator>
#include <vector>

#include "defbal/inner/detail/interior/model.hpp"

namespace defbal::detail {

/// Mehrotra's start for cones, in the units z scale and p / (scale unit).
template <std::floating_point Scalar>
class ConeStart {
 public:
  /// It lasts from one solve to the next.
  struct WorkSpace {
    std::vector<Cone<Scalar>*> cones, remote;
    Vector<Scalar> rows;
  };

  ConeStart(InteriorModel::Cones cones, const InteriorSystem<Scalar>& system,
            NewtonStep<Scalar>& at, WorkSpace& work)
      : work_(work), scales_(system.row_scales()), unit_(system.unit()), at_(at) {
    cones_.clear();
    work.remote.clear();
    work.remote.reserve(cones.size());
    for (const auto& cone : cones) cones_.push_back(cone.get());
  }

  /// Gives each cone the weight of the unit. z and p must be zero in its rows.
  void set_unit_scaling() {
    shift(1, 1);
    for (const auto& cone : cones_) cone->set_even_scaling(at_);
  }

  /// Starts from the Mx and the p to which a step with that weight has led from `first_mx`. Returns
  /// the shifts, which other slacks should share. An earlier solution may stand in for that step.
  Shifts move_inside(const Vector<Scalar>& first_mx, const Vector<Scalar>& mx, bool is_earlier) {
    is_earlier_ = is_earlier;
    for (const auto& cone : cones_) {
      const auto [start, size] = cone->rows();
      at_.z.segment(start, size) = mx.segment(start, size);
    }
    Scalar extent = (std::max)(distance_outside(at_.z, 1),
                               (mx - first_mx).cwiseProduct(scales_).cwiseAbs().maxCoeff());
    if (extent == 0) extent = 1;
    // As a huge bound, a cone whose boundary is far beyond that extent may stand for none.
    const auto is_remote = [&](const Cone<Scalar>* cone) {
      return -cone->distance_outside(at_.z) * scales_[cone->rows().start] > remoteness * extent;
    };
    std::vector<Cone<Scalar>*>& remote = work_.remote;
    std::ranges::copy_if(cones_, std::back_inserter(remote), is_remote);
    std::erase_if(cones_, is_remote);

    const Shifts shifts = cones_.empty() ? Shifts{extent, extent} : even_out(enter());
    for (const auto& cone : remote) {
      at_.p.segment(cone->rows().start, cone->rows().size).setZero();
      cone->add_identity(unit_ * shifts.slack * shifts.multiplier / cone->distance_outside(at_.z),
                         at_.p);
      cones_.push_back(cone);
    }
    for (const auto& cone : cones_) cone->start(in_units_of(*cone, shifts), at_);
    return shifts;
  }

 private:
  // A start lies at least this share of its size inside. An earlier solution needs room to move.
  static constexpr Scalar cold_room = 1e-4;
  static constexpr Scalar warm_room = 1e-2;
  static constexpr Scalar remoteness = 1e5;

  Shifts enter() {
    const Scalar least_room = is_earlier_ ? warm_room : cold_room;
    const Scalar z_distance = distance_outside(at_.z, 1);
    const Scalar y_distance = distance_outside(work_.rows = -at_.p, -1) / unit_;
    Scalar extent = (std::max)({z_distance, distance_outside(work_.rows = -at_.z, 1), y_distance,
                                distance_outside(at_.p, -1) / unit_});
    if (extent == 0) extent = 1;
    Scalar depths = 0;
    for (const auto& cone : cones_) {
      const Scalar scale = scales_[cone->rows().start];
      depths += scale * cone->least_depth(unit_ * scale * scale);
    }
    const Scalar room =
        (std::max)(least_room * extent, depths / static_cast<Scalar>(cones_.size()));
    const Shifts shifts{(std::max)(1.5 * z_distance, room), (std::max)(1.5 * y_distance, room)};
    shift(shifts.slack, shifts.multiplier);
    return shifts;
  }

  /// Adds to the shifts so far what evens out the products.
  Shifts even_out(Shifts shifts) {
    Scalar gap = 0;
    Scalar deepest = 0;
    Vector<Scalar>& identity = work_.rows.setZero(at_.z.size());
    for (const auto& cone : cones_) {
      gap += cone->Cone<Scalar>::gap_after(at_, {0, 0});  // No barrier has its own slacks yet.
      deepest = (std::max)(deepest, is_earlier_ ? 1 : cone->start_depth());
      cone->add_identity(1, identity);
    }
    const Scalar z_trace = identity.cwiseProduct(scales_).dot(at_.z);
    const Scalar y_trace = -identity.cwiseQuotient(scales_).dot(at_.p) / unit_;
    const Shifts more{deepest * gap / (unit_ * y_trace), deepest * gap / (unit_ * z_trace)};
    shift(more.slack, more.multiplier);
    return {shifts.slack + more.slack, shifts.multiplier + more.multiplier};
  }

  Shifts in_units_of(const Cone<Scalar>& cone, Shifts shifts) const {
    const Scalar scale = scales_[cone.rows().start];
    return {shifts.slack / scale, shifts.multiplier * scale * unit_};
  }

  void shift(Scalar slack, Scalar multiplier) {
    for (const auto& cone : cones_) {
      const Shifts own = in_units_of(*cone, {slack, multiplier});
      cone->add_identity(own.slack, at_.z);
      cone->add_identity(-own.multiplier, at_.p);
    }
  }

  /// The largest distance from a cone of v times that power of the scales.
  Scalar distance_outside(const Vector<Scalar>& v, int power) const {
    Scalar largest = 0;
    for (const auto& cone : cones_) {
      const Scalar scale = scales_[cone->rows().start];
      largest = (std::max)(largest, cone->distance_outside(v) * (power > 0 ? scale : 1 / scale));
    }
    return largest;
  }

  WorkSpace& work_;
  std::vector<Cone<Scalar>*>& cones_ = work_.cones;
  const Vector<Scalar>& scales_;
  Scalar unit_;
  bool is_earlier_ = false;
  NewtonStep<Scalar>& at_;
};

}  // namespace defbal::detail
