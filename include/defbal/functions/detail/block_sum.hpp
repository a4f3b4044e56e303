#pragma once

#include <cstddef>
#include <type_traits>
#include <utility>

#include "defbal/core/deadline.hpp"
#include "defbal/core/detail/block.hpp"
#include "defbal/core/detail/blockwise.hpp"
#include "defbal/functions/detail/hessians.hpp"
#include "defbal/functions/detail/sizes.hpp"
#include "defbal/linear/detail/parts.hpp"

namespace defbal::detail {

template <class F>
concept HeedsDeadline = requires(F& f, const Deadline& deadline) { f.set_deadline(deadline); };

/// Checks the length of block k of a sum. `remedy` says how to state one.
inline void require_block_size(const char* sum, std::size_t k, Index length, Index function_size,
                               const char* remedy) {
  if (length == any_size) {
    reject_formatted("the size of block %td of %s is unknown: write %s", Index(k), sum, remedy);
  }
  if (length < 0) {
    reject_formatted("the size of block %td of %s must be non-negative, but is %td", Index(k), sum,
                     length);
  }
  if (function_size != any_size && function_size != length) {
    reject_formatted("the size of block %td of %s is %td, but that of its function is %td",
                     Index(k), sum, length, function_size);
  }
}

/// Gives a sum over consecutive blocks every member that all its types of function have. `Sum`
/// derives from this, holds the functions, and defines
///
///     block_starts()           where each block starts, and last where they end;
///     for_each_block(visit)    visit(f, block) for each in turn, with f in its own type;
///     at_entry(i, evaluate)    evaluate(f, j), where entry i of x is entry j of the block of f.
template <class Sum, std::move_constructible... Functions>
class BlockSum {
 public:
  using Scalar = ScalarOfParts<Functions...>;

  /// Throws if a setter has since given a function another size than its block has.
  Index size() const {
    sum().for_each_block([](const auto& f, Block block) {
      require_size("the size of a function in a sum", size_of(f), "that of its block", block.size);
    });
    return sum().block_starts().back();
  }

  Scalar value(VectorIn<Scalar> x)
    requires(HasValue<Functions, Scalar> && ...)
  {
    require_argument_size(x.size(), size());
    std::common_type_t<Scalar, double> total = 0;
    sum().for_each_block([&](auto& f, Block block) { total += f.value(block.of(x)); });
    return static_cast<Scalar>(total);
  }

  void gradient(VectorIn<Scalar> x, VectorOut<Scalar> out)
    requires(HasGradient<Functions, Scalar> && ...)
  {
    require_sizes(size(), x, out);
    sum().for_each_block([&](auto& f, Block block) { f.gradient(block.of(x), block.of(out)); });
  }

  /// Diagonal if every block is; sparse if every block has entries; otherwise a LinearMap.
  auto hessian(VectorIn<Scalar> x)
    requires(HasHessian<Functions, Scalar> && ...)
  {
    require_argument_size(x.size(), size());
    return block_diagonal<Scalar, decltype(std::declval<Functions&>().hessian(x))...>(
        x.size(), [&](auto put) {
          sum().for_each_block(
              [&](auto& f, Block block) { put(block.start, f.hessian(block.of(x))); });
        });
  }

  /// The mean over the entries.
  Scalar curvature()
    requires(HasCurvature<Functions> && ...)
  {
    double total = 0;
    sum().for_each_block(
        [&](auto& f, Block block) { total += static_cast<double>(block.size) * f.curvature(); });
    return static_cast<Scalar>(total / static_cast<double>(size()));
  }

  void prox(VectorIn<Scalar> v, Scalar step, VectorOut<Scalar> out)
    requires(Proximable<Functions, Scalar> && ...)
  {
    require_sizes(size(), v, out);
    sum().for_each_block(
        [&](auto& f, Block block) { detail::prox<Scalar>(f, block.of(v), step, block.of(out)); });
  }

  void prox_derivative(VectorIn<Scalar> v, Scalar step, VectorIn<Scalar> direction,
                       VectorOut<Scalar> out)
    requires(HasProxDerivative<Functions, Scalar> && ...)
  {
    require_sizes(size(), v, direction, out);
    sum().for_each_block([&](auto& f, Block block) {
      f.prox_derivative(block.of(v), step, block.of(direction), block.of(out));
    });
  }

  void prox_diagonal(VectorIn<Scalar> v, Scalar step, VectorOut<Scalar> out)
    requires(HasJacobianDiagonal<Functions, Scalar> && ...)
  {
    require_sizes(size(), v, out);
    steps_.setConstant(v.size(), step);
    block_prox_diagonal(v, steps_, out);
  }

  Scalar entry_prox(Index i, Scalar v, Scalar step) const
    requires(Separable<Functions, Scalar> && ...)
  {
    return sum().at_entry(
        i, [&](const auto& f, Index j) -> Scalar { return f.entry_prox(j, v, step); });
  }

  Scalar entry_prox_derivative(Index i, Scalar v, Scalar step) const
    requires(Separable<Functions, Scalar> && ...)
  {
    return sum().at_entry(
        i, [&](const auto& f, Index j) -> Scalar { return f.entry_prox_derivative(j, v, step); });
  }

  Shape<Scalar> entry_shape(Index i, Scalar x) const
    requires(ShapedOrConic<Functions, Scalar> && ...)
  {
    return sum().at_entry(i, [&](const auto& f, Index j) { return f.entry_shape(j, x); });
  }

  void list_cones(Index start, Index /*size*/, ConeList<double>& list) const
    requires(Conic<Functions, Scalar> || ...)
  {
    sum().for_each_block([&]<class F>([[maybe_unused]] const F& f, [[maybe_unused]] Block block) {
      if constexpr (Conic<F, Scalar>) {
        if (block.size > 0) f.list_cones(start + block.start, block.size, list);
      }
    });
  }

  void set_deadline(const Deadline& deadline)
    requires(HeedsDeadline<Functions> || ...)
  {
    sum().for_each_block([&](auto& f, Block /*block*/) { detail::set_deadline(f, deadline); });
  }

  // What equilibration needs; see blockwise.hpp.

  void level_blocks(VectorOut<Scalar> values) const {
    sum().for_each_block(
        [&](const auto& f, Block block) { detail::level_blocks<Scalar>(f, block.of(values)); });
  }

  void block_prox(VectorIn<Scalar> v, VectorIn<Scalar> steps, VectorOut<Scalar> out)
    requires(Proximable<Functions, Scalar> && ...)
  {
    sum().for_each_block([&](auto& f, Block block) {
      detail::block_prox<Scalar>(f, block.of(v), block.of(steps), block.of(out));
    });
  }

  void block_prox_derivative(VectorIn<Scalar> v, VectorIn<Scalar> steps, VectorIn<Scalar> direction,
                             VectorOut<Scalar> out)
    requires(HasProxDerivative<Functions, Scalar> && ...)
  {
    sum().for_each_block([&](auto& f, Block block) {
      detail::block_prox_derivative<Scalar>(f, block.of(v), block.of(steps), block.of(direction),
                                            block.of(out));
    });
  }

  void block_prox_diagonal(VectorIn<Scalar> v, VectorIn<Scalar> steps, VectorOut<Scalar> out)
    requires(HasJacobianDiagonal<Functions, Scalar> && ...)
  {
    sum().for_each_block([&](auto& f, Block block) {
      detail::block_prox_diagonal<Scalar>(f, block.of(v), block.of(steps), block.of(out));
    });
  }

 private:
  Sum& sum() { return static_cast<Sum&>(*this); }
  const Sum& sum() const { return static_cast<const Sum&>(*this); }

  Vector<Scalar> steps_;
};

}  // namespace defbal::detail
