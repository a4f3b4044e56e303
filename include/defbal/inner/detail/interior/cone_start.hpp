#pragma once

#include <algorithm>

#include "defbal/inner/detail/interior/model.hpp"

namespace defbal::detail {

/// Mehrotra's start for cones, in the units z scale and p / (scale unit).
template <std::floating_point Scalar>
class ConeStart {
 public:
  ConeStart(InteriorModel::Cones cones, const Vector<Scalar>& scales, Scalar unit,
            NewtonStep<Scalar>& at)
      : cones_(cones), scales_(scales), unit_(unit), at_(at) {}

  /// Gives each cone the weight of the unit. z and p must be zero in its rows.
  void set_weights() {
    shift(1, 1);
    for (const auto& cone : cones_) cone->linearize(at_);
  }

  /// Starts from Mx and the p that those weights gave, and returns what takes those inside.
  Shifts take(const Vector<Scalar>& mx) {
    for (const auto& cone : cones_)
      std::ranges::copy(cone->rows().of(mx), cone->rows().of(at_.z).begin());
    const Scalar z_distance = distance_outside(at_.z, 1);
    const Scalar y_distance = distance_outside(-at_.p, -1) / unit_;
    Scalar reach = (std::max)(
        {z_distance, distance_outside(-at_.z, 1), y_distance, distance_outside(at_.p, -1) / unit_});
    if (reach == 0) reach = 1;
    return {(std::max)(1.5 * z_distance, least_room * reach),
            (std::max)(1.5 * y_distance, least_room * reach)};
  }

  /// By those shifts, and then by more that even out the products.
  void move_inside(Shifts shifts) {
    shift(shifts.slack, shifts.multiplier);
    Scalar gap = 0;
    Scalar depth = 0;
    Vector<Scalar> identity = Vector<Scalar>::Zero(at_.z.size());
    for (const auto& cone : cones_) {
      gap += cone->gap_after(at_, {0, 0});
      depth = (std::max)(depth, cone->start_depth());
      cone->add_identity(1, identity);
    }
    const Scalar z_trace = identity.cwiseProduct(scales_).dot(at_.z);
    const Scalar y_trace = -identity.cwiseQuotient(scales_).dot(at_.p) / unit_;
    shift(depth * gap / (unit_ * y_trace), depth * gap / (unit_ * z_trace));
  }

 private:
  static constexpr Scalar least_room = 1e-4;  ///< For a start that lies on the boundary.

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

  InteriorModel::Cones cones_;
  const Vector<Scalar>& scales_;
  Scalar unit_;
  NewtonStep<Scalar>& at_;
};

}  // namespace defbal::detail
