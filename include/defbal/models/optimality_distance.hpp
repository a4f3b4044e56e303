#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include "defbal/core/options.hpp"
#include "defbal/linear/detail/gram.hpp"

namespace defbal {

/// The paper's measure for the LASSO: the distance, in the largest entry, from 0 to the
/// subdifferential of 1/2 |Ax - b|^2 + nu |x|_1. It also serves as a stopping test, at z.
///
///     OptimalityDistance distance{A, b, nu};
///     auto result = solver.solve({.stopping_test = distance.at_most(1e-6)});
template <std::floating_point Scalar, detail::ExplicitMap Map>
class OptimalityDistance {
 public:
  template <detail::EigenMatrix Source>
  OptimalityDistance(Source&& A, VectorIn<Scalar> b, double nu)
      : gram_(detail::as_map("A", std::forward<Source>(A)), false),
        b_(b),
        nu_(static_cast<Scalar>(nu)),
        residual_(b.size()),
        gradient_(gram_.cols()) {
    detail::require_size("the size of b", b.size(), "the number of rows of A", map().rows());
    detail::require_finite("b", b);
    detail::require_non_negative("nu", nu);
  }

  Scalar operator()(VectorIn<Scalar> x) {
    set_residual(x);
    map().apply_adjoint(residual_, gradient_);
    return largest_violation(x);
  }

  /// As in the paper, the test is made after each multiplier update. It is also made now and then
  /// within a long subproblem, which need not end once p is optimal, and when little is left to do.
  auto at_most(double tolerance) const {
    detail::require_positive("the tolerance of the optimality distance", tolerance);
    return [distance = *this, tolerance](const Iterate<Scalar>& at) mutable {
      const bool due = at.rho || at.subproblem_steps % 500 == 0 || at.primal_residual == 0 ||
                       at.primal_residual + at.dual_residual < 1e-3 * tolerance;
      return due && !distance.surely_exceeds(at.z, tolerance) && distance(at.z) <= tolerance;
    };
  }

 private:
  static constexpr bool dense = detail::storage_of<Map>() == detail::Storage::dense;

  const Map& map() const { return gram_.factor(); }

  void set_residual(VectorIn<Scalar> x) {
    detail::require_size("the size of x", x.size(), "the number of columns of A", map().cols());
    if constexpr (Map::Plain::IsRowMajor) {
      map().apply(x, residual_);
    } else {
      residual_.setZero();
      for (Index j = 0; j < x.size(); ++j) {
        if (x[j] != 0) residual_ += x[j] * map().matrix().col(j);
      }
    }
    residual_ -= b_;
  }

  Scalar violation(Scalar x, Scalar gradient) const {
    return x == 0 ? std::abs(gradient) - nu_ : std::abs(gradient + std::copysign(nu_, x));
  }

  Scalar largest_violation(VectorIn<Scalar> x) const {
    if (!gradient_.allFinite()) return detail::infinity<Scalar>;
    Scalar largest = 0;
    for (Index j = 0; j < x.size(); ++j)
      largest = (std::max)(largest, violation(x[j], gradient_[j]));
    return largest;
  }

  /// Most points fail on their support, or by the Gram matrix, without a pass over A.
  bool surely_exceeds(VectorIn<Scalar> x, double tolerance) {
    if constexpr (dense) {
      const auto A = map().matrix();
      if (A.cols() <= A.rows()) {
        if (correlations_.size() == 0) correlations_ = A.transpose() * b_;
        gradient_.noalias() = gram_.matrix() * x;
        gradient_ -= correlations_;
        const Scalar rounding = 100 * detail::epsilon<Scalar> * correlations_.norm();
        return largest_violation(x) > tolerance + rounding;
      }
      set_residual(x);
      for (Index j = 0; j < x.size(); ++j) {
        if (x[j] != 0 && violation(x[j], A.col(j).dot(residual_)) > tolerance) return true;
      }
    }
    return false;
  }

  detail::Gram<Scalar, Map> gram_;
  Vector<Scalar> b_;
  Scalar nu_;
  Vector<Scalar> residual_, gradient_, correlations_;
};

template <detail::EigenMatrix Source, detail::DenseMatrix B>
OptimalityDistance(Source&&, B, double)
    -> OptimalityDistance<typename B::Scalar, detail::MapOf<Source>>;

}  // namespace defbal
