#pragma once

#include <array>

#include "defbal/core/types.hpp"

// Inner products of scattered vectors, a tile at a time in registers. Eigen's matrix products would
// first gather and pack the vectors, which at these sizes costs more than the arithmetic.
namespace defbal::detail {

inline constexpr int tile = 4;
/// The most vectors that one pass over A is given.
inline constexpr int widest_pass = 8;

using Packet = Eigen::internal::packet_traits<double>::type;
inline constexpr int lanes = Eigen::internal::packet_traits<double>::size;

/// So many by `tile` sums, and their operands, fill sixteen registers. Fewer without fused steps.
inline constexpr int depth = lanes >= 4 ? 3 : 2;

template <int Count>
using Pointers = std::array<const double*, Count>;

template <int Rows, int Cols>
using Sums = std::array<std::array<double, Cols>, Rows>;

/// A load into a register. GCC would otherwise read the memory again for each use.
EIGEN_ALWAYS_INLINE Packet load(const double* address) {
  Packet packet = Eigen::internal::ploadu<Packet>(address);
#if defined(__GNUC__) && defined(EIGEN_VECTORIZE_AVX)
  __asm__("" : "+v"(packet));
#endif
  return packet;
}

/// sums[i][j] = <left[i], right[j]>. With `Squares`, a further row holds <right[j], right[j]>.
/// Meanwhile `length` entries from `ahead`, if it is given, are fetched into the cache.
template <int Rows, int Cols, bool Squares = false>
EIGEN_ALWAYS_INLINE Sums<Rows + Squares, Cols> dots(
    const Pointers<Rows>& left, const Pointers<Cols>& right, Index length,
    [[maybe_unused]] const double* ahead = nullptr) {
  using namespace Eigen::internal;
  constexpr int count = (Rows + Squares) * Cols;

  Sums<Rows + Squares, Cols> sums{};
  if (length < lanes) {
    for (int k = 0; k < count; ++k) {
      const double* a = k / Cols < Rows ? left[k / Cols] : right[k % Cols];
      for (Index at = 0; at < length; ++at) sums[k / Cols][k % Cols] += a[at] * right[k % Cols][at];
    }
    return sums;
  }

  // The first packet takes the odd entries, so that whole packets remain.
  static constexpr double ones_then_zeros[16] = {1, 1, 1, 1, 1, 1, 1, 1};
  static_assert(lanes <= 8);
  const Index odd = (length - 1) % lanes + 1;
  const Packet mask = ploadu<Packet>(ones_then_zeros + 8 - odd);
  Packet partial[count];
#pragma GCC unroll 16
  for (int k = 0; k < count; ++k) {
    const Packet first = load(k / Cols < Rows ? left[k / Cols] : right[k % Cols]);
    partial[k] = pmul(pmul(first, mask), load(right[k % Cols]));
  }
  for (Index at = odd; at < length; at += lanes) {
#ifdef __GNUC__
    if (ahead != nullptr) __builtin_prefetch(ahead + at, 0, 2);  // Evicts nothing that is in use.
#endif
#pragma GCC unroll 16
    for (int n = 0; n < count; ++n) {
      const int i = n % (count / Cols), j = n / (count / Cols);  // The order of fewest registers.
      Packet& sum = partial[i * Cols + j];
      sum = pmadd(load((i < Rows ? left[i] : right[j]) + at), load(right[j] + at), sum);
    }
  }
#pragma GCC unroll 16
  for (int k = 0; k < count; ++k) sums[k / Cols][k % Cols] = predux(partial[k]);
  return sums;
}

/// Sixteen sums at once would spill from the sixteen registers that most processors have.
EIGEN_ALWAYS_INLINE Sums<tile, tile> tile_dots(const Pointers<tile>& left,
                                               const Pointers<tile>& right, Index length) {
  const auto upper = dots<2, tile>({left[0], left[1]}, right, length);
  const auto lower = dots<2, tile>({left[2], left[3]}, right, length);
  return {upper[0], upper[1], lower[0], lower[1]};
}

/// A column for each row of A, so that one entry of A meets all vectors of a pass at once.
using Interleaved = Eigen::Matrix<double, widest_pass, Eigen::Dynamic, Eigen::ColMajor>;

/// sums[j][i] = <columns[j], vectors.row(i)>. No sum goes across a register, which with short
/// columns would cost as much as the products.
template <int Count>
Sums<Count, widest_pass> interleaved_dots(const Pointers<Count>& columns,
                                          const Interleaved& vectors, Index length) {
  using namespace Eigen::internal;
  constexpr int width = widest_pass / lanes;
  Packet partial[Count * width];
#pragma GCC unroll 16
  for (Packet& sum : partial) sum = pset1<Packet>(0);
  for (Index at = 0; at < length; ++at) {
#pragma GCC unroll 16
    for (int k = 0; k < Count * width; ++k) {
      partial[k] = pmadd(pset1<Packet>(columns[k / width][at]),
                         load(&vectors.coeffRef(k % width * lanes, at)), partial[k]);
    }
  }
  Sums<Count, widest_pass> sums;
#pragma GCC unroll 16
  for (int k = 0; k < Count * width; ++k) pstoreu(&sums[k / width][k % width * lanes], partial[k]);
  return sums;
}

/// out += sum_k weights[k] vector(k), over the `length` first entries. Zero weights cost nothing.
template <std::invocable<Index> Vectors>
void add_combination(VectorIn<double> weights, Vectors vector, Index length, double* target) {
  auto out = Vector<double>::Map(target, length);
  const auto term = [&](Index k) { return weights[k] * Vector<double>::Map(vector(k), length); };
  std::array<Index, tile> group{};
  int count = 0;
  for (Index k = 0; k < weights.size(); ++k) {
    group[count] = k;
    if (weights[k] == 0 || ++count < tile) continue;
    out += (term(group[0]) + term(group[1])) + (term(group[2]) + term(group[3]));
    count = 0;
  }
  while (count > 0) out += term(group[--count]);
}

}  // namespace defbal::detail
