#pragma once

#include <cmath>
#include <memory>
#include <span>

#include "defbal/core/detail/cones/cone.hpp"
#include "defbal/core/subproblem.hpp"

namespace defbal::detail {

/// Whether a row has no weight in a Newton system, as far as one shape tells.
inline bool is_free(const Shape<double>& term) {
  return std::isinf(term.lower) && std::isinf(term.upper) && term.curvature == 0;
}

/// What interior-point steps need of f, g and M, in double. Behind this interface, they are
/// compiled once for all problems.
class InteriorModel {
 public:
  using Doubles = Vector<double>;
  using Cones = std::span<const std::unique_ptr<Cone<double>>>;

  InteriorModel() = default;
  InteriorModel(const InteriorModel&) = delete;
  InteriorModel& operator=(const InteriorModel&) = delete;
  virtual ~InteriorModel() = default;

  virtual bool f_is_quadratic() const = 0;
  /// Sets Mx and the gradient of f. Returns whether x is in the domain of f.
  virtual bool evaluate(const Doubles& x, Doubles& mx, Doubles& gradient) = 0;
  virtual void apply_adjoint(const Doubles& p, Doubles& out) = 0;
  virtual Shape<double> shape(Index i, double z) const = 0;
  /// Those of `shape`, for all rows.
  virtual void smooth_part(const Doubles& z, Doubles& slopes, Doubles& curvatures) const = 0;
  virtual Cones cones() const { return {}; }
  /// Of the primal and the dual step.
  virtual bool needs_equal_lengths() const { return false; }
};

/// The model of a subproblem, whose x, mx, p_bar and s it uses as work space.
template <AnyProblem P>
class SubproblemModel : public InteriorModel {
 public:
  using Scalar = typename P::Scalar;

  explicit SubproblemModel(Subproblem<P>& sub) : sub_(sub) {}

  bool f_is_quadratic() const override { return QuadraticFunction<P>; }

  bool evaluate(const Doubles& x, Doubles& mx, Doubles& gradient) override {
    sub_.x = x.cast<Scalar>();
    if (!QuadraticFunction<P> && !admits<Scalar>(sub_.problem.f(), sub_.x)) return false;
    sub_.problem.apply(sub_.x, sub_.mx);
    sub_.problem.f().gradient(VectorIn<Scalar>(sub_.x), VectorOut<Scalar>(sub_.s_x));
    mx = in_double(sub_.mx);
    gradient = in_double(sub_.s_x);
    return QuadraticFunction<P> || gradient.allFinite();
  }

  void apply_adjoint(const Doubles& p, Doubles& out) override {
    sub_.p_bar = p.cast<Scalar>();
    sub_.problem.apply_adjoint(sub_.p_bar, sub_.s_x);
    out = in_double(sub_.s_x);
  }

  Shape<double> shape(Index i, double z) const final {
    const auto [lower, upper, below, above, slope, curvature] =
        sub_.problem.shape_of_g(i, static_cast<Scalar>(z));
    const auto real = [](Scalar number) { return static_cast<double>(number); };
    return {real(lower), real(upper), real(below), real(above), real(slope), real(curvature)};
  }

  void smooth_part(const Doubles& z, Doubles& slopes, Doubles& curvatures) const override {
    for (Index i = 0; i < z.size(); ++i) {
      const Shape<double> term = shape(i, z[i]);
      slopes[i] = term.slope;
      curvatures[i] = term.curvature;
    }
  }

 private:
  Subproblem<P>& sub_;
};

}  // namespace defbal::detail
