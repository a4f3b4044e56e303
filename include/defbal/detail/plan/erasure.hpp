#pragma once

#include <array>
#include <memory>
#include <tuple>
#include <type_traits>
#include <utility>

#include "defbal/detail/plan/choice.hpp"
#include "defbal/detail/plan/terms.hpp"
#include "defbal/functions/separable_sum.hpp"
#include "defbal/linear/stack.hpp"

// From a typed Problem to its Terms. This and the adaptors are all that `solve` compiles anew for
// each type of problem.
namespace defbal::detail {

/// The blocks of g, or the parts of M: a tuple of references, and where the rows of each start.
template <class T>
struct PartsOf {
  static auto of(T& whole) { return std::tie(whole); }
  static std::array<Index, 2> starts(const T& /*whole*/, Index rows) { return {0, rows}; }
};

template <class... Functions>
struct PartsOf<SeparableSum<Functions...>> {
  using Sum = SeparableSum<Functions...>;
  static auto of(Sum& sum) {
    return [&]<std::size_t... K>(std::index_sequence<K...>) {
      return std::tie(sum.template function<K>()...);
    }(std::index_sequence_for<Functions...>{});
  }
  static auto starts(const Sum& sum, Index /*rows*/) { return sum.block_starts(); }
};

template <class... Maps>
struct PartsOf<Stack<Maps...>> {
  static auto of(Stack<Maps...>& stack) {
    return std::apply([](auto&... parts) { return std::tie(parts...); }, stack.parts_);
  }
  static auto starts(const Stack<Maps...>& stack, Index /*rows*/) { return stack.tops_; }
};

/// A Stack within a Stack is taken apart too, so that a diagonal part does not become dense.
template <std::floating_point Scalar, class M>
inline constexpr StackOffers stack_offers = StackOffers::of(erased_map_offers<Scalar, M>());
template <std::floating_point Scalar, class... Maps>
inline constexpr StackOffers stack_offers<Scalar, Stack<Maps...>> =
    (StackOffers{} += ... += stack_offers<Scalar, Maps>);

/// Least squares in the identity, or a function without shapes, gains nothing from being opened.
template <class F, class Scalar>
concept Openable =
    CompositeFunction<F> && HasShape<OuterFunction<F>, Scalar> &&
    (Stored<InnerMap<F>> || HasGramSpectrum<InnerMap<F>, Scalar>) && !DiagonalOperand<InnerMap<F>>;

template <std::floating_point Scalar, class F>
constexpr TermOffers term_offers(const StackOffers& map) {
  TermOffers term{erased_offers<Scalar, F>(), map, hessian_offers<Scalar, F>()};
  if constexpr (Openable<F, Scalar>) {
    term.opens = map.is_identity();
    term.inner_function = erased_offers<Scalar, OuterFunction<F>>();
    term.inner_map = StackOffers::of(erased_map_offers<Scalar, InnerMap<F>>());
  }
  return term;
}

template <AnyProblem P, Needs Always = Needs{},
          class Blocks = decltype(PartsOf<FunctionG<P>>::of(std::declval<P&>().g)),
          class Parts = decltype(PartsOf<MapM<P>>::of(std::declval<P&>().map))>
class Erasure;

/// Each block of g is a term with its part of M, if their rows agree. Otherwise g and M are one.
/// The terms have the members that their candidates need, and those of `Always`.
template <AnyProblem P, Needs Always, class... Blocks, class... Parts>
class Erasure<P, Always, std::tuple<Blocks&...>, std::tuple<Parts&...>> {
  using Scalar = typename P::Scalar;
  static constexpr std::size_t blocks = sizeof...(Blocks);
  static constexpr bool may_split = blocks > 1 && blocks == sizeof...(Parts);

  static constexpr TermOffers f_offers = term_offers<Scalar, FunctionF<P>>(offers_of_identity);

  static constexpr std::array<TermOffers, 2> joined = [] {
    StackOffers map;
    ((map += stack_offers<Scalar, Parts>), ...);
    if constexpr (blocks == 1) return std::array{f_offers, term_offers<Scalar, Blocks...>(map)};
    FunctionOffers g = offers_of_zero;
    ((g = offers_of_sum(g, erased_offers<Scalar, Blocks>())), ...);
    return std::array{f_offers, TermOffers{g, map, {}}};
  }();

  static constexpr auto split = [] {
    if constexpr (may_split) {
      return std::array{f_offers, term_offers<Scalar, Blocks>(stack_offers<Scalar, Parts>)...};
    } else {
      return joined;
    }
  }();

 public:
  static constexpr std::uint64_t variants = variants_for(joined) | variants_for(split);

  /// Where the blocks of g start. The terms hold only while that stays the same.
  using Layout = std::array<Index, blocks + 1>;

  static Layout layout(P& problem) {
    return PartsOf<FunctionG<P>>::starts(problem.g, problem.map.rows());
  }

  static std::unique_ptr<ErasedTerms<Scalar>> terms_of(P& problem) {
    const Layout starts = layout(problem);
    const auto tops = PartsOf<MapM<P>>::starts(problem.map, problem.map.rows());
    bool splits = false;
    if constexpr (may_split) splits = starts == tops;
    const Index cols = problem.map.cols();
    auto terms = std::make_unique<ErasedTerms<Scalar>>(splits ? TermList(split) : TermList(joined),
                                                       cols, problem.equilibrate);
    add_function<0>(*terms, 0, problem.f, cols);
    const auto functions = PartsOf<FunctionG<P>>::of(problem.g);
    [&]<std::size_t... K>(std::index_sequence<K...>) {
      (add_function<K + 1>(*terms, splits ? K + 1 : 1, std::get<K>(functions),
                           starts[K + 1] - starts[K]),
       ...);
    }(std::index_sequence_for<Blocks...>{});
    auto maps = PartsOf<MapM<P>>::of(problem.map);
    for_each_part(maps, [&](auto& map, std::size_t k) {
      add_parts(*terms, terms->stated[splits ? k + 1 : 1], map, tops[k + 1] - tops[k]);
    });
    return terms;
  }

 private:
  template <std::size_t K>
  static constexpr Needs needs(bool inside) {
    constexpr std::size_t in_joined = K == 0 ? 0 : 1;
    return Always | needs_of(joined, in_joined, inside) |
           needs_of(split, may_split ? K : in_joined, inside);
  }

  /// Adds function K to term k. Function 0 is f, and the others are the blocks of g.
  template <std::size_t K, class F>
  static void add_function(ErasedTerms<Scalar>& terms, std::size_t k, F& f, Index size) {
    terms.add_function(terms.stated[k], new FunctionAdaptor<Scalar, F&, needs<K>(false)>(f),
                       erased_offers<Scalar, F>(), size);
    if constexpr (Openable<F, Scalar>) {
      if (!terms.offers[k].opens) return;
      auto& inner = Composite<F>::map(f);
      using Outer = FunctionAdaptor<Scalar, decltype(Composite<F>::function(f)), needs<K>(true)>;
      terms.add_function(terms.opened[k], new Outer(Composite<F>::function(f)),
                         terms.offers[k].inner_function, inner.rows());
      add_map(terms, terms.opened[k], inner, inner.rows());
    }
  }

  template <LinearMap<Scalar> M>
  static void add_map(ErasedTerms<Scalar>& terms, ErasedTerm<Scalar>& term, [[maybe_unused]] M& map,
                      Index rows) {
    MapModel<Scalar>* model = nullptr;
    constexpr bool with_spectrum =
        HasGramSpectrum<M, Scalar> && (needs_spectra(joined) || needs_spectra(split));
    if constexpr (!IdentityMap<M>) model = new MapAdaptor<Scalar, M, with_spectrum>(map);
    terms.add_map(term, model, StackOffers::of(erased_map_offers<Scalar, M>()), rows);
  }

  template <LinearMap<Scalar> M>
  static void add_parts(ErasedTerms<Scalar>& terms, ErasedTerm<Scalar>& term, M& map, Index rows) {
    if constexpr (stack_offers<Scalar, M>.parts == 1) {
      add_map(terms, term, map, rows);
    } else {
      auto parts = PartsOf<M>::of(map);
      const auto tops = PartsOf<M>::starts(map, rows);
      for_each_part(parts, [&](auto& part, std::size_t k) {
        add_parts(terms, term, part, tops[k + 1] - tops[k]);
      });
    }
  }
};

}  // namespace defbal::detail
