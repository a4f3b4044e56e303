#pragma once

#include <Eigen/SparseCore>
#include <memory>
#include <utility>
#include <vector>

#include "defbal/cones/detail/cone_list.hpp"

namespace defbal::detail {

/// A problem with cones, in the rows T z + offsets that interior-point steps take: first those of z
/// that are in no cone, then those of each cone about its vertex, then equations that keep a matrix
/// symmetric. A problem without cones has an empty form, and the steps take its rows as they are.
struct ConicForm {
  using Sparse = Eigen::SparseMatrix<double>;
  using RowPairs = std::vector<std::pair<Index, Index>>;

  std::vector<std::unique_ptr<Cone<double>>> cones;
  /// T = QB, where Q has orthonormal rows. The diagonal B evens out the two factors of a rotated
  /// cone, which leaves the cone as it is. Otherwise Q would round the lesser factor away.
  Sparse transform;
  Vector<double> balances;     ///< B
  Vector<double> row_lengths;  ///< Those of M.
  Sparse rows;                 ///< The rows of TM, as columns.
  Vector<double> offsets;
  std::vector<Index> sources;  ///< Where z has each of the first rows.
  std::vector<bool> acts;      ///< Whether each of the first rows is known to have weight.
  Index end_of_cones = 0;
  RowPairs mirrored_rows;        ///< The rows that each of the last equations makes equal.
  Vector<double> cone_slopes;    ///< The linear terms on the cones, in the rows of z.
  Vector<double> cone_gradient;  ///< M' times those.
  bool f_is_linear = false;
  double dense_operations = 0;  ///< What the dense weights add to a factorisation, in flops.
  Cost step_cost;               ///< What the cones add to a step, those operations included.

  // The rows were laid out for these.
  ConeList<double> list;
  std::vector<bool> curved;

  /// out = T v.
  void to_own_rows(const Vector<double>& v, Vector<double>& out) const {
    if (cones.empty()) {
      out = v;
    } else {
      out.noalias() = transform * v;
    }
  }

  /// out = T'v.
  void to_stated_rows(const Vector<double>& v, Vector<double>& out) const {
    if (cones.empty()) {
      out = v;
    } else {
      out.noalias() = transform.transpose() * v;
    }
  }

  /// Divides by B^2, after which T takes a multiplier to its own rows. After T', it gives z.
  Vector<double>& unbalance(Vector<double>& v) const {
    for (const Index i : list.products) {
      for (const Index k : {i, i + 1}) v[k] /= balances[k] * balances[k];
    }
    return v;
  }

  Block cone_rows() const {
    const auto first = static_cast<Index>(sources.size());
    return {first, end_of_cones - first};
  }

  std::vector<BlockWeight<double>*> weights() const {
    std::vector<BlockWeight<double>*> all;
    all.reserve(cones.size());
    for (const auto& cone : cones) all.push_back(&cone->weight());
    return all;
  }
};

}  // namespace defbal::detail
