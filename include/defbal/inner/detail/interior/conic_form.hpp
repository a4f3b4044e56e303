#pragma once

#include <Eigen/SparseCore>
#include <algorithm>
#include <cmath>
#include <vector>

#include "defbal/inner/detail/interior/model.hpp"
#include "defbal/linear/detail/blocks/block_weight.hpp"

namespace defbal::detail {

/// A problem with cones, in the rows T z + offsets that interior-point steps take: first those of z
/// that are in no cone, then those of each cone about its vertex, then equations that keep a matrix
/// symmetric.
template <std::floating_point Scalar>
class ConicForm {
 public:
  using Sparse = Eigen::SparseMatrix<Scalar>;

  std::vector<std::unique_ptr<Cone<Scalar>>> cones;
  Sparse transform;  ///< T
  Sparse rows;       ///< Of TM, as columns.
  Vector<Scalar> offsets;
  std::vector<Index> sources;  ///< Where z has each of the first rows.
  std::vector<bool> acts;      ///< Whether each of those is known to have weight.
  Index end_of_cones = 0;
  Vector<Scalar> cone_slopes;    ///< Of the linear terms on the cones, in the rows of z.
  Vector<Scalar> cone_gradient;  ///< M' times those.
  bool f_is_linear;
  double extra_operations = 0;  ///< See BlockWeight::plan.

  /// `map_rows` has the rows of M as columns, to the relative `precision`. f is linear in the
  /// unknowns that are not `curved`.
  ConicForm(const InteriorModel& model, ConeList<Scalar> list, const Sparse& map_rows,
            const Vector<Scalar>& scales, const std::vector<bool>& curved, double precision);
  ConicForm(const ConicForm&) = delete;
  ConicForm& operator=(const ConicForm&) = delete;

  std::vector<BlockWeight<Scalar>*> weights() const {
    std::vector<BlockWeight<Scalar>*> all;
    for (const auto& cone : cones) all.push_back(&cone->weight());
    return all;
  }

  /// Lets the last unknown, which must be spare, move the cones outwards, and adds a last row that
  /// is this unknown. A cone that owns its unknowns can be met as it is.
  void relax() {
    Vector<Scalar> identity = Vector<Scalar>::Zero(rows.cols() + 1);
    identity[rows.cols()] = 1;
    for (const auto& cone : cones) {
      if (!cone->weight().owns_columns) cone->add_identity(1, identity);
    }
    Sparse columns = rows.transpose();
    columns.conservativeResize(columns.rows() + 1, columns.cols());
    columns.col(rows.rows() - 1) = identity.sparseView();
    rows = columns.transpose();
    transform.conservativeResize(rows.cols(), transform.cols());
    offsets.conservativeResizeLike(Vector<Scalar>::Zero(rows.cols()));
    attach_cones();
  }

 private:
  using Triplets = std::vector<Eigen::Triplet<Scalar>>;
  using Entry = typename Sparse::InnerIterator;

  void attach_cones() {
    std::vector<bool> seen(rows.rows());
    for (const auto& cone : cones) cone->weight().attach(rows, seen);
  }

  void plan(const InteriorModel& model, const std::vector<bool>& curved) {
    for (const Index i : sources) acts.push_back(!is_free(model.shape(i, 0)));
    SystemPattern<Scalar> pattern{rows, acts, {curved.begin(), curved.end()}};
    attach_cones();
    for (const auto& cone : cones) {
      for (const int j : cone->weight().columns) ++pattern.users[j];
    }
    for (const auto& cone : cones) extra_operations += cone->weight().plan(pattern);
  }

  /// Appends the differences of rows that mirror each other, unless those are rounding errors or
  /// the cone's own unknowns will cancel them.
  void add_symmetry(double precision) {
    Triplets pairs;
    std::vector<Scalar> constants(offsets.begin(), offsets.end());
    Vector<Scalar> largest(rows.rows());
    for (const auto& cone : cones) {
      const auto [start, size] = cone->rows();
      if (size < 2 || cone->mirror(1) == 1) continue;
      for (const int j : cone->weight().columns) largest[j] = 0;
      for (Index i = start; i < start + size; ++i) {
        for (Entry entry(rows, i); entry; ++entry)
          largest[entry.index()] = (std::max)(largest[entry.index()], std::abs(entry.value()));
      }
      const Scalar largest_offset = offsets.segment(start, size).cwiseAbs().maxCoeff();
      for (Index i = start; i < start + size; ++i) {
        const Index other = start + cone->mirror(i - start);
        if (other <= i) continue;
        const auto difference = rows.col(i) - rows.col(other);
        Triplets terms;
        for (Eigen::InnerIterator entry(difference, 0); entry; ++entry) {
          if (std::abs(entry.value()) > precision * largest[entry.index()])
            terms.emplace_back(entry.index(), 0, entry.value());
        }
        const Scalar offset = offsets[i] - offsets[other];
        if (terms.empty() ? std::abs(offset) <= precision * largest_offset
                          : cone->weight().owns_columns)
          continue;
        pairs.emplace_back(i, std::ssize(constants), 1);
        pairs.emplace_back(other, std::ssize(constants), -1);
        constants.push_back(offset);
      }
    }
    if (pairs.empty()) return;
    for (Index i = 0; i < rows.cols(); ++i) pairs.emplace_back(i, i, 1);
    Sparse combinations(rows.cols(), std::ssize(constants));
    combinations.setFromTriplets(pairs.begin(), pairs.end());
    rows = Sparse(rows * combinations);
    rows.prune([&](Index, Index i, Scalar value) { return i < end_of_cones || value != 0; });
    transform = Sparse(Sparse(combinations.transpose()) * transform);
    offsets = Vector<Scalar>::Map(constants.data(), std::ssize(constants));
  }
};

template <std::floating_point Scalar>
ConicForm<Scalar>::ConicForm(const InteriorModel& model, ConeList<Scalar> list,
                             const Sparse& map_rows, const Vector<Scalar>& scales,
                             const std::vector<bool>& curved, double precision)
    : cones(std::move(list.cones)),
      cone_slopes(Vector<Scalar>::Zero(map_rows.cols())),
      f_is_linear(std::ranges::count(curved, true) == 0) {
  Triplets entries;
  std::vector<bool> in_cone(map_rows.cols());
  for (const auto& entry : list.entries) in_cone[entry.source] = true;
  for (Index i = 0; i < map_rows.cols(); ++i) {
    if (in_cone[i]) continue;
    entries.emplace_back(std::ssize(sources), i, 1);
    sources.push_back(i);
  }
  const Index first = std::ssize(sources);
  for (const auto& cone : cones) cone->weight().rows.start += first;
  end_of_cones = first + list.rows;
  offsets.setZero(end_of_cones);
  for (const auto [source, factor, constant, row] : list.entries) {
    if (factor != 0) entries.emplace_back(first + row, source, factor);
    const Shape<double> term = model.shape(source, 0);
    offsets[first + row] += constant * scales[source] - factor * (term.lower / 2 + term.upper / 2);
    cone_slopes[source] = term.slope;
  }
  transform.resize(end_of_cones, map_rows.cols());
  transform.setFromTriplets(entries.begin(), entries.end());
  rows = map_rows * Sparse(transform.transpose());
  cone_gradient = map_rows * cone_slopes;
  plan(model, curved);
  add_symmetry(precision);
}

#ifdef DEFBAL_SEPARATE_COMPILATION
extern template class ConicForm<double>;
#endif

}  // namespace defbal::detail
