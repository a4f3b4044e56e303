#pragma once

#include <cmath>
#include <utility>

#include "defbal/core/detail/fixed_noise.hpp"
#include "defbal/core/problem.hpp"

namespace defbal {
namespace detail {

template <EigenMatrix Rows>
Vector<typename Rows::Scalar> row_norms(const Rows& matrix) {
  return (matrix.cwiseAbs2() * Vector<typename Rows::Scalar>::Ones(matrix.cols())).cwiseSqrt();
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

  explicit ScaledProblem(P problem) : original_(std::move(problem)) {
    if constexpr (scalable) {
      if (original_.equilibrate) equilibrate();
    }
    if constexpr (!detail::IdentityMap<M>) gain_ = estimate_gain();
  }

  /// The parts as the user gave them. The members below include D.
  F& f() { return original_.f; }
  G& g() { return original_.g; }
  M& map() { return original_.map; }
  void validate() { original_.validate(); }

  Index rows() { return original_.map.rows(); }
  Index cols() { return original_.map.cols(); }
  bool is_scaled() const { return scalable && scale_.size() > 0; }
  Scalar row_scale(Index i) const { return is_scaled() ? scale_[i] : 1; }
  /// The typical length of a row of DM.
  double gain() const { return gain_; }

  /// Multiplies by D, which takes z into the scaled problem and p out of it.
  void scale(Vector<Scalar>& v) const {
    if constexpr (scalable) {
      if (is_scaled()) v.array() *= scale_.array();
    }
  }
  void unscale(Vector<Scalar>& v) const {
    if constexpr (scalable) {
      if (is_scaled()) v.array() /= scale_.array();
    }
  }

  void apply(const Vector<Scalar>& x, Vector<Scalar>& out) {
    original_.map.apply(VectorIn<Scalar>(x), VectorOut<Scalar>(out));
    scale(out);
  }

  void apply_adjoint(const Vector<Scalar>& y, Vector<Scalar>& out) {
    if (is_scaled()) {
      scaled_ = y;
      scale(scaled_);
    }
    original_.map.apply_adjoint(VectorIn<Scalar>(is_scaled() ? scaled_ : y),
                                VectorOut<Scalar>(out));
  }

  void prox_g(const Vector<Scalar>& v, Scalar step, Vector<Scalar>& out) {
    if constexpr (scalable) {
      if (is_scaled()) {
        for (Index i = 0; i < v.size(); ++i) {
          const Scalar d = scale_[i];
          out[i] = d * original_.g.entry_prox(i, v[i] / d, step / (d * d));
        }
        return;
      }
    }
    detail::prox<Scalar>(original_.g, v, step, out);
  }

  Scalar prox_g_derivative(Index i, Scalar v, Scalar step) const
    requires Separable<G, Scalar>
  {
    const Scalar d = row_scale(i);
    return original_.g.entry_prox_derivative(i, v / d, step / (d * d));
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
  /// A user's own argmin has the unscaled M built in, and only a separable g has a step per row.
  static constexpr bool scalable =
      detail::ExplicitMap<M> && Separable<G, Scalar> && !HasArgmin<F, Scalar>;
  /// Rounding to powers of two leaves the lengths a factor of 2 apart anyway.
  static constexpr Scalar tolerated_spread = 4;

  void equilibrate() {
    const Vector<Scalar> norms = detail::row_norms(original_.map.matrix());
    const Scalar shortest = (norms.array() > 0).select(norms, detail::infinity<Scalar>).minCoeff();
    if (norms.maxCoeff() <= tolerated_spread * shortest) return;
    scale_ = norms.unaryExpr([](Scalar norm) -> Scalar {
      return norm > 0 ? std::exp2(-std::round(std::log2(norm))) : 1;
    });
    scaled_.resize(rows());
  }

  double estimate_gain() {
    Vector<Scalar> probe(rows());
    Vector<Scalar> image(cols());
    double probed = 0;
    double imaged = 0;
    detail::FixedNoise noise;
    for (int trial = 0; trial < 4; ++trial) {
      for (Scalar& entry : probe) entry = static_cast<Scalar>(noise());
      apply_adjoint(probe, image);
      probed += probe.squaredNorm();
      imaged += detail::squared_norm(image);
    }
    return imaged > 0 ? std::sqrt(imaged / probed) : 1;
  }

  P original_;
  Vector<Scalar> scale_;
  Vector<Scalar> scaled_;
  double gain_ = 1;
};

}  // namespace defbal
