#pragma once

#include <array>

#include "defbal/models/detail/packets.hpp"

// Inner products of scattered vectors, a tile at a time in registers. Eigen's matrix products would
// first gather and pack the vectors, which at these sizes costs more than the arithmetic.
namespace defbal::detail {

inline constexpr int tile = 4;
/// The most vectors that one pass over A is given.
inline constexpr int widest_pass = 8;

/// So many by `tile` sums, and their operands, fill sixteen registers. Fewer without fused steps.
inline constexpr int tile_depth = lanes >= 4 ? 3 : 2;

template <int Count>
using Pointers = std::array<const double*, Count>;

template <int Rows, int Cols>
using Sums = std::array<std::array<double, Cols>, Rows>;

/// sums[i][j] = <left[i], right[j]>. With `Squares`, a further row holds <right[j], right[j]>.
/// Meanwhile `length` entries from `ahead`, if it is given, are fetched into the cache.
template <int Rows, int Cols, bool Squares = false>
EIGEN_ALWAYS_INLINE Sums<Rows + Squares, Cols> dots(
    const Pointers<Rows>& left, const Pointers<Cols>& right, Index length,
    [[maybe_unused]] const double* ahead = nullptr) {
  return with_packets([&]<class P>(P) DEFBAL_DETAIL_KERNEL {
    constexpr int count = (Rows + Squares) * Cols;
    Sums<Rows + Squares, Cols> sums{};
    if (length < P::lanes) {
      for (int k = 0; k < count; ++k) {
        const double* a = k / Cols < Rows ? left[k / Cols] : right[k % Cols];
        for (Index at = 0; at < length; ++at)
          sums[k / Cols][k % Cols] += a[at] * right[k % Cols][at];
      }
      return sums;
    }

    // The first packet takes the odd entries, so that whole packets remain.
    static constexpr double ones_then_zeros[16] = {1, 1, 1, 1, 1, 1, 1, 1};
    static_assert(P::lanes <= 8);
    const Index odd = (length - 1) % P::lanes + 1;
    typename P::Packet partial[count], mask, a, b;
    P::load(mask, ones_then_zeros + 8 - odd);
#pragma GCC unroll 16
    for (int k = 0; k < count; ++k) {
      P::load(a, k / Cols < Rows ? left[k / Cols] : right[k % Cols]);
      P::load(b, right[k % Cols]);
      P::multiply(a, mask);
      P::multiply(a, b);
      partial[k] = a;
    }
    for (Index at = odd; at < length; at += P::lanes) {
#ifdef __GNUC__
      if (ahead != nullptr) __builtin_prefetch(ahead + at, 0, 2);  // Evicts nothing that is in use.
#endif
#pragma GCC unroll 16
      for (int n = 0; n < count; ++n) {
        const int i = n % (count / Cols), j = n / (count / Cols);  // The order of fewest registers.
        P::load(a, (i < Rows ? left[i] : right[j]) + at);
        P::load(b, right[j] + at);
        P::add_product(partial[i * Cols + j], a, b);
      }
    }
#pragma GCC unroll 16
    for (int k = 0; k < count; ++k) sums[k / Cols][k % Cols] = P::total(partial[k]);
    return sums;
  });
}

/// One inner product, in enough sums to hide the latency of each.
EIGEN_DONT_INLINE inline double dot_product(const double* left, const double* right, Index length) {
  return with_packets([=]<class P>(P) DEFBAL_DETAIL_KERNEL {
    typename P::Packet partial[tile], a, b;
    for (auto& sum : partial) P::fill(sum, 0);
    Index at = 0;
    const auto add = [&](int k) DEFBAL_DETAIL_KERNEL {
      P::load(a, left + at);
      P::load(b, right + at);
      P::add_product(partial[k], a, b);
      at += P::lanes;
    };
    while (at + tile * P::lanes <= length) add(0), add(1), add(2), add(3);
    while (at + P::lanes <= length) add(0);
    double sum = 0;
    for (; at < length; ++at) sum += left[at] * right[at];
    P::fill(a, 1);
    for (int k = 1; k < tile; ++k) P::add_product(partial[0], a, partial[k]);
    return sum + P::total(partial[0]);
  });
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
  return with_packets([&]<class P>(P) DEFBAL_DETAIL_KERNEL {
    constexpr int width = widest_pass / P::lanes;
    typename P::Packet partial[Count * width], a, b;
#pragma GCC unroll 16
    for (auto& sum : partial) P::fill(sum, 0);
    for (Index at = 0; at < length; ++at) {
#pragma GCC unroll 16
      for (int k = 0; k < Count * width; ++k) {
        P::fill(a, columns[k / width][at]);
        P::load(b, vectors.data() + at * widest_pass + k % width * P::lanes);
        P::add_product(partial[k], a, b);
      }
    }
    Sums<Count, widest_pass> sums;
#pragma GCC unroll 16
    for (int k = 0; k < Count * width; ++k)
      P::store(&sums[k / width][k % width * P::lanes], partial[k]);
    return sums;
  });
}

/// out += sum_k weights[k] vectors[k], over the `length` first entries.
template <int Count>
void add_multiples(const std::array<double, Count>& weights, const Pointers<Count>& vectors,
                   Index length, double* out) {
  with_packets([=]<class P>(P) DEFBAL_DETAIL_KERNEL {
    // Copies, which a store cannot alias.
    const Pointers<Count> from = vectors;
    double* const to = out;
    const Index end = length;
    typename P::Packet factors[Count], sum, a;
    for (int k = 0; k < Count; ++k) P::fill(factors[k], weights[k]);
    Index at = 0;
    for (; at + P::lanes <= end; at += P::lanes) {
      P::load(sum, to + at);
#pragma GCC unroll 4
      for (int k = 0; k < Count; ++k) P::load(a, from[k] + at), P::add_product(sum, factors[k], a);
      P::store(to + at, sum);
    }
    for (; at < end; ++at) {
      for (int k = 0; k < Count; ++k) to[at] += weights[k] * from[k][at];
    }
  });
}

/// The same for any number of vectors. Zero weights cost nothing.
template <std::invocable<Index> Vectors>
void add_combination(VectorIn<double> weights, Vectors vector, Index length, double* out) {
  std::array<double, tile> factors{};
  Pointers<tile> group{};
  int count = 0;
  for (Index k = 0; k < weights.size(); ++k) {
    if (weights[k] == 0) continue;
    factors[count] = weights[k];
    group[count] = vector(k);
    if (++count < tile) continue;
    add_multiples<tile>(factors, group, length, out);
    count = 0;
  }
  while (count-- > 0) add_multiples<1>({factors[count]}, {group[count]}, length, out);
}

}  // namespace defbal::detail
