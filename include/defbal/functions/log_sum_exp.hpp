#pragma once

#include <cmath>

#include "defbal/functions/detail/sizes.hpp"
#include "defbal/functions/detail/wide.hpp"
#include "defbal/functions/detail/wright_omega.hpp"

namespace defbal {
namespace detail {

/// diag(p) - p p', known by its products.
template <std::floating_point Real>
struct SoftmaxJacobian {
  using Scalar = Real;
  Vector<Scalar> p;

  Index rows() const { return p.size(); }
  Index cols() const { return p.size(); }
  void apply(VectorIn<Scalar> x, VectorOut<Scalar> out) const {
    out = p.array() * (x.array() - p.dot(x));
  }
  void apply_adjoint(VectorIn<Scalar> y, VectorOut<Scalar> out) const { apply(y, out); }
};

}  // namespace detail

/// log(sum_i exp(x_i)), a smooth maximum. Its gradient is the softmax.
///
///     LogSumExp g{};
template <std::floating_point Real = double>
class LogSumExp {
 public:
  using Scalar = Real;

  Scalar value(VectorIn<Scalar> x) const {
    const Wide top = largest(x);
    Wide sum = 0;
    for (const Scalar entry : x) sum += std::exp(entry - top);
    return static_cast<Scalar>(top + std::log(sum));
  }

  void gradient(VectorIn<Scalar> x, VectorOut<Scalar> out) const {
    detail::require_sizes(any_size, x, out);
    const Scalar top = largest(x);
    for (Index i = 0; i < x.size(); ++i) out[i] = std::exp(x[i] - top);
    out /= out.sum();
  }

  /// The result is valid until the next call.
  const detail::SoftmaxJacobian<Scalar>& hessian(VectorIn<Scalar> x) {
    hessian_.p.resize(x.size());
    gradient(x, hessian_.p);
    return hessian_;
  }

  void prox(VectorIn<Scalar> v, Scalar step, VectorOut<Scalar> out) {
    detail::require_sizes(any_size, v, out);
    find_move(v, step);
    for (Index i = 0; i < v.size(); ++i) out[i] = static_cast<Scalar>(v[i] - move_[i]);
  }

  /// The inverse of I + step Hessian, by the formula of Sherman and Morrison.
  void prox_derivative(VectorIn<Scalar> v, Scalar step, VectorIn<Scalar> direction,
                       VectorOut<Scalar> out) {
    detail::require_sizes(any_size, v, direction, out);
    find_move(v, step);
    Wide weights = 0;
    Wide weighted = 0;
    for (Index i = 0; i < v.size(); ++i) {
      const Wide weight = move_[i] / (1 + move_[i]);
      weights += weight;
      weighted += weight * direction[i];
    }
    for (Index i = 0; i < v.size(); ++i) {
      out[i] = static_cast<Scalar>((direction[i] + move_[i] * weighted / weights) / (1 + move_[i]));
    }
  }

 private:
  using Wide = detail::Wide<Scalar>;

  static Scalar largest(const VectorIn<Scalar>& x) {
    detail::require_positive("the size of the argument of LogSumExp",
                             static_cast<double>(x.size()));
    return x.maxCoeff();
  }

  /// The move u = v - prox(v) = step softmax(v - u) has u_i + log(u_i) = v_i + level, at the level
  /// where its sum is the step. That sum is convex and increasing, so Newton's method falls to it.
  /// The move is kept, since a solver asks for many derivatives at one point.
  void find_move(const VectorIn<Scalar>& v, Scalar step) {
    const Wide top = largest(v);
    if (step == step_ && v.size() == v_.size() && v == v_) return;
    v_ = v;
    step_ = step;
    move_.resize(v.size());
    Wide level = step + std::log(Wide{step});
    constexpr int most_steps = 100;
    for (int k = 0; k < most_steps; ++k) {
      Wide slope = 0;
      for (Index i = 0; i < v.size(); ++i) {
        move_[i] = detail::wright_omega(v[i] - top + level);
        slope += move_[i] / (1 + move_[i]);
      }
      const Wide fall = (move_.sum() - step) / slope;
      if (!(fall > 2 * detail::epsilon<Wide> * (1 + std::abs(level)))) break;
      level -= fall;
    }
  }

  Vector<Scalar> v_;
  Scalar step_ = 0;
  Vector<Wide> move_;
  detail::SoftmaxJacobian<Scalar> hessian_;
};

}  // namespace defbal
