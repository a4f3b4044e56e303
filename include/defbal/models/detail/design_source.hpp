#pragma once

#include <bit>
#include <cstdint>
#include <functional>
#include <random>

#include "defbal/models/detail/dense_design.hpp"
#include "defbal/models/detail/sparse_design.hpp"

namespace defbal::detail {

/// Holds A by columns, and makes a Design of it for any Samples. It must outlive what it makes.
using DesignSource = std::function<std::unique_ptr<Design>(Samples)>;

template <std::derived_from<Design> Made>
DesignSource source_of(const typename Made::Map& map) {
  return [map](Samples samples) { return std::make_unique<Made>(map, std::move(samples)); };
}

/// Copies the non-zeros of A if they are few, and returns whether they were. A sample of the
/// entries spares most matrices the attempt.
template <DenseMatrix Dense>
bool compress(const Dense& A, Eigen::SparseMatrix<typename Dense::Scalar>& sparse) {
  constexpr double densest = 0.15;  // A sparse entry takes about six times as long as a dense one.
  constexpr int probes = 256;
  const double size = static_cast<double>(A.rows()) * static_cast<double>(A.cols());
  if (size < 16 * probes || size >= (std::numeric_limits<int>::max)()) return false;
  std::minstd_rand engine;
  int found = 0;
  for (int k = 0; k < probes && found <= densest * probes; ++k) {
    const auto row = static_cast<Index>(engine() % A.rows());
    found += A(row, static_cast<Index>(engine() % A.cols())) != 0;
  }
  if (found > densest * probes) return false;
  sparse.resize(A.rows(), A.cols());
  sparse.resizeNonZeros(static_cast<Index>(1.5 * densest * size) + A.rows());
  const auto [rows, values] = std::pair(sparse.innerIndexPtr(), sparse.valuePtr());
  Index count = 0;
  for (Index j = 0; j < A.cols(); ++j) {
    if (count + A.rows() > sparse.data().size()) return false;
    const auto* column = A.col(j).data();
    // By masks, since a branch for each entry could not be foreseen.
    for (Index top = 0; top < A.rows(); top += 64) {
      std::uint64_t mask = with_packets([&](auto) DEFBAL_DETAIL_KERNEL {
        std::uint64_t bits = 0;
        for (Index i = 0, end = std::min<Index>(64, A.rows() - top); i < end; ++i)
          bits |= static_cast<std::uint64_t>(column[top + i] != 0) << i;
        return bits;
      });
      for (; mask != 0; mask &= mask - 1, ++count) {
        rows[count] = static_cast<int>(top + std::countr_zero(mask));
        values[count] = column[rows[count]];
      }
    }
    sparse.outerIndexPtr()[j + 1] = static_cast<int>(count);
  }
  sparse.resizeNonZeros(count);
  return true;
}

/// A view of A if it is stored by columns in the form that suits it, and otherwise a copy.
template <EigenMatrix Source>
DesignSource design_source(const Source& A) {
  using Scalar = typename Source::Scalar;
  if constexpr (SparseMatrix<Source>) {
    using Made = SparseDesign<Scalar, typename Source::StorageIndex>;
    return source_of<Made>(typename Made::Map(A));
  } else {
    using Map = typename DenseDesign<Scalar>::Map;
    const Map map = Source::IsRowMajor ? Map(typename Map::Plain(A)) : Map(A);
    Eigen::SparseMatrix<Scalar> sparse;
    if (!compress(map.matrix(), sparse)) return source_of<DenseDesign<Scalar>>(map);
    return source_of<SparseDesign<Scalar, int>>(SparseMap<decltype(sparse)>(std::move(sparse)));
  }
}

}  // namespace defbal::detail
