#pragma once

#include <cmath>
#include <memory>
#include <span>
#include <vector>

#include "defbal/cones/detail/cone.hpp"
#include "defbal/core/subproblem.hpp"
#include "defbal/inner/detail/interior/system.hpp"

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

  std::vector<Shape<double>> shapes;  ///< The shape of each row at z = 0.
  Cones cones;
  bool f_is_quadratic = true;
  bool needs_equal_lengths = false;  ///< Whether the primal and the dual step must be as long.

  InteriorModel() = default;
  InteriorModel(const InteriorModel&) = delete;
  InteriorModel& operator=(const InteriorModel&) = delete;
  virtual ~InteriorModel() = default;

  /// Sets Mx and the gradient of f. Returns whether x is in the domain of f.
  virtual bool evaluate(const Doubles& x, Doubles& mx, Doubles& gradient) = 0;
  virtual void apply_adjoint(const Doubles& p, Doubles& out) = 0;
  /// Sets the two members of the shapes that depend on z.
  virtual void smooth_part(const Doubles& z, Doubles& slopes, Doubles& curvatures) = 0;

  // The two halves of ConeStart, which a program without cones does not compile.
  virtual void set_first_scaling(const InteriorSystem<double>& /*system*/,
                                 NewtonStep<double>& /*at*/) {}
  virtual Shifts move_into_cones(const InteriorSystem<double>& /*system*/,
                                 NewtonStep<double>& /*at*/, const Doubles& /*first_mx*/,
                                 const Doubles& /*mx*/, bool /*is_earlier*/) {
    return {};
  }
};

/// Sets the shapes of g at z = 0, in double. `zero` is work space.
template <AnyProblem P, std::floating_point Scalar>
void read_shapes(ScaledProblem<P>& problem, Vector<Scalar>& zero, std::vector<Shape<double>>& out) {
  zero.setZero(problem.rows());
  if constexpr (std::same_as<Scalar, double>) {
    problem.shapes_of_g(zero, out);
  } else {
    std::vector<Shape<Scalar>> own;
    problem.shapes_of_g(zero, own);
    const auto real = [](Scalar number) { return static_cast<double>(number); };
    out.clear();
    for (const auto& [lower, upper, below, above, slope, curvature] : own) {
      out.push_back(
          {real(lower), real(upper), real(below), real(above), real(slope), real(curvature)});
    }
  }
}

/// The model of a subproblem, whose x, mx, p_bar and s it uses as work space.
template <AnyProblem P>
class SubproblemModel final : public InteriorModel {
 public:
  using Scalar = typename P::Scalar;

  /// Every solve calls this first, since g may have changed and the subproblem may have moved.
  void restart(Subproblem<P>& sub) {
    sub_ = &sub;
    f_is_quadratic = sub.problem.f_offers().quadratic;
    read_shapes(sub.problem, z_, shapes);
  }

  bool evaluate(const Doubles& x, Doubles& mx, Doubles& gradient) override {
    Subproblem<P>& sub = *sub_;
    sub.x = x.cast<Scalar>();
    if (!f_is_quadratic && !admits<Scalar>(sub.problem.f(), sub.x)) return false;
    sub.problem.apply(sub.x, sub.mx);
    sub.problem.f().gradient(VectorIn<Scalar>(sub.x), VectorOut<Scalar>(sub.s_x));
    mx = in_double(sub.mx);
    gradient = in_double(sub.s_x);
    return f_is_quadratic || gradient.allFinite();
  }

  void apply_adjoint(const Doubles& p, Doubles& out) override {
    sub_->p_bar = p.cast<Scalar>();
    sub_->problem.apply_adjoint(sub_->p_bar, sub_->s_x);
    out = in_double(sub_->s_x);
  }

  void smooth_part(const Doubles& z, Doubles& slopes, Doubles& curvatures) override {
    slopes.resize(z.size());
    curvatures.resize(z.size());
    if constexpr (std::same_as<Scalar, double>) {
      sub_->problem.smooth_part_of_g(z, slopes, curvatures);
    } else {
      slopes_.resize(z.size());
      curvatures_.resize(z.size());
      sub_->problem.smooth_part_of_g(z_ = z.cast<Scalar>(), slopes_, curvatures_);
      slopes = in_double(slopes_);
      curvatures = in_double(curvatures_);
    }
  }

 private:
  Subproblem<P>* sub_ = nullptr;
  Vector<Scalar> z_, slopes_, curvatures_;
};

}  // namespace defbal::detail
