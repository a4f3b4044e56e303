#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>

#include "defbal/core/types.hpp"

namespace defbal::detail {

/// A small dense matrix whose columns are padded with zeros to whole packets, and kernels on such
/// columns. At these sizes Eigen's products spend most of their time on dispatch and remainders.
template <std::floating_point Real>
class Panel {
 public:
  static constexpr Index lanes = Eigen::internal::packet_traits<Real>::size;

  static Index padded(Index size) { return (size + lanes - 1) & -lanes; }

  Panel() = default;
  Panel(Index rows, Index cols) { set_zero(rows, cols); }

  // These two allocate only for a new size.
  void resize(Index rows, Index cols) {
    height_ = padded(rows);
    entries_.resize(height_ * cols);
  }
  void set_zero(Index rows, Index cols) {
    resize(rows, cols);
    std::fill_n(entries_.data(), entries_.size(), 0);
  }

  Index height() const { return height_; }
  Real* operator[](Index column) { return entries_.data() + column * height_; }
  const Real* operator[](Index column) const { return entries_.data() + column * height_; }

  // The lengths below are padded ones.

  static Real dot(const Real* a, const Real* b, Index length) {
    using Eigen::internal::pmadd;
    Packet even = filled(0);
    Packet odd = even;
    Index i = 0;
    for (; i + lanes < length; i += 2 * lanes) {
      even = pmadd(load(a + i), load(b + i), even);
      odd = pmadd(load(a + i + lanes), load(b + i + lanes), odd);
    }
    if (i < length) even = pmadd(load(a + i), load(b + i), even);
    return Eigen::internal::predux(Eigen::internal::padd(even, odd));
  }

  /// out += factor v
  static void add(Real factor, const Real* v, Real* out, Index length) {
    const Packet a = filled(factor);
    for (Index i = 0; i < length; i += lanes)
      store(out + i, Eigen::internal::pmadd(a, load(v + i), load(out + i)));
  }

  /// out += factor v, and terms += |factor v|
  static void add_with_terms(Real factor, const Real* v, Real* out, Real* terms, Index length) {
    using Eigen::internal::padd;
    const Packet a = filled(factor);
    for (Index i = 0; i < length; i += lanes) {
      const Packet term = Eigen::internal::pmul(a, load(v + i));
      store(out + i, padd(term, load(out + i)));
      store(terms + i, padd(Eigen::internal::pabs(term), load(terms + i)));
    }
  }

  /// out += |factor v|
  static void add_magnitudes(Real factor, const Real* v, Real* out, Index length) {
    const Packet a = filled(std::abs(factor));
    for (Index i = 0; i < length; i += lanes)
      store(out + i, Eigen::internal::pmadd(a, Eigen::internal::pabs(load(v + i)), load(out + i)));
  }

  /// out = weights max(low - v, v - high). Returns the largest entry, or 0 if that is more.
  static Real weighted_violations(const Real* v, const Real* low, const Real* high,
                                  const Real* weights, Real* out, Index length) {
    using Eigen::internal::pmax;
    using Eigen::internal::psub;
    Packet most = filled(0);
    for (Index i = 0; i < length; i += lanes) {
      const Packet at = load(v + i);
      const Packet own = Eigen::internal::pmul(
          load(weights + i), pmax(psub(load(low + i), at), psub(at, load(high + i))));
      store(out + i, own);
      most = pmax(most, own);
    }
    return Eigen::internal::predux_max(most);
  }

  /// out = factor v
  static void assign(Real factor, const Real* v, Real* out, Index length) {
    const Packet a = filled(factor);
    for (Index i = 0; i < length; i += lanes) store(out + i, Eigen::internal::pmul(a, load(v + i)));
  }

  /// out -= the sum of four consecutive columns with these weights.
  void subtract_four(Index first, Real a, Real b, Real c, Real d, Real* out, Index length) const {
    using Eigen::internal::pmadd;
    const Real* const column = (*this)[first];
    const Index height = height_;
    for (Index i = 0; i < length; i += lanes) {
      Packet sum = pmadd(filled(-d), load(column + 3 * height + i), load(out + i));
      sum = pmadd(filled(-c), load(column + 2 * height + i), sum);
      sum = pmadd(filled(-b), load(column + height + i), sum);
      store(out + i, pmadd(filled(-a), load(column + i), sum));
    }
  }

  /// (a, b) = (c a + s b, c b - s a)
  static void rotate(Real c, Real s, Real* a, Real* b, Index length) {
    using Eigen::internal::pmadd;
    using Eigen::internal::pmul;
    for (Index i = 0; i < length; i += lanes) {
      const Packet first = load(a + i);
      const Packet second = load(b + i);
      store(a + i, pmadd(filled(c), first, pmul(filled(s), second)));
      store(b + i, pmadd(filled(c), second, pmul(filled(-s), first)));
    }
  }

  /// Some consecutive columns, each with a weight. Column j has weights[j * stride].
  struct Combination {
    Index first, last;
    const Real* weights;
    Index stride = 1;
  };

  /// Adds or assigns factor times the combination to `out`, in the rows from top to bottom.
  template <bool Adds = true>
  void combine(Real factor, const Combination& columns, Real* out, Index top, Index bottom) const {
    by_packets(top, bottom, [&]<std::size_t... K>(Index at, std::index_sequence<K...>) {
      using Eigen::internal::pmadd;
      Packet sums[] = {filled(Real{0} * K)...};
      const auto add_column = [&](Index j, Packet* to) {
        const Packet weight = filled(columns.weights[j * columns.stride]);
        ((to[K] = pmadd(weight, load((*this)[j] + at + K * lanes), to[K])), ...);
      };
      Index j = columns.first;
      if constexpr (sizeof...(K) <= 4) {
        // So few sums would each wait for their last addition.
        Packet others[] = {sums[K]...};
        for (; j + 1 < columns.last; j += 2) {
          add_column(j, sums);
          add_column(j + 1, others);
        }
        ((sums[K] = Eigen::internal::padd(sums[K], others[K])), ...);
      }
      for (; j < columns.last; ++j) add_column(j, sums);
      Real* const to = out + at;
      (store(to + K * lanes,
             pmadd(filled(factor), sums[K], Adds ? load(to + K * lanes) : filled(0))),
       ...);
    });
  }

  /// Adds to each of those columns its weight times factor v.
  void add_outer_product(Real factor, const Real* v, const Combination& columns) {
    // The copies tell the compiler that no store changes them.
    const auto work = [=, start = (*this)[0], height = height_]<std::size_t... K>(
                          Index at, std::index_sequence<K...>) {
      using Eigen::internal::pmadd;
      const Packet parts[] = {Eigen::internal::pmul(filled(factor), load(v + at + K * lanes))...};
      for (Index j = columns.first; j < columns.last; ++j) {
        const Packet a = filled(columns.weights[j * columns.stride]);
        Real* const column = start + j * height + at;
        (store(column + K * lanes, pmadd(a, parts[K], load(column + K * lanes))), ...);
      }
    };
    by_packets(0, height_, work);
  }

  /// out_j = <column j, v> for the first so many columns.
  void dots(Index count, const Real* v, Real* out) const {
    Index j = 0;
    for (; j + 4 <= count; j += 4) dots_of((*this)[j], v, out + j, std::make_index_sequence<4>{});
    for (; j < count; ++j) out[j] = dot((*this)[j], v, height_);
  }

  /// Overwrites the lower triangle of a symmetric matrix with its Cholesky factor. Returns false at
  /// a pivot that is not above this share of its diagonal entry.
  bool factor(Index size, Real least_share) {
    for (Index j = 0; j < size; ++j) {
      Real* const column = (*this)[j];
      const Real least = least_share * std::abs(column[j]);
      const Index top = j & -lanes;
      combine(-1, {0, j, entries_.data() + j, height_}, column, top, height_);
      if (!(column[j] > least)) return false;
      assign(1 / std::sqrt(column[j]), column + top, column + top, height_ - top);
    }
    return true;
  }

 private:
  using Packet = typename Eigen::internal::packet_traits<Real>::type;

  static EIGEN_ALWAYS_INLINE Packet filled(Real a) { return Eigen::internal::pset1<Packet>(a); }
  static EIGEN_ALWAYS_INLINE Packet load(const Real* address) {
    return Eigen::internal::ploadu<Packet>(address);
  }
  static EIGEN_ALWAYS_INLINE void store(Real* address, const Packet& a) {
    Eigen::internal::pstoreu(address, a);
  }

  /// Covers the rows with runs of 8, 4, 2 and 1 packets, which `work` can keep in registers.
  template <std::size_t Packets = 8, class Work>
  static EIGEN_ALWAYS_INLINE void by_packets(Index top, Index bottom, const Work& work) {
    for (constexpr Index run = Packets * lanes; top + run <= bottom; top += run)
      work(top, std::make_index_sequence<Packets>{});
    if constexpr (Packets > 1) by_packets<Packets / 2>(top, bottom, work);
  }

  template <std::size_t... K>
  EIGEN_ALWAYS_INLINE void dots_of(const Real* columns, const Real* v, Real* out,
                                   std::index_sequence<K...> /*columns*/) const {
    Packet sums[] = {filled(Real{0} * K)...};
    for (Index i = 0; i < height_; i += lanes) {
      const Packet part = load(v + i);
      ((sums[K] = Eigen::internal::pmadd(load(columns + K * height_ + i), part, sums[K])), ...);
    }
    ((out[K] = Eigen::internal::predux(sums[K])), ...);
  }

  Vector<Real> entries_;
  Index height_ = 0;
};

}  // namespace defbal::detail
