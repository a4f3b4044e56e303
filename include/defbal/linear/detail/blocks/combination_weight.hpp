#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "defbal/linear/detail/blocks/block_weight.hpp"

namespace defbal::detail {

/// Says how many combinations a block of rows has, and which of those rows each takes.
template <class P>
concept CombinationPattern = requires(Index k, typename P::Numbers numbers) {
  { P::count(k) } -> std::same_as<Index>;
  { P::part(k, k) } -> std::same_as<Block>;
  numbers.data();
};

/// The weight sum_k w_k c_k c_k'. Each c_k combines some consecutive rows of the block into one row
/// of the reduced system, which has the weight w_k.
template <std::floating_point Scalar, CombinationPattern Pattern>
class CombinationWeight final : public BlockWeight<Scalar> {
 public:
  using Base = BlockWeight<Scalar>;
  using Base::Base;
  using Base::rows;
  using typename Base::Sides;

  /// For each combination in turn, w_k and then the entries of c_k.
  typename Pattern::Numbers numbers{};

  void lay_out(ReducedSystem<Scalar>& system, Scalar row_scale) override {
    first_row_ = system.rows();
    places_.clear();
    places_.reserve(2 * this->entries());
    std::vector<int>& all = system.columns;
    for (Index k = 0; k < count(); ++k) {
      const auto first = std::ssize(all);
      const auto [begin, end] = unknowns_of(part(k));
      all.insert(all.end(), begin, end);
      std::sort(all.begin() + first, all.end());
      all.erase(std::unique(all.begin() + first, all.end()), all.end());
      for (const int* column = begin; column != end; ++column) {
        const auto place = std::lower_bound(all.begin() + first, all.end(), *column);
        places_.push_back(static_cast<int>(place - all.begin()));
      }
      system.values.resize(all.size());
      system.end_row(row_scale, longest_folded);
    }
  }

  void fill(ReducedSystem<Scalar>& system) override {
    Scalar* const values = system.values.data();
    std::fill(values + system.starts[first_row_], values + system.starts[first_row_ + count()], 0);
    const Scalar* number = numbers.data();
    const int* place = places_.data();
    for (Index k = 0; k < count(); ++k) {
      system.weights[first_row_ + k] = *number++;
      const auto [start, size] = part(k);
      for (Index i = start; i < start + size; ++i, ++number) {
        for (auto entry = this->row(i); entry; ++entry) values[*place++] += *number * entry.value();
      }
    }
  }

  void reduce(const Sides& right, const Sides& reduced) override {
    const Scalar* const in = &right.bottom[rows.start];
    Scalar* const out = &reduced.bottom[first_row_];
    for_each_coefficient([&](Index k, Index i, Scalar c) { out[k] += c * in[i]; });
  }

  void recover(const Sides& /*right*/, const Sides& reduced, Vector<Scalar>& p) override {
    const Scalar* const in = &reduced.bottom[first_row_];
    Scalar* const out = &p[rows.start];
    std::fill_n(out, rows.size, 0);
    for_each_coefficient([&](Index k, Index i, Scalar c) { out[i] += c * in[k]; });
  }

 private:
  static constexpr Index longest_folded = 6;

  Index count() const { return Pattern::count(rows.size); }
  Block part(Index k) const { return Pattern::part(k, rows.size); }

  std::pair<const int*, const int*> unknowns_of(Block own_rows) const {
    const int* const starts = this->matrix_->outerIndexPtr() + rows.start + own_rows.start;
    const int* const unknowns = this->matrix_->innerIndexPtr();
    return {unknowns + starts[0], unknowns + starts[own_rows.size]};
  }

  /// Calls visit(k, row of the block, its entry in c_k).
  template <std::invocable<Index, Index, Scalar> Visit>
  void for_each_coefficient(Visit visit) const {
    const Scalar* number = numbers.data();
    for (Index k = 0; k < count(); ++k) {
      ++number;
      const auto [start, size] = part(k);
      for (Index i = start; i < start + size; ++i) visit(k, i, *number++);
    }
  }

  Index first_row_ = 0;      // In the reduced system.
  std::vector<int> places_;  // Where each entry of each part goes among the system's values.
};

}  // namespace defbal::detail
