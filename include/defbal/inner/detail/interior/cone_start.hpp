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
  ConeStart(InteriorModel::Cones cones, const Vector<Scalar>& scales, Scalar unit,
            NewtonStep<Scalar>& at)
      : scales_(scales), unit_(unit), at_(at) {
    for (const auto& cone : cones) cones_.push_back(cone.get());
  }

  /// Gives each cone the weight of the unit, for a step from Mx. z and p must be zero in its rows.
  void set_weights(const Vector<Scalar>& mx) {
    first_mx_ = mx;
    shift(1, 1);
    for (const auto& cone : cones_) cone->linearize(at_);
  }

  /// Starts from the Mx and the p of that step. Returns the shifts, which other slacks should
  /// share.
  Shifts move_inside(const Vector<Scalar>& mx) {
    for (const auto& cone : cones_)
      std::ranges::copy(cone->rows().of(mx), cone->rows().of(at_.z).begin());
    Scalar reach = (std::max)(distance_outside(at_.z, 1),
                              (mx - first_mx_).cwiseProduct(scales_).cwiseAbs().maxCoeff());
    if (reach == 0) reach = 1;
    // As a huge bound, a cone whose boundary is far beyond that reach may stand for none.
    const auto is_remote = [&](const Cone<Scalar>* cone) {
      return -cone->distance_outside(at_.z) * scales_[cone->rows().start] > remoteness * reach;
    };
    std::vector<Cone<Scalar>*> remote;
    std::ranges::copy_if(cones_, std::back_inserter(remote), is_remote);
    std::erase_if(cones_, is_remote);

    const Shifts shifts = cones_.empty() ? Shifts{reach, reach} : even_out(enter());
    for (const auto& cone : remote) {
      std::ranges::fill(cone->rows().of(at_.p), 0);
      cone->add_identity(unit_ * shifts.slack * shifts.multiplier / cone->distance_outside(at_.z),
                         at_.p);
    }
    return shifts;
  }

 private:
  static constexpr Scalar least_room = 1e-4;  ///< For a start that lies on the boundary.
  static constexpr Scalar remoteness = 1e5;

  Shifts enter() {
    const Scalar z_distance = distance_outside(at_.z, 1);
    const Scalar y_distance = distance_outside(-at_.p, -1) / unit_;
    Scalar reach = (std::max)(
        {z_distance, distance_outside(-at_.z, 1), y_distance, distance_outside(at_.p, -1) / unit_});
    if (reach == 0) reach = 1;
    const Shifts shifts{(std::max)(1.5 * z_distance, least_room * reach),
                        (std::max)(1.5 * y_distance, least_room * reach)};
    shift(shifts.slack, shifts.multiplier);
    return shifts;
  }

  /// Adds to the shifts so far what evens out the products.
  Shifts even_out(Shifts shifts) {
    Scalar gap = 0;
    Scalar deepest = 0;
    Vector<Scalar> identity = Vector<Scalar>::Zero(at_.z.size());
    for (const auto& cone : cones_) {
      gap += cone->gap_after(at_, {0, 0});
      deepest = (std::max)(deepest, cone->start_depth());
      cone->add_identity(1, identity);
    }
    const Scalar z_trace = identity.cwiseProduct(scales_).dot(at_.z);
    const Scalar y_trace = -identity.cwiseQuotient(scales_).dot(at_.p) / unit_;
    const Shifts more{deepest * gap / (unit_ * y_trace), deepest * gap / (unit_ * z_trace)};
    shift(more.slack, more.multiplier);
    return {shifts.slack + more.slack, shifts.multiplier + more.multiplier};
  }

  void shift(Scalar slack, Scalar multiplier) {
    for (const auto& cone : cones_) {
      const Scalar scale = scales_[cone->rows().start];
      cone->add_identity(slack / scale, at_.z);
      cone->add_identity(-multiplier * scale * unit_, at_.p);
    }
  }

  /// The largest, of v times that power of the scales.
  Scalar distance_outside(const Vector<Scalar>& v, int power) const {
    Scalar largest = 0;
    for (const auto& cone : cones_) {
      const Scalar scale = scales_[cone->rows().start];
      largest = (std::max)(largest, cone->distance_outside(v) * (power > 0 ? scale : 1 / scale));
    }
    return largest;
  }

  std::vector<Cone<Scalar>*> cones_;
  const Vector<Scalar>& scales_;
  Scalar unit_;
  NewtonStep<Scalar>& at_;
  Vector<Scalar> first_mx_;
};

}  // namespace defbal::detail
