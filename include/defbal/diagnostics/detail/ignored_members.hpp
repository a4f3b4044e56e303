#pragma once

#include <concepts>
#include <type_traits>
#include <utility>

#include "defbal/core/concepts.hpp"
#include "defbal/core/deadline.hpp"
#include "defbal/core/gram_spectrum.hpp"

// Finds the members that have a name which the library looks for, and another signature. Only
// check_operator reports them, since a valid program may mean something else by the name.
namespace defbal::detail {

template <class T>
concept HasCallOperator = std::is_class_v<T> && requires { &T::operator(); };

/// A member function, or a member that holds a lambda. Other data may have any name.
template <class Member, class Class>
  requires std::is_function_v<Member> || HasCallOperator<Member>
void require_callable(Member Class::* member);
template <class Function>
  requires std::is_function_v<Function>
void require_callable(Function* static_member);

/// Templates and overloads have no address, so they are tried with the likely arguments.
template <class Member, class F, class Scalar, class In = VectorIn<Scalar>&,
          class Out = VectorOut<Scalar>&>
concept TakesOtherArguments =
    // NOLINTBEGIN(misc-redundant-expression): it overlooks the template arguments.
    Member::template takes<F, In> || Member::template takes<F, In, Out> ||
    Member::template takes<F, In, Scalar> || Member::template takes<F, In, Scalar, Out> ||
    Member::template takes<F, In, In, Out> || Member::template takes<F, In, Scalar, In, Out>;
// NOLINTEND(misc-redundant-expression)

template <class Member, class F, class Scalar>
concept IsIgnored = !Member::template is_usable<F, Scalar> &&
                    (Member::template is_declared<F> || TakesOtherArguments<Member, F, Scalar>);

// A macro, since the name of a member cannot be an argument of a template.
#define DEFBAL_MEMBER(name, expected, ...)                                              \
  struct name {                                                                         \
    static constexpr const char* spelling = #name;                                      \
    static constexpr const char* signature = expected;                                  \
    template <class F, class Scalar>                                                    \
    static constexpr bool is_usable =                                                   \
        requires(F& f, const F& const_f, Index i, Scalar t, VectorIn<Scalar> v,         \
                 VectorOut<Scalar> out) { __VA_ARGS__; };                               \
    template <class F>                                                                  \
    static constexpr bool is_declared = requires { require_callable(&F::name); };       \
    template <class F, class... Arguments>                                              \
    static constexpr bool takes = requires(F& f, Arguments... all) { f.name(all...); }; \
  }

namespace member {

DEFBAL_MEMBER(prox, "(v, step, out)", requires HasProx<F, Scalar>);
DEFBAL_MEMBER(argmin, "(v, c, out)", requires HasArgmin<F, Scalar>);
DEFBAL_MEMBER(value, "(x), and return a number", requires HasValue<F, Scalar>);
DEFBAL_MEMBER(size, "() const, and return an Index", Index{const_f.size()});
DEFBAL_MEMBER(gradient, "(x, out)", requires HasGradient<F, Scalar>);
DEFBAL_MEMBER(hessian, "(x), and return a matrix or a map", f.hessian(v).rows());
DEFBAL_MEMBER(curvature, "(), and return a number", requires HasCurvature<F>);
DEFBAL_MEMBER(prox_derivative, "(v, step, direction, out)", requires HasProxDerivative<F, Scalar>);
DEFBAL_MEMBER(prox_diagonal, "(v, step, out)", requires HasProxDiagonal<F, Scalar>);
DEFBAL_MEMBER(entry_prox, "(i, v, step) const, and return a number",
              t = const_f.entry_prox(i, t, t));
DEFBAL_MEMBER(entry_prox_derivative, "(i, v, step) const, and return a number",
              t = const_f.entry_prox_derivative(i, t, t));
DEFBAL_MEMBER(entry_shape, "(i, z) const, and return a Shape",
              requires std::same_as<decltype(const_f.entry_shape(i, t)), Shape<Scalar>>);
DEFBAL_MEMBER(set_deadline, "(const Deadline&)", f.set_deadline(std::declval<const Deadline&>()));
DEFBAL_MEMBER(apply, "(x, out)", f.apply(v, out));
DEFBAL_MEMBER(apply_adjoint, "(y, out)", f.apply_adjoint(v, out));
DEFBAL_MEMBER(matrix, "() const, and return an Eigen matrix", requires ExplicitMap<F>);
DEFBAL_MEMBER(solve_normal, "(a, c, rhs, out)", requires HasNormalSolve<F, Scalar>);
DEFBAL_MEMBER(gram_spectrum, "(), and return a GramSpectrum", requires HasGramSpectrum<F, Scalar>);

}  // namespace member

#undef DEFBAL_MEMBER

template <class... Members>
struct MemberList {
  template <class F, class Scalar>
  static constexpr bool any_ignored = (IsIgnored<Members, F, Scalar> || ...);

  /// Calls report(member) for each that F has with another signature.
  template <class F, std::floating_point Scalar, std::copy_constructible Report>
  static void for_each_ignored(Report report) {
    const auto check = [&]<class Member>([[maybe_unused]] Member member) {
      if constexpr (IsIgnored<Member, F, Scalar>) report(member);
    };
    (check(Members{}), ...);
  }
};

using FunctionMembers =
    MemberList<member::prox, member::argmin, member::value, member::size, member::gradient,
               member::hessian, member::curvature, member::prox_derivative, member::prox_diagonal,
               member::entry_prox, member::entry_prox_derivative, member::entry_shape,
               member::set_deadline>;
using MapMembers = MemberList<member::apply, member::apply_adjoint, member::matrix,
                              member::solve_normal, member::gram_spectrum>;

}  // namespace defbal::detail
