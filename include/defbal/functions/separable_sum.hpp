#pragma once

#include <array>
#include <cstddef>
#include <tuple>
#include <utility>

#include "defbal/functions/detail/block_sum.hpp"

namespace defbal {

/// A term of a SeparableSum with the length of its block, for a function that has no size().
template <std::move_constructible F>
struct Sized {
  Sized(F f) : function(std::move(f)), size(detail::size_of(function)) {}
  Sized(F f, Index length) : function(std::move(f)), size(length) {}

  F function;
  Index size;
};

/// f_1(x_1) + ... + f_k(x_k), where x_1, ..., x_k are consecutive blocks of x. For a k that is not
/// known until run time, use Blocks.
///
///     SeparableSum g{Logistic{labels}, Sized{L1Norm{nu}, n}};
template <std::move_constructible... Functions>
  requires(sizeof...(Functions) > 0)
class SeparableSum : public detail::BlockSum<SeparableSum<Functions...>, Functions...> {
 public:
  static constexpr bool diagonal_plus_low_rank =
      (detail::DiagonalPlusLowRank<Functions, detail::ScalarOfParts<Functions...>> && ...);

  explicit SeparableSum(Sized<Functions>... terms) : terms_(std::move(terms.function)...) {
    const std::array sizes{terms.size...};
    detail::for_each_part(terms_, [&](const auto& f, std::size_t k) {
      detail::require_block_size("SeparableSum", k, sizes[k], detail::size_of(f), "Sized{f, size}");
      starts_[k + 1] = starts_[k] + sizes[k];
    });
  }

  /// The function of block K, counted from 0, for changing its weights between solves.
  template <std::size_t K>
  auto& function() {
    return std::get<K>(terms_);
  }
  template <std::size_t K>
  const auto& function() const {
    return std::get<K>(terms_);
  }

  /// Where each block starts, and last where they end.
  const auto& block_starts() const { return starts_; }

  /// Calls visit(f, block) for each function, where `block` has a `start` and a `size`.
  template <std::copy_constructible Visit>
  void for_each_block(Visit visit) {
    detail::for_each_part(terms_, [&](auto& f, std::size_t k) { visit(f, block(k)); });
  }
  template <std::copy_constructible Visit>
  void for_each_block(Visit visit) const {
    detail::for_each_part(terms_, [&](const auto& f, std::size_t k) { visit(f, block(k)); });
  }

 private:
  friend class detail::BlockSum<SeparableSum, Functions...>;

  detail::Block block(std::size_t k) const { return {starts_[k], starts_[k + 1] - starts_[k]}; }

  template <std::size_t K = 0, std::copy_constructible Evaluator>
  auto at_entry(Index i, Evaluator evaluate) const {
    if constexpr (K + 1 < sizeof...(Functions)) {
      if (i >= starts_[K + 1]) return at_entry<K + 1>(i, evaluate);
    }
    return evaluate(function<K>(), i - starts_[K]);
  }

  std::tuple<Functions...> terms_;
  std::array<Index, sizeof...(Functions) + 1> starts_{};
};

template <class... Terms>
SeparableSum(Terms... terms) -> SeparableSum<decltype(Sized{std::move(terms)}.function)...>;

}  // namespace defbal
