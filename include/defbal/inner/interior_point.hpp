#pragma once

#include "defbal/inner/detail/interior/process.hpp"

namespace defbal {
namespace detail {

template <class P>
concept InteriorProblem = HasHessian<FunctionF<P>, typename P::Scalar> &&
                          ShapedOrConic<FunctionG<P>, typename P::Scalar> && Stored<HessianOf<P>> &&
                          Stored<MapM<P>> && !ScaledProblem<P>::distributed;

}  // namespace detail

/// Predictor-corrector interior-point steps as the inner process. Each solves
///
///     [ hessian f + delta I        M'        ] [dx]
///     [          M          -(1/c + 1/D)     ] [dp],
///
/// where D is the curvature that the barriers on the kinks and bounds of g leave in each row. The
/// penalty makes this quasi-definite, also with dependent rows. A warm start, and a solve that has
/// found its active rows, take full Newton steps with those rows as equations.
///
/// It needs the entries of M and of the Hessian of f. The terms of g must have `entry_shape`, or be
/// ready cones or terms with barriers, whose scaling takes the place of 1/c + 1/D in their rows.
///
///     Solver solver{problem, AdaptiveRelaxation{}, InteriorPoint{}};
struct InteriorPoint {
  SparseFactorization<double> factorization{};

  static constexpr const char* name = "interior";
  template <class P>
  static constexpr bool takes = HasHessian<detail::FunctionF<P>, typename P::Scalar>;

  template <detail::AnyProblem P>
  auto stepper(const Subproblem<P>& /*sub*/) const {
    static_assert(
        detail::InteriorProblem<P>,
        "defbal: InteriorPoint needs g to have entry_shape(i, z) or be a ready cone, f to "
        "be such or have hessian(x), and M and the Hessian to have entries");
    constexpr auto storage = detail::joint_storage<detail::HessianOf<P>, detail::MapM<P>>;
    constexpr bool has_cones = detail::Conic<detail::FunctionG<P>, typename P::Scalar>;
    return detail::interior_process<P, storage, has_cones>(factorization);
  }
};

}  // namespace defbal
