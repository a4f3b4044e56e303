#pragma once

#include <cmath>
#include <utility>

#include "defbal/cones/detail/log_sum_exp/barrier.hpp"
#include "defbal/functions/detail/bracketed_root.hpp"
#include "defbal/functions/detail/indicator.hpp"
#include "defbal/functions/detail/sizes.hpp"
#include "defbal/functions/detail/soft_maximum.hpp"

namespace defbal {

/// The indicator of log(sum_i exp(x_i)) <= 0: a constraint of a geometric program, in the
/// logarithms of its terms.
///
/// The projection x = v - u moves by u = exp(level + x), so u_i + log(u_i) = v_i + level, at the
/// level that puts x on the boundary.
///
///     LogSumExpSet g{};
template <std::floating_point Real = double>
class LogSumExpSet {
 public:
  using Scalar = Real;

  Scalar value(VectorIn<Scalar> x) const {
    require_entries(x);
    return detail::indicator(static_cast<Scalar>(detail::log_sum_exp(x)), Scalar{1}, x.size());
  }

  void prox(VectorIn<Scalar> v, Scalar /*step*/, VectorOut<Scalar> out) {
    detail::require_sizes(any_size, v, out);
    project(v);
    out = point_.template cast<Scalar>();
  }

  /// With D = 1 / (1 + u) and the normal n = exp(x), the Jacobian is D - Dnn'D / <n, Dn>.
  void prox_derivative(VectorIn<Scalar> v, Scalar /*step*/, VectorIn<Scalar> direction,
                       VectorOut<Scalar> out) {
    detail::require_sizes(any_size, v, direction, out);
    const bool moves = project(v);
    Wide along = 0;
    Wide squares = 0;
    for (Index i = 0; moves && i < v.size(); ++i) {
      const Wide normal = std::exp(point_[i]);
      along += normal / (1 + move_[i]) * direction[i];
      squares += normal / (1 + move_[i]) * normal;
    }
    for (Index i = 0; i < v.size(); ++i) {
      const Wide lost = moves ? along / squares * std::exp(point_[i]) : 0;
      out[i] = static_cast<Scalar>((direction[i] - lost) / (1 + move_[i]));
    }
  }

  static constexpr bool diagonal_plus_low_rank = true;

  void prox_diagonal(VectorIn<Scalar> v, Scalar /*step*/, VectorOut<Scalar> out) {
    detail::require_sizes(any_size, v, out);
    project(v);
    for (Index i = 0; i < v.size(); ++i) out[i] = static_cast<Scalar>(1 / (1 + move_[i]));
  }

  // What InteriorPoint needs; see detail::Conic.
  Shape<Scalar> entry_shape(Index /*i*/, Scalar /*x*/) const { return {0, 0, 0, 0}; }
  template <std::floating_point Wider>
  void list_cones(Index start, Index size, detail::ConeList<Wider>& list) const {
    list.template add_cone<detail::LogSumExpBarrier<Wider>>(size);
    list.add_units(start, 1);
    list.copy_rows(start, size);
  }

 private:
  using Wide = detail::Wide<Scalar>;

  static void require_entries(const VectorIn<Scalar>& x) {
    detail::require_positive("the size of the argument of LogSumExpSet",
                             static_cast<double>(x.size()));
  }

  /// Sets the point and the move, and returns whether v is outside.
  bool project(const VectorIn<Scalar>& v) {
    require_entries(v);
    point_ = v.template cast<Wide>();
    move_.setZero(v.size());
    const Wide excess = detail::log_sum_exp(point_);
    if (excess <= 0) return false;
    Wide last_level = 0;
    const auto equation = [&](Wide level) {
      Wide sum = 0;
      Wide slope = 0;
      const Wide unit = std::exp(-level);
      const Wide rise = level - last_level;
      for (Index i = 0; i < v.size(); ++i) {
        // log(u) is concave in the level, so its last tangent bounds it.
        const Wide tangent = point_[i] + last_level + rise / (1 + move_[i]);
        const Wide log_move = detail::log_wright_omega(v[i] + level, tangent);
        point_[i] = log_move - level;
        move_[i] = std::exp(log_move);
        const Wide term = move_[i] * unit;
        sum += term;
        slope += term * (move_[i] / (1 + move_[i]));
      }
      last_level = level;
      const Wide room = -std::log(sum);
      const bool is_rounding = std::abs(room) <= 2 * detail::epsilon<Wide> * (1 + std::abs(level));
      return std::pair{is_rounding ? 0 : room, slope / sum};
    };
    // The moves add up to between one and n times the excess.
    const Wide least = std::log(excess);
    const Wide most = least + std::log(static_cast<Wide>(v.size()));
    detail::bracketed_root(least, most, (least + most) / 2, equation);
    point_.array() -= detail::log_sum_exp(point_);
    return true;
  }

  Vector<Wide> point_, move_;
};

}  // namespace defbal
