#pragma once

#include <cstddef>
#include <tuple>
#include <utility>
#include <variant>
#include <vector>

#include "defbal/functions/detail/block_sum.hpp"

namespace defbal {
namespace detail {

template <class T, class... Types>
concept OneOf = (std::same_as<T, Types> || ...);

}  // namespace detail

/// f_1(x_1) + f_2(x_2) + ... over consecutive blocks of x, which are added at run time. Each
/// function has one of the given types, and the sum offers every member that all of those offer.
///
///     Blocks<SecondOrderCone<>, Box<>> g;
///     for (const Index size : sizes) g.add(SecondOrderCone{}, size);
///     g.add(Box{lower, upper});
template <std::move_constructible... Functions>
  requires(sizeof...(Functions) > 0)
class Blocks : public detail::BlockSum<Blocks<Functions...>, Functions...> {
 public:
  /// Appends a block. Its length may be left out if the function has a size().
  template <detail::OneOf<Functions...> F>
  void add(F function, Index length = any_size) {
    const std::size_t k = functions_.size();
    if (length == any_size) length = detail::size_of(function);
    detail::require_block_size("Blocks", k, length, detail::size_of(function), "add(f, length)");
    functions_.emplace_back(std::in_place_type<F>, std::move(function));
    starts_.push_back(starts_.back() + length);
    using Real = typename Blocks::Scalar;
    if constexpr (((Separable<Functions, Real> || detail::Conic<Functions, Real>) && ...)) {
      block_of_entry_.resize(starts_.back(), k);
    }
  }

  /// The function of block k, counted from 0, for changing its weights between solves. Name its
  /// type unless that is the first.
  template <detail::OneOf<Functions...> F = std::tuple_element_t<0, std::tuple<Functions...>>>
  F& function(Index k) {
    detail::require(
        k >= 0 && k < std::ssize(functions_) && std::holds_alternative<F>(functions_[k]),
        "k of Blocks::function", "the number of a block of that type", static_cast<double>(k));
    return std::get<F>(functions_[k]);
  }

  /// Where each block starts, and last where they end.
  const std::vector<Index>& block_starts() const { return starts_; }

  /// Calls visit(f, block) for each function, where `block` has a `start` and a `size`.
  template <std::copy_constructible Visit>
  void for_each_block(Visit visit) {
    for (std::size_t k = 0; k < functions_.size(); ++k) {
      std::visit([&](auto& f) { visit(f, block(k)); }, functions_[k]);
    }
  }
  template <std::copy_constructible Visit>
  void for_each_block(Visit visit) const {
    for (std::size_t k = 0; k < functions_.size(); ++k) {
      std::visit([&](const auto& f) { visit(f, block(k)); }, functions_[k]);
    }
  }

 private:
  friend class detail::BlockSum<Blocks, Functions...>;

  detail::Block block(std::size_t k) const { return {starts_[k], starts_[k + 1] - starts_[k]}; }

  template <std::copy_constructible Evaluator>
  auto at_entry(Index i, Evaluator evaluate) const {
    const std::size_t k = block_of_entry_[i];
    return std::visit([&](const auto& f) { return evaluate(f, i - starts_[k]); }, functions_[k]);
  }

  std::vector<std::variant<Functions...>> functions_;
  std::vector<Index> starts_{0};
  std::vector<std::size_t> block_of_entry_;  // Only if all are separable or cones.
};

}  // namespace defbal
