#pragma once

#include <cmath>

#include "defbal/core/detail/stopping/measurements.hpp"

namespace defbal::detail {

/// Looks for a plane between the domain of g and the image of the domain of f.
template <AnyProblem P>
class PlaneProbe {
 public:
  using Scalar = typename P::Scalar;

  explicit PlaneProbe(Subproblem<P>& sub)
      : sub_(sub),
        problem_(sub.problem),
        x_(sub.x.size()),
        normal_(sub.z.size()),
        nearest_(sub.z.size()),
        image_(sub.z.size()) {}

  /// Mx - z finds the normal first. But the way of p since `before`, which adds those up, has it
  /// to more digits in the end.
  bool separates(const Vector<Scalar>& before, const Measurements& now) {
    const double size = now.z + problem_.gain() * now.x;
    normal_ = static_cast<Scalar>(size / now.primal) * (sub_.mx - sub_.z);
    if (has_normal(size, now.primal)) return true;
    normal_ = sub_.p_bar - before;
    normal_ *= static_cast<Scalar>(size / problem_.norm(normal_));
    return has_normal(size, now.primal);
  }

 private:
  /// A prox with this step is the projection onto the domain.
  static constexpr Scalar vanishing_step = epsilon<Scalar> * epsilon<Scalar>;

  /// Whether a plane across `normal_` keeps the two sets apart, out to a vast distance.
  bool has_normal(double size, double violation) {
    // Every z in the domain of g has <normal, z - nearest> <= 0.
    normal_ += sub_.z;
    problem_.prox_g(normal_, vanishing_step / sub_.c, nearest_);
    normal_ -= nearest_;
    image_ = sub_.mx - nearest_;
    double separation = problem_.dot(normal_, image_);
    const double least = size * (violation / 2 + 10 * epsilon<Scalar> * size);
    if (!(separation > least)) return false;

    double tilt = 0;
    if constexpr (HasGradient<FunctionF<P>, Scalar>) {
      problem_.apply_adjoint(normal_, x_);
      tilt = problem_.norm(x_) / problem_.gain();
    } else if constexpr (HasXUpdate<P>) {
      // Likewise for the image of the domain of f, whose normal should be the opposite.
      nearest_ = sub_.mx - normal_;
      ExactXUpdate<P>().minimize(problem_, nearest_, sub_.c / vanishing_step, x_);
      problem_.apply(x_, image_);
      nearest_ -= image_;
      image_ -= sub_.mx;
      separation -= problem_.dot(nearest_, image_);
      normal_ += nearest_;
      tilt = problem_.norm(normal_);
    }
    const double vast = size * std::pow(epsilon<Scalar>, -0.4);
    return separation > least && separation > vast * tilt;
  }

  Subproblem<P>& sub_;
  ScaledProblem<P>& problem_;
  Vector<Scalar> x_, normal_, nearest_, image_;
};

}  // namespace defbal::detail
