#pragma once

#include <array>

#include "defbal/core/types.hpp"

// Inner products of scattered vectors, a tile at a time in registers. Eigen's matrix products would
// first gather and pack the vectors, which at these sizes costs more than the arithmetic.
namespace defbal::detail {

inline constexpr int tile = 4;

template <int Count>
using Pointers = std::array<const double*, Count>;

template <int Rows, int Cols>
using Sums = std::array<std::array<double, Cols>, Rows>;

/// Into the outer caches, so that it evicts nothing that is in use.
inline void fetch([[maybe_unused]] const double* address) {
#ifdef __GNUC__
  __builtin_prefetch(address, 0, 2);
#endif
}

/// sums[i][j] = <left[i], right[j]>. With `Squares`, a further row holds <right[j], right[j]>.
/// Meanwhile `length` entries from `ahead`, if it is given, are fetched into the cache.
template <int Rows, int Cols, bool Squares = false>
EIGEN_ALWAYS_INLINE Sums<Rows + Squares, Cols> dots(const Pointers<Rows>& left,
                                                    const Pointers<Cols>& right, Index length,
                                                    const double* ahead = nullptr) {
  using namespace Eigen::internal;
  using Packet = packet_traits<double>::type;
  constexpr Index lanes = packet_traits<double>::size;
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
  const auto first_factor = [&](int k, Index at) {
    return ploadu<Packet>((k / Cols < Rows ? left[k / Cols] : right[k % Cols]) + at);
  };

  Packet partial[count];
#pragma GCC unroll 16
  for (int k = 0; k < count; ++k) {
    partial[k] = pmul(pmul(first_factor(k, 0), mask), ploadu<Packet>(right[k % Cols]));
  }
  for (Index at = odd; at < length; at += lanes) {
    if (ahead != nullptr) fetch(ahead + at);
#pragma GCC unroll 16
    for (int k = 0; k < count; ++k) {
      partial[k] = pmadd(first_factor(k, at), ploadu<Packet>(right[k % Cols] + at), partial[k]);
    }
  }
#pragma GCC unroll 16
  for (int k = 0; k < count; ++k) sums[k / Cols][k % Cols] = predux(partial[k]);
  return sums;
}

/// out += sum_k weights[k] vectors[k], for any number of terms added one by one.
class Combination {
 public:
  Combination(double* out, Index length) : out_(out, length) {}

  void add(double weight, const double* vector) {
    weights_[count_] = weight;
    vectors_[count_] = vector;
    if (++count_ < tile) return;
    out_ += (term(0) + term(1)) + (term(2) + term(3));
    count_ = 0;
  }

  void finish() {
    while (count_ > 0) out_ += term(--count_);
  }

  /// Where the next term goes in the group that is added at once.
  int position() const { return count_; }

 private:
  using In = Eigen::Map<const Vector<double>>;

  decltype(1.0 * std::declval<In>()) term(int k) const {
    return weights_[k] * In(vectors_[k], out_.size());
  }

  Eigen::Map<Vector<double>> out_;
  std::array<double, tile> weights_{};
  Pointers<tile> vectors_{};
  int count_ = 0;
};

}  // namespace defbal::detail
