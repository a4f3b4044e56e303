#pragma once

#include <concepts>
#include <utility>

#include "defbal/core/concepts.hpp"
#include "defbal/core/deadline.hpp"

namespace defbal::detail {

template <class F>
concept HasSize = requires(const F& f) { Index{f.size()}; };

template <class F, class Scalar>
concept HasEntryValue = requires(const F& f, Index i, Scalar x) { f.entry_value(i, x); };

/// What the rules that wrap one function share.
template <std::move_constructible F, std::floating_point Real>
class Rule {
 public:
  using Scalar = Real;

  static constexpr bool diagonal_plus_low_rank = DiagonalPlusLowRank<F, Scalar>;

  /// The wrapped function, for changing its weights between solves.
  F& function() { return f_; }
  const F& function() const { return f_; }

  Index size() const
    requires HasSize<F>
  {
    return f_.size();
  }

  void set_deadline(const Deadline& deadline) { detail::set_deadline(f_, deadline); }

  void level_blocks(VectorOut<Scalar> values) const
    requires Blockwise<F, Scalar>
  {
    f_.level_blocks(values);
  }

  void list_cones(Index start, Index size, ConeList<double>& list) const
    requires Conic<F, Scalar>
  {
    f_.list_cones(start, size, list);
  }

 protected:
  explicit Rule(F f) : f_(std::move(f)) {}

  F f_;
};

}  // namespace defbal::detail
