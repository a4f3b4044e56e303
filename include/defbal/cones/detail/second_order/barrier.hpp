#pragma once

#include <algorithm>
#include <cmath>

#include "defbal/cones/detail/cone_list.hpp"
#include "defbal/cones/detail/second_order/weight.hpp"

namespace defbal::detail {

/// The cone |u_1| <= u_0, with the Jordan product (<u, v>, u_0 v_1 + v_0 u_1) and the eigenvalues
/// u_0 - |u_1| and u_0 + |u_1|. Nesterov and Todd's scaling takes the slack and the multiplier to
/// one point, lambda. Most cones are tiny, so these are plain loops.
template <std::floating_point Scalar>
class SecondOrderBarrier final : public Cone<Scalar> {
 public:
  /// A constant first row has no entry of p outside the method.
  explicit SecondOrderBarrier(Block range, bool has_constant_height)
      : weight_(range), has_constant_height_(has_constant_height), scaled_(range.size, 3) {}

  BlockWeight<Scalar>& weight() override { return weight_; }
  const Block& rows() const override { return weight_.rows; }
  Index degree() const override { return 1; }

  void add_identity(Scalar multiple, Vector<Scalar>& v) const override { *part(v) += multiple; }
  Scalar distance_outside(const Vector<Scalar>& v) const override {
    return length(part(v)) - *part(v);
  }

  void center(Scalar ratio, Scalar smoothing, NewtonStep<Scalar>& step) override {
    Scalar* const z = part(step.z);
    Scalar* const p = part(step.p);
    if (has_constant_height_) p[0] = -length(p);
    for (Index k = 0; k < size(); ++k) z[k] += ratio * p[k];
    const Scalar radius = length(z);
    const auto set = [&](Scalar sign, Scalar factor, Scalar* out) {
      const Scalar high = smooth_positive_part(sign * (z[0] + radius), smoothing);
      const Scalar low = smooth_positive_part(sign * (z[0] - radius), smoothing);
      const Scalar slope = radius > 0 ? (high - low) / (2 * radius) : 0;
      for (Index k = 1; k < size(); ++k) out[k] = factor * slope * z[k];
      out[0] = factor * (high + low) / 2;
    };
    set(-1, -1 / ratio, p);
    set(1, 1, z);
  }

  bool update_scaling(NewtonStep<Scalar>& step) override {
    Scalar* const z = part(step.z);
    Scalar* const p = part(step.p);
    const Scalar z_root = root_of_determinant(1, z);
    const Scalar p_root = root_of_determinant(-1, p);
    const Scalar z_unit = 1 / z_root;
    const Scalar y_unit = -1 / p_root;
    const Scalar overlap = (z[0] * p[0] + tail_product(z, p)) * z_unit * y_unit;
    const Scalar gamma = std::sqrt((1 + (std::max)(overlap, Scalar{1})) / 2);
    const Scalar z_0 = z[0] * z_unit;
    const Scalar y_0 = p[0] * y_unit;
    weight_.eta = std::sqrt(z_root / p_root);
    root_ = std::sqrt(z_root * p_root);
    weight_.w[0] = (z_0 + y_0) / (2 * gamma);
    lambda()[0] = gamma;
    const Scalar divisor = z_0 + y_0 + 2 * gamma;
    for (Index k = 1; k < size(); ++k) {
      weight_.w[k] = (z[k] * z_unit - p[k] * y_unit) / (2 * gamma);
      lambda()[k] = ((gamma + y_0) * z[k] * z_unit + (gamma + z_0) * p[k] * y_unit) / divisor;
    }
    return std::isfinite(weight_.eta);
  }

  /// The scaled directions are to add up to (sigma mu - their last product) / lambda - lambda.
  void add_right_side(Scalar sigma_mu, bool is_corrector, NewtonStep<Scalar>& step) override {
    Scalar* const bottom = part(step.bottom);
    const Scalar* const z = part(step.z);
    for (Index k = 0; k < size(); ++k) bottom[k] -= z[k];
    if (!is_corrector) return;

    Scalar* const r = d_slack();
    const Scalar* const dy = d_multiplier();
    const Scalar first = sigma_mu - r[0] * dy[0] - tail_product(r, dy);
    for (Index k = 1; k < size(); ++k) r[k] = -r[0] * dy[k] - dy[0] * r[k];
    r[0] = lambda()[0] * first - tail_product(lambda(), r);
    for (Index k = 1; k < size(); ++k) r[k] = (r[k] - r[0] * lambda()[k]) / lambda()[0];
    weight_.rotate(1, weight_.eta / root_, r, r);
    for (Index k = 0; k < size(); ++k) bottom[k] += r[k];
  }

  void recover_direction(NewtonStep<Scalar>& step) override {
    weight_.multiply(step.dx, step.violation, step.dz);
    weight_.rotate(-1, 1 / weight_.eta, part(step.dz), d_slack());
    weight_.rotate(1, -weight_.eta, part(step.dp), d_multiplier());
  }

  StepLengths step_length(const NewtonStep<Scalar>& /*step*/, StepLengths longest) override {
    return {step_to_boundary(d_slack(), longest.primal),
            step_to_boundary(d_multiplier(), longest.dual)};
  }

 private:
  Index size() const { return weight_.rows.size; }
  Scalar* part(Vector<Scalar>& v) const { return v.data() + weight_.rows.start; }
  const Scalar* part(const Vector<Scalar>& v) const { return v.data() + weight_.rows.start; }

  Scalar* lambda() { return &scaled_(0, 0); }  // It is divided by root_.
  Scalar* d_slack() { return &scaled_(0, 1); }
  Scalar* d_multiplier() { return &scaled_(0, 2); }

  Scalar tail_product(const Scalar* u, const Scalar* v) const {
    Scalar sum = 0;
    for (Index k = 1; k < size(); ++k) sum += u[k] * v[k];
    return sum;
  }
  Scalar length(const Scalar* u) const { return std::sqrt(tail_product(u, u)); }

  /// It takes sign u, which it puts back inside if rounding has taken it to the boundary.
  Scalar root_of_determinant(Scalar sign, Scalar* u) const {
    const Scalar radius = length(u);
    const Scalar height = (std::max)(sign * u[0], (1 + 4 * epsilon<Scalar>)*radius);
    u[0] = sign * height;
    return std::sqrt((height - radius) * (height + radius));
  }

  /// The least eigenvalue of the direction, as seen from lambda, limits the step.
  double step_to_boundary(const Scalar* d, double longest) {
    const Scalar height = lambda()[0] * d[0] - tail_product(lambda(), d);
    const Scalar along = (height + d[0]) / (1 + lambda()[0]);
    Scalar squares = 0;
    for (Index k = 1; k < size(); ++k) squares += std::pow(d[k] - along * lambda()[k], 2);
    const Scalar fall = std::sqrt(squares) - height;
    return fall * longest > root_ ? root_ / fall : longest;
  }

  SecondOrderWeight<Scalar> weight_;
  bool has_constant_height_;
  Scalar root_ = 1;  // The root of the determinant of lambda.
  Matrix<Scalar> scaled_;
};

#ifdef DEFBAL_SEPARATE_COMPILATION
extern template class SecondOrderBarrier<double>;
#endif

}  // namespace defbal::detail
