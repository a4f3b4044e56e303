#pragma once

#include <algorithm>
#include <cmath>

#include "defbal/core/detail/blockwise.hpp"
#include "defbal/core/detail/column_lengths.hpp"
#include "defbal/core/detail/vector_pool.hpp"

namespace defbal::detail {

/// What the maps of a problem tell of its units: a scale for each row of M, and the lengths of the
/// columns.
template <AnyProblem P>
class Scaling {
 public:
  using Scalar = typename P::Scalar;

  /// Only a sum has a step for each term.
  static constexpr bool scales_rows =
      (ExplicitMap<MapM<P>> || Erased<MapM<P>>) &&
      (Separable<FunctionG<P>, Scalar> || Blockwise<FunctionG<P>, Scalar>);

  bool is_scaled = false;
  Vector<Scalar> rows, inverse_rows;  ///< D and its inverse, in powers of two, if it is.
  /// The lengths of the columns if they are far apart, or else nothing. The rows and the gain are
  /// then measured with each column divided by its length, so that the units of x have no say.
  Vector<Scalar> uneven_columns;
  /// Whether the rows follow such columns, which those of the identity cannot.
  bool has_evened_rows = false;
  double gain = 1;  ///< The typical length of a row of DM.

  void measure(P& problem, VectorPool<Scalar>& pool) {
    pool.give(uneven_columns);
    is_scaled = has_evened_rows = false;
    const MapOffers& map = offers_of_map<Scalar>(problem.map);
    if (map.identity) return find_uneven_columns(problem, pool);
    if constexpr (!IdentityMap<MapM<P>>) column_lengths_.measure(problem.map);
    if constexpr (scales_rows) {
      // An own argmin or solve has the unscaled M built in.
      const bool is_built_in =
          offers_of_function<Scalar>(problem.f).argmin || map.normal_solve || map.spectrum;
      if (problem.equilibrate && map.storage != Storage::none &&
          offers_of_function<Scalar>(problem.g).blockwise && !is_built_in) {
        find_uneven_columns(problem, pool);
        if (uneven_columns.size() > 0) refine_uneven_columns(problem, pool);
        has_evened_rows = uneven_columns.size() > 0;
        equilibrate(problem, pool);
      }
    }
    gain = estimate_gain(problem.map, pool);
  }

  /// The length of each column beside the median one, as M and a map inside f tell it.
  void find_column_lengths(FunctionF<P>& f, Vector<Scalar>& lengths) {
    column_lengths_.combine_with(f, lengths);
  }

  /// Divides by the uneven columns, which gives all entries of a gradient the same unit.
  void even_out(Vector<Scalar>& v) const {
    for (Index j = 0; j < uneven_columns.size(); ++j) v[j] /= uneven_columns[j];
  }

 private:
  /// Rounding to powers of two leaves the lengths a factor of 2 apart anyway.
  static constexpr Scalar tolerated_spread = 4;
  /// Columns also differ by their numbers of entries, and every method copes with so much.
  static constexpr Scalar tolerated_column_spread = 1e3;

  void find_uneven_columns(P& problem, VectorPool<Scalar>& pool) {
    const Index n = problem.map.cols();
    if (!problem.equilibrate || n == 0) return;
    pool.take(uneven_columns, n);
    find_column_lengths(problem.f, uneven_columns);
    const auto [shortest, longest] =
        std::minmax_element(uneven_columns.data(), uneven_columns.data() + n);
    if (*longest <= tolerated_column_spread * *shortest) pool.give(uneven_columns);
  }

  /// A column may be long or short only by the units of its rows, which geometric means discount.
  /// Tiny entries mislead those in turn, so lengths that leave the rows less even are dropped.
  void refine_uneven_columns(P& problem, VectorPool<Scalar>& pool) {
    if constexpr (MayHoldEntries<MapM<P>>) {
      if (offers_of_map<Scalar>(problem.map).holds_entries())
        column_lengths_.combine_without_row_units(problem.map, problem.f, uneven_columns);
    }
    constexpr double tolerated_loss = 0.9;
    if (evenness(problem.map, true, pool) < tolerated_loss * evenness(problem.map, false, pool))
      pool.give(uneven_columns);
  }

  /// It grows as the entries within each row become alike.
  double evenness(MapM<P>& map, bool evens_columns, VectorPool<Scalar>& pool) const {
    Vector<Scalar> weights, norms, sums, work;
    const Loan<Scalar> columns_loan(pool, map.cols(), {&weights});
    const Loan<Scalar> rows_loan(pool, map.rows(), {&norms, &sums, &work});
    weights.setOnes();
    if (evens_columns) even_out(weights);
    find_row_norms(map, weights, norms);
    absolute_map_product<false>(map, weights, sums, work);
    double total = 0;
    for (Index i = 0; i < sums.size(); ++i) total += norms[i] > 0 ? sums[i] / norms[i] : 0;
    return total;
  }

  /// With a weight for each column. Those of an implicit map are estimated from products, well
  /// enough for powers of two.
  static void find_row_norms(MapM<P>& map, const Vector<Scalar>& weights, Vector<Scalar>& norms) {
    norms.setZero();
    if constexpr (!ImplicitMap<MapM<P>>) {
      if (offers_of_map<Scalar>(map).holds_entries()) {
        for_each_entry(map, [&](Index i, Index j, Scalar value) {
          norms[i] += (value * weights[j]) * (value * weights[j]);
        });
        norms = norms.cwiseSqrt();
        return;
      }
    }
    constexpr int trials = 24;
    constexpr int inverse_variance = 3;
    Vector<Scalar> probe(map.cols());
    Vector<Scalar> image(map.rows());
    FixedNoise noise;
    for (int trial = 0; trial < trials; ++trial) {
      noise.fill(probe);
      probe.array() *= weights.array();
      map.apply(VectorIn<Scalar>(probe), VectorOut<Scalar>(image));
      norms += image.cwiseAbs2();
    }
    norms *= Scalar{inverse_variance} / trials;
    norms = norms.cwiseSqrt();
  }

  void equilibrate(P& problem, VectorPool<Scalar>& pool) {
    Vector<Scalar> weights, norms;
    const Loan<Scalar> columns_loan(pool, problem.map.cols(), {&weights});
    const Loan<Scalar> rows_loan(pool, problem.map.rows(), {&norms});
    even_out(weights.setOnes());
    find_row_norms(problem.map, weights, norms);
    if constexpr (!Separable<FunctionG<P>, Scalar>) problem.g.level_blocks(norms);
    const Scalar shortest = (norms.array() > 0).select(norms, infinity<Scalar>).minCoeff();
    // A later M may need the scales, and must not allocate them.
    for (Vector<Scalar>* v : {&rows, &inverse_rows}) v->resize(norms.size());
    is_scaled = norms.maxCoeff() > tolerated_spread * shortest;
    if (!is_scaled) return;
    rows = norms.unaryExpr([](Scalar norm) -> Scalar {
      return norm > 0 ? std::exp2(-std::round(std::log2(norm))) : 1;
    });
    inverse_rows = rows.cwiseInverse();
  }

  double estimate_gain(MapM<P>& map, VectorPool<Scalar>& pool) const {
    Vector<Scalar> probe, image;
    const Loan<Scalar> rows_loan(pool, map.rows(), {&probe});
    const Loan<Scalar> columns_loan(pool, map.cols(), {&image});
    double probed = 0;
    double imaged = 0;
    FixedNoise noise;
    for (int trial = 0; trial < 4; ++trial) {
      noise.fill(probe);
      probed += probe.squaredNorm();
      if (is_scaled) probe.array() *= rows.array();
      map.apply_adjoint(VectorIn<Scalar>(probe), VectorOut<Scalar>(image));
      even_out(image);
      imaged += squared_norm(image);
    }
    return imaged > 0 ? std::sqrt(imaged / probed) : 1;
  }

  ColumnLengths<Scalar> column_lengths_;
};

}  // namespace defbal::detail
