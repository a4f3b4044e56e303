#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "defbal/core/detail/blockwise.hpp"
#include "defbal/core/detail/column_lengths.hpp"
#include "defbal/core/detail/shapes.hpp"

namespace defbal {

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
  bool is_scaled() const { return scalable && scale_.size() > 0; }
  Scalar row_scale(Index i) const { return is_scaled() ? scale_[i] : 1; }
  /// The typical length of a row of DM.
  double gain() const { return gain_; }

  /// The length of each column beside the median one, as M and a map inside f tell it.
  void find_column_lengths(Vector<Scalar>& lengths) {
    column_lengths_.combine_with(original_.f, cols(), lengths);
  }
  /// Those lengths if they are far apart, or else nothing. The rows and `gain` are then measured
  /// with each column divided by its length, so that the units of x have no say in them.
  const Vector<Scalar>& uneven_columns() const { return uneven_columns_; }

  /// Divides by those lengths, which gives all entries of a gradient the same unit.
  void even_out(Vector<Scalar>& v) const {
    for (Index j = 0; j < uneven_columns_.size(); ++j) v[j] /= uneven_columns_[j];
  }
  /// Whether the rows follow the columns, which those of the identity cannot.
  bool has_evened_rows() const { return uneven_columns_.size() > 0 && !map_offers().identity; }

  /// Multiplies by D, which takes z into the scaled problem and p out of it.
  void scale(Vector<Scalar>& v) const {
    if constexpr (scalable) {
      if (is_scaled()) v.array() *= scale_.array();
    }
  }
  void unscale(Vector<Scalar>& v) const {
    if constexpr (scalable) {
      if (is_scaled()) v.array() *= inverse_scale_.array();
    }
  }

  void apply(const Vector<Scalar>& x, Vector<Scalar>& out) {
    original_.map.apply(VectorIn<Scalar>(x), VectorOut<Scalar>(out));
    scale(out);
  }

  void apply_adjoint(const Vector<Scalar>& y, Vector<Scalar>& out) {
    if (is_scaled()) scaled_ = y.cwiseProduct(scale_);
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
    if (is_scaled()) curvatures = curvatures.cwiseProduct(inverse_scale_.cwiseAbs2());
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
  /// Only a sum has a step for each term.
  static constexpr bool scalable = (detail::ExplicitMap<M> || detail::Erased<M>) &&
                                   (Separable<G, Scalar> || detail::Blockwise<G, Scalar>);
  /// Rounding to powers of two leaves the lengths a factor of 2 apart anyway.
  static constexpr Scalar tolerated_spread = 4;
  /// Columns also differ by their numbers of entries, and every method copes with so much.
  static constexpr Scalar tolerated_column_spread = 1e3;

  Scalar inverse_scale(Index i) const { return is_scaled() ? inverse_scale_[i] : 1; }

  void unscale_argument(const Vector<Scalar>& v, Scalar step) {
    scaled_ = v.cwiseProduct(inverse_scale_);
    steps_ = step * inverse_scale_.cwiseAbs2();
  }

  void unscale_argument(const Vector<Scalar>& v, const Vector<Scalar>& steps) {
    scaled_ = v.cwiseProduct(inverse_scale_);
    steps_ = steps.cwiseProduct(inverse_scale_.cwiseAbs2());
  }

  const Vector<Scalar>& unscaled(const Vector<Scalar>& z) {
    if (!is_scaled()) return z;
    return scaled_ = z.cwiseProduct(inverse_scale_);
  }

  Shape<Scalar> scaled_shape(Index i, const Shape<Scalar>& shape) const {
    const Scalar d = row_scale(i);
    const Scalar inverse = inverse_scale(i);
    const auto [lower, upper, below, above, slope, curvature] = shape;
    return {lower * d,       upper * d,       below * inverse,
            above * inverse, slope * inverse, curvature * inverse * inverse};
  }

  void measure_map() {
    scale_.resize(0);
    uneven_columns_.resize(0);
    if (map_offers().identity) return find_uneven_columns();
    if constexpr (!detail::IdentityMap<M>) column_lengths_.measure(original_.map);
    if constexpr (scalable) {
      // An own argmin or solve has the unscaled M built in.
      const bool is_built_in =
          f_offers().argmin || map_offers().normal_solve || map_offers().spectrum;
      const bool has_entries = map_offers().storage != detail::Storage::none;
      if (original_.equilibrate && has_entries && g_offers().blockwise && !is_built_in) {
        find_uneven_columns();
        if (uneven_columns_.size() > 0) refine_uneven_columns();
        equilibrate();
      }
    }
    gain_ = estimate_gain();
  }

  void find_uneven_columns() {
    if (!original_.equilibrate) return;
    find_column_lengths(uneven_columns_);
    const auto [shortest, longest] =
        std::minmax_element(uneven_columns_.data(), uneven_columns_.data() + cols());
    if (cols() == 0 || *longest <= tolerated_column_spread * *shortest) uneven_columns_.resize(0);
  }

  /// A column may be long or short only by the units of its rows, which geometric means discount.
  /// Tiny entries mislead those in turn, so lengths that leave the rows less even are dropped.
  void refine_uneven_columns() {
    if constexpr (detail::MayHoldEntries<M>) {
      if (map_offers().holds_entries()) {
        column_lengths_.without_row_units(original_.map)
            .combine_with(original_.f, cols(), uneven_columns_);
      }
    }
    constexpr double tolerated_loss = 0.9;
    if (evenness(true) < tolerated_loss * evenness(false)) uneven_columns_.resize(0);
  }

  /// It grows as the entries within each row become alike.
  double evenness(bool evens_columns) {
    Vector<Scalar> weights = Vector<Scalar>::Ones(cols());
    if (evens_columns) even_out(weights);
    const Vector<Scalar> squares = squared_row_norms(weights);
    Vector<Scalar> sums(rows());
    Vector<Scalar> work(rows());
    detail::absolute_map_product<false>(original_.map, weights, sums, work);
    double total = 0;
    for (Index i = 0; i < rows(); ++i)
      total += squares[i] > 0 ? sums[i] / std::sqrt(squares[i]) : 0;
    return total;
  }

  /// With a weight for each column. Those of an implicit map are estimated from products, well
  /// enough for powers of two.
  Vector<Scalar> squared_row_norms(const Vector<Scalar>& weights) {
    Vector<Scalar> squares = Vector<Scalar>::Zero(rows());
    if constexpr (!detail::ImplicitMap<M>) {
      if (map_offers().holds_entries()) {
        detail::for_each_entry(original_.map, [&](Index i, Index j, Scalar value) {
          squares[i] += (value * weights[j]) * (value * weights[j]);
        });
        return squares;
      }
    }
    constexpr int trials = 24;
    constexpr int inverse_variance = 3;
    Vector<Scalar> probe(cols());
    Vector<Scalar> image(rows());
    detail::FixedNoise noise;
    for (int trial = 0; trial < trials; ++trial) {
      noise.fill(probe);
      probe.array() *= weights.array();
      apply(probe, image);
      squares += image.cwiseAbs2();
    }
    return squares *= Scalar{inverse_variance} / trials;
  }

  void equilibrate() {
    Vector<Scalar> weights = Vector<Scalar>::Ones(cols());
    even_out(weights);
    Vector<Scalar> norms = squared_row_norms(weights).cwiseSqrt();
    if constexpr (!Separable<G, Scalar>) original_.g.level_blocks(norms);
    const Scalar shortest = (norms.array() > 0).select(norms, detail::infinity<Scalar>).minCoeff();
    if (norms.maxCoeff() <= tolerated_spread * shortest) return;
    scale_ = norms.unaryExpr([](Scalar norm) -> Scalar {
      return norm > 0 ? std::exp2(-std::round(std::log2(norm))) : 1;
    });
    inverse_scale_ = scale_.cwiseInverse();
    scaled_.resize(rows());
  }

  double estimate_gain() {
    Vector<Scalar> probe(rows());
    Vector<Scalar> image(cols());
    double probed = 0;
    double imaged = 0;
    detail::FixedNoise noise;
    for (int trial = 0; trial < 4; ++trial) {
      noise.fill(probe);
      apply_adjoint(probe, image);
      even_out(image);
      probed += probe.squaredNorm();
      imaged += detail::squared_norm(image);
    }
    return imaged > 0 ? std::sqrt(imaged / probed) : 1;
  }

  P original_;
  Vector<Scalar> scale_, inverse_scale_, uneven_columns_;
  Vector<Scalar> scaled_, steps_;
  detail::ColumnLengths<Scalar> column_lengths_;
  double gain_ = 1;
  long map_version_ = 0;
};

}  // namespace defbal
