#pragma once

#include <array>
#include <concepts>
#include <cstddef>
#include <tuple>
#include <type_traits>
#include <utility>

#include "defbal/core/detail/for_each_entry.hpp"
#include "defbal/core/detail/map_work.hpp"
#include "defbal/core/detail/matrix_map.hpp"
#include "defbal/core/identity.hpp"
#include "defbal/linear/detail/block_assembly.hpp"
#include "defbal/linear/detail/parts.hpp"
#include "defbal/linear/detail/product_sizes.hpp"
#include "defbal/linear/detail/spectrum_sum.hpp"

namespace defbal {

namespace detail {

template <class M>
concept ExplicitOrIdentity = ExplicitMap<M> || std::derived_from<M, Identity>;

template <class M>
concept GivesDenseMatrix = requires(const M& m) {
  { m.matrix() } -> DenseMatrix;
};

/// Lets `solve` read a Stack part by part.
template <class T>
struct PartsOf;

}  // namespace detail

/// Maps on top of one another: x -> (M_1 x, ..., M_k x). A part is an Eigen matrix, Identity or any
/// LinearMap. A named matrix is viewed, so it must outlive the stack.
///
///     Stack M{A, Identity{}, Differences1D{n}};
template <class... Maps>
  requires(sizeof...(Maps) > 0 && detail::MapsOfOneScalar<Maps...>)
class Stack {
  static constexpr std::size_t identities = (std::size_t{std::derived_from<Maps, Identity>} + ...);

 public:
  using Scalar = detail::ScalarOfParts<Maps...>;
  static constexpr bool is_implicit = (detail::ImplicitMap<Maps> || ...);

  template <class... Sources>
    requires(sizeof...(Sources) == sizeof...(Maps) &&
             (std::derived_from<Maps, detail::MapOf<Sources>> && ...))
  explicit Stack(Sources&&... sources)
      : parts_(detail::as_map("a part of Stack", std::forward<Sources>(sources))...) {
    detail::for_each_part(parts_, [this](auto& part, std::size_t k) {
      if (part.cols() != cols_ && part.cols() != any_size && cols_ != any_size) {
        detail::reject_formatted(
            "the number of columns of part %td of Stack is %td, but that of the parts above is %td",
            Index(k), Index(part.cols()), cols_);
      }
      if (cols_ == any_size) cols_ = part.cols();
    });
    if (cols_ == any_size) detail::reject("no part of Stack has a size: write Identity{n}");
    detail::for_each_part(parts_, [this](auto& part, std::size_t k) {
      tops_[k + 1] = tops_[k] + (part.rows() == any_size ? cols_ : part.rows());
    });
    term_.resize(cols_);
  }

  Index rows() const { return tops_.back(); }
  Index cols() const { return cols_; }

  void apply(VectorIn<Scalar> x, VectorOut<Scalar> out) {
    detail::require_product_sizes(rows(), cols(), x.size(), out.size());
    detail::for_each_part(parts_, [&](auto& part, std::size_t k) {
      VectorOut<Scalar> block = out.segment(tops_[k], height(k));
      part.apply(x, block);
    });
  }

  void apply_adjoint(VectorIn<Scalar> y, VectorOut<Scalar> out) {
    detail::require_product_sizes(rows(), cols(), out.size(), y.size());
    VectorOut<Scalar> term = term_;
    detail::for_each_part(parts_, [&](auto& part, std::size_t k) {
      const VectorIn<Scalar> block = y.segment(tops_[k], height(k));
      part.apply_adjoint(block, k == 0 ? out : term);
      if (k > 0) out += term;
    });
  }

  /// It counts the entries that `for_each_entry` visits.
  detail::MapWork work() const {
    detail::MapWork sum;
    detail::for_each_part(parts_, [&]<class Part>(const Part& part, std::size_t /*k*/) {
      const detail::MapWork own = std::derived_from<Part, Identity>
                                      ? detail::work_of(Identity(cols_))
                                      : detail::work_of(part);
      sum = {sum.product + own.product, sum.entries + own.entries, sum.forming + own.forming};
    });
    return sum;
  }

  /// Built anew by each call: dense if a part is dense, and otherwise sparse.
  auto matrix() const
    requires(detail::ExplicitOrIdentity<Maps> && ...)
  {
    if constexpr ((detail::GivesDenseMatrix<Maps> || ...)) {
      detail::Matrix<Scalar> result(rows(), cols());
      detail::for_each_part(parts_, [&](const auto& part, std::size_t k) {
        result.middleRows(tops_[k], height(k)) = entries(part);
      });
      return result;
    } else {
      detail::BlockAssembly<Scalar> assembly;
      detail::for_each_part(parts_, [&](const auto& part, std::size_t k) {
        assembly.add(tops_[k], 0, entries(part));
      });
      return assembly.matrix(rows(), cols());
    }
  }

  /// How solvers read the entries, as an identity below a dense part would be huge in `matrix`.
  template <std::invocable<Index, Index, Scalar> Visit>
  void for_each_entry(Visit visit) const
    requires(detail::ExplicitOrIdentity<Maps> && ...)
  {
    detail::for_each_part(parts_, [&]<class Part>(const Part& part, std::size_t k) {
      const auto lowered = [&](Index i, Index j, Scalar value) { visit(tops_[k] + i, j, value); };
      if constexpr (std::derived_from<Part, Identity>) {
        detail::for_each_entry(Identity(cols_), lowered);
      } else {
        detail::for_each_entry(part, lowered);
      }
    });
  }

  /// out = (a I + c M'M)^-1 rhs, if one part has such a solve and the others are Identity.
  void solve_normal(Scalar a, Scalar c, VectorIn<Scalar> rhs, VectorOut<Scalar> out)
    requires(identities + 1 == sizeof...(Maps) && (HasNormalSolve<Maps, Scalar> || ...))
  {
    detail::for_each_part(parts_, [&]<class Part>(Part& part, std::size_t /*k*/) {
      if constexpr (HasNormalSolve<Part, Scalar>)
        part.solve_normal(a + identities * c, c, rhs, out);
    });
  }

  /// The sum of those of the parts, if each has one or is Identity.
  GramSpectrum<Scalar> gram_spectrum()
    requires(identities < sizeof...(Maps) &&
             identities + (std::size_t{HasGramSpectrum<Maps, Scalar>} + ...) == sizeof...(Maps))
  {
    GramSpectrum<Scalar> sum;
    detail::for_each_part(parts_, [&]<class Part>(Part& part, std::size_t /*k*/) {
      if constexpr (HasGramSpectrum<Part, Scalar>)
        detail::add_spectrum(sum, part.gram_spectrum(), cols_);
    });
    for (Scalar& eigenvalue : sum.eigenvalues) eigenvalue += identities;
    return sum;
  }

 private:
  friend struct detail::PartsOf<Stack>;

  Index height(std::size_t k) const { return tops_[k + 1] - tops_[k]; }

  template <detail::ExplicitMap Part>
  decltype(auto) entries(const Part& part) const {
    return part.matrix();
  }
  auto entries(const Identity& /*part*/) const { return Vector<Scalar>::Ones(cols_).asDiagonal(); }

  std::tuple<Maps...> parts_;
  std::array<Index, sizeof...(Maps) + 1> tops_{};
  Index cols_ = any_size;
  Vector<Scalar> term_;
};

template <class... Sources>
Stack(Sources&&...) -> Stack<detail::MapOf<Sources>...>;

namespace detail {

/// Tells a Stack its scalar type, where no other part would.
template <std::floating_point Real>
struct IdentityIn : Identity {
  using Scalar = Real;
  explicit IdentityIn(Identity identity) : Identity(identity) {}
};

template <std::floating_point Scalar, class... Maps>
using StackIn =
    Stack<std::conditional_t<std::same_as<Maps, Identity> && !std::same_as<Scalar, double>,
                             IdentityIn<Scalar>, Maps>...>;

}  // namespace detail
}  // namespace defbal
