#pragma once

#include <array>
#include <cstddef>
#include <string>
#include <tuple>
#include <utility>

#include "defbal/functions/detail/arguments.hpp"
#include "defbal/functions/detail/hessians.hpp"

namespace defbal {

/// A term of a SeparableSum with the length of its block, for a function that has no size().
template <std::move_constructible F>
struct Sized {
  Sized(F f) : function(std::move(f)), size(detail::size_of(function)) {}
  Sized(F f, Index length) : function(std::move(f)), size(length) {}

  F function;
  Index size;
};

/// f_1(x_1) + ... + f_k(x_k), where x_1, ..., x_k are consecutive blocks of x.
///
///     SeparableSum g{Logistic{labels}, Sized{L1Norm{nu}, n}};
template <std::move_constructible... Functions>
  requires(sizeof...(Functions) > 0)
class SeparableSum {
 public:
  using Scalar = detail::ScalarOfParts<Functions...>;

  explicit SeparableSum(Sized<Functions>... terms) : terms_(std::move(terms.function)...) {
    const std::array sizes{terms.size...};
    detail::for_each_part(terms_, [&](const auto& f, std::size_t k) {
      const std::string name = "the size of block " + std::to_string(k) + " of SeparableSum";
      if (sizes[k] == any_size) detail::reject(name + " is unknown: write Sized{f, size}");
      detail::require_non_negative(name.c_str(), static_cast<double>(sizes[k]));
      detail::require_size(name.c_str(), sizes[k], "that of its function", detail::size_of(f));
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

  /// Throws if a setter has since given a function another size than its block has.
  Index size() const {
    detail::for_each_part(terms_, [this](const auto& f, std::size_t k) {
      detail::require_size("the size of a function of SeparableSum", detail::size_of(f),
                           "that of its block", starts_[k + 1] - starts_[k]);
    });
    return starts_.back();
  }

  Scalar value(VectorIn<Scalar> x)
    requires(HasValue<Functions, Scalar> && ...)
  {
    Scalar sum = 0;
    detail::require_argument_size(x.size(), size());
    detail::for_each_part(terms_, [&](auto& f, std::size_t k) { sum += f.value(block(x, k)); });
    return sum;
  }

  void gradient(VectorIn<Scalar> x, VectorOut<Scalar> out)
    requires(HasGradient<Functions, Scalar> && ...)
  {
    detail::require_sizes(size(), x, out);
    detail::for_each_part(terms_,
                          [&](auto& f, std::size_t k) { f.gradient(block(x, k), block(out, k)); });
  }

  /// Diagonal if every block is; sparse if every block has entries; otherwise a LinearMap.
  auto hessian(VectorIn<Scalar> x)
    requires(HasHessian<Functions, Scalar> && ...)
  {
    detail::require_argument_size(x.size(), size());
    return hessian_of_blocks(x, std::index_sequence_for<Functions...>{});
  }

  void prox(VectorIn<Scalar> v, Scalar step, VectorOut<Scalar> out)
    requires(detail::Proximable<Functions, Scalar> && ...)
  {
    detail::require_sizes(size(), v, out);
    detail::for_each_part(terms_, [&](auto& f, std::size_t k) {
      detail::prox<Scalar>(f, block(v, k), step, block(out, k));
    });
  }

  void prox_derivative(VectorIn<Scalar> v, Scalar step, VectorIn<Scalar> direction,
                       VectorOut<Scalar> out)
    requires(HasProxDerivative<Functions, Scalar> && ...)
  {
    detail::require_sizes(size(), v, direction, out);
    detail::for_each_part(terms_, [&](auto& f, std::size_t k) {
      f.prox_derivative(block(v, k), step, block(direction, k), block(out, k));
    });
  }

  void prox_diagonal(VectorIn<Scalar> v, Scalar step, VectorOut<Scalar> out)
    requires((Separable<Functions, Scalar> || HasProxDiagonal<Functions, Scalar>) && ...)
  {
    detail::require_sizes(size(), v, out);
    steps_.setConstant(v.size(), step);
    block_prox_diagonal(v, steps_, out);
  }

  /// For the scaling of rows: gives the entries that a function couples the largest of their
  /// values.
  void level_blocks(VectorOut<Scalar> values) const {
    detail::for_each_part(terms_, [&]<class F>(const F& /*f*/, std::size_t k) {
      VectorOut<Scalar> own = block(values, k);
      if (!Separable<F, Scalar> && own.size() > 0) own.setConstant(own.maxCoeff());
    });
  }

  /// The prox with a step for each entry, which must be level in that sense.
  void block_prox(VectorIn<Scalar> v, VectorIn<Scalar> steps, VectorOut<Scalar> out)
    requires(detail::Proximable<Functions, Scalar> && ...)
  {
    by_entries_or_blocks(
        [&](const auto& f, Index i, Index j) { out[i] = f.entry_prox(j, v[i], steps[i]); },
        [&](auto& f, std::size_t k) {
          detail::prox<Scalar>(f, block(v, k), steps[starts_[k]], block(out, k));
        });
  }

  void block_prox_derivative(VectorIn<Scalar> v, VectorIn<Scalar> steps, VectorIn<Scalar> direction,
                             VectorOut<Scalar> out)
    requires(HasProxDerivative<Functions, Scalar> && ...)
  {
    by_entries_or_blocks(
        [&](const auto& f, Index i, Index j) {
          out[i] = f.entry_prox_derivative(j, v[i], steps[i]) * direction[i];
        },
        [&](auto& f, std::size_t k) {
          f.prox_derivative(block(v, k), steps[starts_[k]], block(direction, k), block(out, k));
        });
  }

  void block_prox_diagonal(VectorIn<Scalar> v, VectorIn<Scalar> steps, VectorOut<Scalar> out)
    requires((Separable<Functions, Scalar> || HasProxDiagonal<Functions, Scalar>) && ...)
  {
    by_entries_or_blocks([&](const auto& f, Index i,
                             Index j) { out[i] = f.entry_prox_derivative(j, v[i], steps[i]); },
                         [&](auto& f, std::size_t k) {
                           f.prox_diagonal(block(v, k), steps[starts_[k]], block(out, k));
                         });
  }

  Scalar entry_prox(Index i, Scalar v, Scalar step) const
    requires(Separable<Functions, Scalar> && ...)
  {
    return at_entry(i, [&](const auto& f, Index j) { return f.entry_prox(j, v, step); });
  }

  Scalar entry_prox_derivative(Index i, Scalar v, Scalar step) const
    requires(Separable<Functions, Scalar> && ...)
  {
    return at_entry(i, [&](const auto& f, Index j) { return f.entry_prox_derivative(j, v, step); });
  }

  Shape<Scalar> entry_shape(Index i, Scalar x) const
    requires(HasShape<Functions, Scalar> && ...)
  {
    return at_entry(i, [&](const auto& f, Index j) { return f.entry_shape(j, x); });
  }

 private:
  /// Block k of a VectorIn or a VectorOut, as a view of the same kind.
  template <detail::DenseMatrix View>
  View block(View& x, std::size_t k) const {
    return x.segment(starts_[k], starts_[k + 1] - starts_[k]);
  }

  /// on_entry(f, i, j) for entry i of x, which is entry j of a separable f, or else on_block(f, k).
  template <std::copy_constructible OnEntry, std::copy_constructible OnBlock>
  void by_entries_or_blocks(OnEntry on_entry, OnBlock on_block) {
    detail::for_each_part(terms_, [&]<class F>(F& f, std::size_t k) {
      if constexpr (Separable<F, Scalar>) {
        for (Index i = starts_[k]; i < starts_[k + 1]; ++i) on_entry(f, i, i - starts_[k]);
      } else if (starts_[k] < starts_[k + 1]) {
        on_block(f, k);
      }
    });
  }

  /// evaluate(f, j), where entry i of x is entry j of the block of f.
  template <std::size_t K = 0, std::copy_constructible Evaluator>
  auto at_entry(Index i, Evaluator evaluate) const {
    if constexpr (K + 1 < sizeof...(Functions)) {
      if (i >= starts_[K + 1]) return at_entry<K + 1>(i, evaluate);
    }
    return evaluate(function<K>(), i - starts_[K]);
  }

  template <std::size_t... K>
  auto hessian_of_blocks(VectorIn<Scalar>& x, std::index_sequence<K...> /*blocks*/) {
    return detail::block_diagonal<Scalar>(function<K>().hessian(block(x, K))...);
  }

  std::tuple<Functions...> terms_;
  std::array<Index, sizeof...(Functions) + 1> starts_{};
  Vector<Scalar> steps_;
};

template <class... Terms>
SeparableSum(Terms... terms) -> SeparableSum<decltype(Sized{std::move(terms)}.function)...>;

}  // namespace defbal
