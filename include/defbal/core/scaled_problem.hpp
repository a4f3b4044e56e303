#pragma once

#include <cmath>
#include <utility>
#include <vector>

#include "defbal/core/deadline.hpp"
#include "defbal/core/detail/scaling.hpp"
#include "defbal/core/detail/shapes.hpp"

namespace defbal {

template <detail::AnyProblem P>
class ScaledProblem;

namespace detail {

/// What the library's own parts keep with a problem from one solve to the next.
template <AnyProblem P>
struct Internals {
  Scaling<P> scaling;
  VectorPool<typename P::Scalar> pool;
  std::vector<Shape<typename P::Scalar>> shapes;
  Vector<double> sums;
  CutFlag has_cut_a_function;

  static Internals& of(ScaledProblem<P>& problem) { return problem.internals_; }
};

template <AnyProblem P>
Internals<P>& internals_of(ScaledProblem<P>& problem) {
  return Internals<P>::of(problem);
}

template <AnyProblem P>
Scaling<P>& scaling_of(ScaledProblem<P>& problem) {
  return internals_of(problem).scaling;
}

/// Gives vectors the size of z, or of x, from the memory of earlier solves.
template <AnyProblem P, class Scalar = typename P::Scalar>
Loan<Scalar> lend_rows(ScaledProblem<P>& problem, const typename Loan<Scalar>::Vectors& vectors) {
  return {internals_of(problem).pool, problem.rows(), vectors};
}
template <AnyProblem P, class Scalar = typename P::Scalar>
Loan<Scalar> lend_columns(ScaledProblem<P>& problem,
                          const typename Loan<Scalar>::Vectors& vectors) {
  return {internals_of(problem).pool, problem.cols(), vectors};
}

}  // namespace detail

/// A problem as an inner policy sees it, with the rows of M brought to about unit length where that
/// is possible and needed: f(x) + g(D^-1 (DM) x). D holds powers of two, so scaling rounds nothing.
template <detail::AnyProblem P>
class ScaledProblem {
 public:
  using Scalar = typename P::Scalar;
  using F = detail::FunctionF<P>;
  using G = detail::FunctionG<P>;
  using M = detail::MapM<P>;

  explicit ScaledProblem(P problem) : original_(std::move(problem)) { measure_map(); }

  /// The parts as the user gave them. The members below include D.
  F& f() { return original_.f; }
  G& g() { return original_.g; }
  M& map() { return original_.map; }
  void validate() { original_.validate(); }

  /// What the parts can do.
  const detail::FunctionOffers& f_offers() const {
    return detail::offers_of_function<Scalar>(original_.f);
  }
  const detail::FunctionOffers& g_offers() const {
    return detail::offers_of_function<Scalar>(original_.g);
  }
  const detail::MapOffers& map_offers() const {
    return detail::offers_of_map<Scalar>(original_.map);
  }

  void set_map(M map) {
    detail::replace_map(original_.map, std::move(map));
    measure_map();
    ++map_version_;
  }
  /// Changes with M, so that what was formed from an earlier M can be told.
  long map_version() const { return map_version_; }

  Index rows() { return original_.map.rows(); }
  Index cols() { return original_.map.cols(); }
  bool is_scaled() const { return scalable && internals_.scaling.is_scaled; }
  Scalar row_scale(Index i) const { return is_scaled() ? scales()[i] : 1; }
  /// The typical length of a row of DM.
  double gain() const { return internals_.scaling.gain; }

  /// Multiplies by D, which takes z into the scaled problem and p out of it.
  void scale(Vector<Scalar>& v) const {
    if constexpr (scalable) {
      if (is_scaled()) v.array() *= scales().array();
    }
  }
  void unscale(Vector<Scalar>& v) const {
    if constexpr (scalable) {
      if (is_scaled()) v.array() *= inverse_scales().array();
    }
  }

  void apply(const Vector<Scalar>& x, Vector<Scalar>& out) {
    original_.map.apply(VectorIn<Scalar>(x), VectorOut<Scalar>(out));
    scale(out);
  }

  void apply_adjoint(const Vector<Scalar>& y, Vector<Scalar>& out) {
    if (is_scaled()) scaled_ = y.cwiseProduct(scales());
    original_.map.apply_adjoint(VectorIn<Scalar>(is_scaled() ? scaled_ : y),
                                VectorOut<Scalar>(out));
  }

  void prox_g(const Vector<Scalar>& v, Scalar step, Vector<Scalar>& out) {
    if (!is_scaled()) return detail::prox<Scalar>(original_.g, v, step, out);
    if constexpr (scalable && Separable<G, Scalar>) {
      for (Index i = 0; i < v.size(); ++i) out[i] = prox_g(i, v[i], step);
    } else if constexpr (scalable) {
      unscale_argument(v, step);
      original_.g.block_prox(scaled_, steps_, out);
      scale(out);
    }
  }

  /// With a step for each row, which is the same throughout each block of g.
  void block_prox_g(const Vector<Scalar>& v, const Vector<Scalar>& steps, Vector<Scalar>& out) {
    if (!is_scaled()) return detail::block_prox<Scalar>(original_.g, v, steps, out);
    unscale_argument(v, steps);
    detail::block_prox<Scalar>(original_.g, scaled_, steps_, out);
    scale(out);
  }

  /// As `prox_g_diagonal`, with those steps.
  void block_prox_g_diagonal(const Vector<Scalar>& v, const Vector<Scalar>& steps,
                             Vector<Scalar>& out) {
    if (!is_scaled()) return detail::block_prox_diagonal<Scalar>(original_.g, v, steps, out);
    unscale_argument(v, steps);
    detail::block_prox_diagonal<Scalar>(original_.g, scaled_, steps_, out);
  }

  /// out = J direction, for the Jacobian J of that prox.
  void prox_g_derivative(const Vector<Scalar>& v, Scalar step, const Vector<Scalar>& direction,
                         Vector<Scalar>& out) {
    if constexpr (scalable && !Separable<G, Scalar>) {
      if (is_scaled()) {
        unscale_argument(v, step);
        return original_.g.block_prox_derivative(scaled_, steps_, direction, out);
      }
    }
    if constexpr (Separable<G, Scalar>) {
      for (Index i = 0; i < v.size(); ++i) out[i] = prox_g_derivative(i, v[i], step) * direction[i];
    } else {
      original_.g.prox_derivative(VectorIn<Scalar>(v), step, VectorIn<Scalar>(direction),
                                  VectorOut<Scalar>(out));
    }
  }

  /// The diagonal that differs from J by a low rank.
  void prox_g_diagonal(const Vector<Scalar>& v, Scalar step, Vector<Scalar>& out) {
    if constexpr (Separable<G, Scalar>) {
      for (Index i = 0; i < v.size(); ++i) out[i] = prox_g_derivative(i, v[i], step);
    } else if (!is_scaled()) {
      original_.g.prox_diagonal(VectorIn<Scalar>(v), step, VectorOut<Scalar>(out));
    } else if constexpr (scalable) {
      unscale_argument(v, step);
      original_.g.block_prox_diagonal(scaled_, steps_, out);
    }
  }

  Scalar prox_g(Index i, Scalar v, Scalar step) const
    requires Separable<G, Scalar>
  {
    const Scalar d = row_scale(i);
    const Scalar inverse = inverse_scale(i);
    return d * original_.g.entry_prox(i, v * inverse, step * inverse * inverse);
  }

  Shape<Scalar> shape_of_g(Index i, Scalar z) const
    requires detail::ShapedOrConic<G, Scalar>
  {
    return scaled_shape(i, original_.g.entry_shape(i, z * inverse_scale(i)));
  }

  /// `shape_of_g` for all rows. It resizes `out`.
  void shapes_of_g(const Vector<Scalar>& z, std::vector<Shape<Scalar>>& out)
    requires detail::MayHaveShapes<G, Scalar>
  {
    out.resize(z.size());
    detail::shapes<Scalar>(original_.g, unscaled(z), out);
    for (Index i = 0; is_scaled() && i < z.size(); ++i) out[i] = scaled_shape(i, out[i]);
  }

  /// The two members of those shapes that depend on z.
  void smooth_part_of_g(const Vector<Scalar>& z, Vector<Scalar>& slopes, Vector<Scalar>& curvatures)
    requires detail::MayHaveShapes<G, Scalar>
  {
    detail::smooth_part<Scalar>(original_.g, unscaled(z), slopes, curvatures);
    unscale(slopes);
    if (is_scaled()) curvatures = curvatures.cwiseProduct(inverse_scales().cwiseAbs2());
  }

  Scalar prox_g_derivative(Index i, Scalar v, Scalar step) const
    requires Separable<G, Scalar>
  {
    const Scalar inverse = inverse_scale(i);
    return original_.g.entry_prox_derivative(i, v * inverse, step * inverse * inverse);
  }

  /// Adds up partial sums over the processes that share the problem. Every inner product and
  /// norm that steers a solve passes through here.
  void reduce(double* sums, Index count) {
    if constexpr (distributed) original_.map.reduce(sums, count);
  }
  double reduced(double sum) {
    reduce(&sum, 1);
    return sum;
  }
  double dot(const Vector<Scalar>& a, const Vector<Scalar>& b) {
    return reduced(detail::inner_product(a, b));
  }
  double norm(const Vector<Scalar>& v) { return std::sqrt(dot(v, v)); }

  static constexpr bool distributed = requires(M& map, double* sums) { map.reduce(sums, 1); };

 private:
  friend struct detail::Internals<P>;

  static constexpr bool scalable = detail::Scaling<P>::scales_rows;

  const Vector<Scalar>& scales() const { return internals_.scaling.rows; }
  const Vector<Scalar>& inverse_scales() const { return internals_.scaling.inverse_rows; }
  Scalar inverse_scale(Index i) const { return is_scaled() ? inverse_scales()[i] : 1; }

  void unscale_argument(const Vector<Scalar>& v, Scalar step) {
    scaled_ = v.cwiseProduct(inverse_scales());
    steps_ = step * inverse_scales().cwiseAbs2();
  }

  void unscale_argument(const Vector<Scalar>& v, const Vector<Scalar>& steps) {
    scaled_ = v.cwiseProduct(inverse_scales());
    steps_ = steps.cwiseProduct(inverse_scales().cwiseAbs2());
  }

  const Vector<Scalar>& unscaled(const Vector<Scalar>& z) {
    if (!is_scaled()) return z;
    return scaled_ = z.cwiseProduct(inverse_scales());
  }

  Shape<Scalar> scaled_shape(Index i, const Shape<Scalar>& shape) const {
    const Scalar d = row_scale(i);
    const Scalar inverse = inverse_scale(i);
    const auto [lower, upper, below, above, slope, curvature] = shape;
    return {lower * d,       upper * d,       below * inverse,
            above * inverse, slope * inverse, curvature * inverse * inverse};
  }

  void measure_map() {
    internals_.scaling.measure(original_, internals_.pool);
    for (Vector<Scalar>* v : {&scaled_, &steps_}) v->resize(scales().size());
  }

  P original_;
  detail::Internals<P> internals_;
  Vector<Scalar> scaled_, steps_;
  long map_version_ = 0;
};

}  // namespace defbal
