#pragma once

#include <algorithm>
#include <cmath>
#include <optional>

#include "defbal/core/measurements.hpp"

namespace defbal::detail {

/// Looks for a proof that a problem has no saddle point. Residuals that stay constant only raise
/// the suspicion, since a slow solve has them too; probes of f and g far along the drift decide.
template <AnyProblem P>
class DivergenceProbe {
 public:
  using Scalar = typename P::Scalar;

  explicit DivergenceProbe(Subproblem<P>& sub)
      : sub_(sub),
        problem_(Internals::problem(sub)),
        last_x_(sub.x),
        direction_(sub.x.size()),
        far_x_(sub.x.size()),
        slope_x_(sub.x.size()),
        image_(sub.z.size()),
        far_z_(sub.z.size()),
        near_z_(sub.z.size()) {}

  std::optional<Status> examine(const Measurements& now, long iteration) {
    if (iteration == 1) first_ = now;
    if (iteration < next_examination_) return std::nullopt;
    next_examination_ += std::max(4L, iteration / 4);

    std::optional<Status> verdict;
    if (is_steady(now.primal, last_.primal) && now.p > last_.p && proves_infeasible(now)) {
      verdict = Status::infeasible;
    } else if (now.x > last_.x && is_steady(now.dual, last_.dual) && has_run_off(now) &&
               proves_unbounded(now)) {
      verdict = Status::unbounded;
    }
    last_ = now;
    last_x_ = sub_.x;
    return verdict;
  }

 private:
  static constexpr bool smooth_f = HasGradient<FunctionF<P>, Scalar>;
  /// A prox with this step is the projection onto the domain.
  static constexpr Scalar vanishing_step = epsilon<Scalar> * epsilon<Scalar>;

  static bool is_steady(double residual, double before) {
    return residual > 0 && std::abs(residual - before) <= 0.01 * residual;
  }

  bool has_run_off(const Measurements& now) const {
    return now.x > 10 * first_.x || problem_.gain() * now.x * sub_.c > 100 * now.dual;
  }

  double dot(const Vector<Scalar>& a, const Vector<Scalar>& b) {
    return problem_.reduced(a.dot(b));
  }
  double norm(const Vector<Scalar>& v) { return std::sqrt(dot(v, v)); }

  /// Whether a plane normal to Mx - z separates the two domains, out to a vast distance.
  bool proves_infeasible(const Measurements& now) {
    const double size = now.z + problem_.gain() * now.x;
    const Scalar reach = static_cast<Scalar>(size / now.primal);
    const double vast = size * std::pow(epsilon<Scalar>, -0.4);

    // Every z in the domain of g has <normal, z - near_z> <= 0.
    Vector<Scalar>& normal = far_z_;
    normal = sub_.z + reach * (sub_.mx - sub_.z);
    problem_.prox_g(normal, vanishing_step / sub_.c, near_z_);
    normal -= near_z_;
    image_ = sub_.mx - near_z_;
    double separation = dot(normal, image_);
    double tilt = 0;
    if constexpr (smooth_f) {
      problem_.apply_adjoint(normal, slope_x_);
      tilt = norm(slope_x_) / problem_.gain();
    } else if constexpr (HasXUpdate<P>) {
      // Likewise for the image of the domain of f, whose normal should be the opposite.
      near_z_ = sub_.mx - normal;
      ExactXUpdate<P>().minimize(problem_, near_z_, sub_.c / vanishing_step, far_x_);
      problem_.apply(far_x_, image_);
      near_z_ -= image_;
      image_ -= sub_.mx;
      separation -= dot(near_z_, image_);
      normal += near_z_;
      tilt = norm(normal);
    }
    return separation > 0.5 * size * now.primal && separation > vast * tilt;
  }

  /// Whether, vastly far along the drift of x, points are still feasible and the objective falls.
  bool proves_unbounded(const Measurements& now) {
    const double eps = epsilon<Scalar>;
    if (now.primal > 1e-2 * (now.z + problem_.gain() * now.x)) return false;
    direction_ = sub_.x - last_x_;
    direction_ /= static_cast<Scalar>(norm(direction_));
    const double gain = problem_.gain();
    const auto reach = static_cast<Scalar>(now.x * std::pow(eps, -0.75));
    // With this step a finite slope moves a prox by about |x|, which rounding leaves visible.
    const auto step = static_cast<Scalar>(gain * gain * now.x / now.dual);

    problem_.apply(direction_, image_);
    far_z_ = sub_.mx + reach * image_;
    problem_.prox_g(far_z_, step, near_z_);
    far_z_ = (far_z_ - near_z_) / step;
    double slope = dot(far_z_, image_);
    if constexpr (smooth_f) {
      far_x_ = sub_.x + reach * direction_;
      problem_.original.f.gradient(VectorIn<Scalar>(far_x_), VectorOut<Scalar>(slope_x_));
      slope += dot(slope_x_, direction_);
    } else if constexpr (HasXUpdate<P>) {
      far_z_ = sub_.mx + reach * image_;
      ExactXUpdate<P>().minimize(problem_, far_z_, 1 / step, far_x_);
      problem_.apply(far_x_, near_z_);
      far_z_ = (far_z_ - near_z_) / step;
      slope += dot(far_z_, image_);
    }
    return slope < -0.1 * now.dual;
  }

  Subproblem<P>& sub_;
  ScaledProblem<P>& problem_;
  long next_examination_ = 4;
  Measurements first_;
  Measurements last_;
  Vector<Scalar> last_x_, direction_, far_x_, slope_x_;
  Vector<Scalar> image_, far_z_, near_z_;
};

}  // namespace defbal::detail
