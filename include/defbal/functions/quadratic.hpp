#pragma once

#include <utility>

#include "defbal/core/detail/map_work.hpp"
#include "defbal/core/detail/revision.hpp"
#include "defbal/core/detail/unshared_pointer.hpp"
#include "defbal/functions/detail/arguments.hpp"
#include "defbal/functions/detail/last_argument.hpp"
#include "defbal/linear/detail/convexity.hpp"
#include "defbal/linear/detail/quadratic_update.hpp"
#include "defbal/linear/detail/shifted_inverse.hpp"

namespace defbal {

/// 1/2 x'Px + <q, x> + r. P is symmetric (both triangles stored) and positive semidefinite: an
/// Eigen dense or sparse matrix, or a LinearMap. A named P is viewed: after changing it, call
/// `set_hessian`.
///
///     Problem qp{Quadratic{P, q}, Box{lower, upper}, M};
template <std::floating_point Real, LinearMap<Real> Map>
class Quadratic {
 public:
  using Scalar = Real;
  template <class P>
  using XUpdate = detail::QuadraticUpdate<P>;

  template <class Source>
    requires std::same_as<detail::MapOf<Source>, Map>
  Quadratic(Source&& P, VectorIn<Scalar> q, double r = 0)
      : P_(detail::as_map("P", std::forward<Source>(P))), r_(static_cast<Scalar>(r)) {
    detail::require_size("the number of rows of P", P_.rows(), "that of its columns", P_.cols());
    detail::require_positive("the size of P", static_cast<double>(P_.rows()));
    detail::require_finite_number("r of Quadratic", r);
    set_linear_term(q);
    require_convex(P_);
    check_.reset();  // Only a P that changes is worth its memory.
  }

  /// Replaces P by one of the same type and size, or says that the viewed one has changed.
  template <class Source>
    requires std::same_as<detail::MapOf<Source>, Map>
  void set_hessian(Source&& P) {
    Map map = detail::as_map("P", std::forward<Source>(P));
    detail::require_size("the number of rows of the new P", map.rows(), "that of the old", size());
    detail::require_size("the number of columns of the new P", map.cols(), "that of the old",
                         size());
    require_convex(map);
    P_ = std::move(map);
    curvature_ = -1;
    revision_.advance();
    inverse_.forget();
    last_.forget();
  }

  void set_linear_term(VectorIn<Scalar> q) {
    detail::require_size("the size of q", q.size(), "that of P", size());
    detail::require_finite("q", q);
    q_ = q;
    product_.resize(size());
  }
  Index size() const { return P_.rows(); }
  /// For a prox by conjugate gradients.
  void set_deadline(const Deadline& deadline) { inverse_.set_deadline(deadline); }

  Scalar value(VectorIn<Scalar> x) {
    detail::require_argument_size(x.size(), size());
    last_.forget();
    P_.apply(x, VectorOut<Scalar>(product_));
    last_.remember(x);
    return x.dot(product_ / 2 + q_) + r_;
  }

  void gradient(VectorIn<Scalar> x, VectorOut<Scalar> out) {
    detail::require_argument_size(x.size(), size());
    if (last_.was(x)) {
      out = product_;
    } else if (x.isZero(0)) {
      out.setZero();
    } else {
      P_.apply(x, out);
    }
    out += q_;
  }

  Map& hessian(VectorIn<Scalar> /*x*/) { return P_; }

  /// The mean eigenvalue of P.
  Scalar curvature() {
    // A user's own map may change between solves.
    if (curvature_ < 0 || !detail::holds_matrix<Map>)
      curvature_ = detail::mean_eigenvalue(P_, work_, solution_);
    return curvature_;
  }

  void prox(VectorIn<Scalar> v, Scalar step, VectorOut<Scalar> out)
    requires detail::Stored<Map>
  {
    detail::require_argument_size(v.size(), size());
    work_ = v / step - q_;
    solve(v, step, out);
  }

  void prox_derivative(VectorIn<Scalar> /*v*/, Scalar step, VectorIn<Scalar> direction,
                       VectorOut<Scalar> out)
    requires detail::Stored<Map>
  {
    detail::require_argument_size(direction.size(), size());
    work_ = direction / step;
    solve(direction, step, out);
  }

 private:
  friend class detail::Revision;

  using Check = detail::ConvexityCheck<detail::PlainEntries<Scalar, detail::storage_of<Map>()>>;

  /// A larger Kronecker or Composition is trusted to be convex, as a matrix-free P is.
  static constexpr double most_checked_bytes = 1e6;

  void require_convex(Map& P) {
    if constexpr (detail::holds_matrix<Map> &&
                  detail::storage_of<Map>() == detail::Storage::dense) {
      const auto view = P.matrix();
      if (P.rows() <= detail::most_for_panel)
        return detail::require_convex(view.data(), P.rows(), view.outerStride(), factor_);
    }
    if constexpr (detail::Stored<Map>) {
      if (detail::forming_cost(P).bytes > most_checked_bytes) return;
      if (!check_) check_.reset(new Check);
      detail::copy_hessian(P, check_->hessian);
      check_->run();
    }
  }

  void solve(VectorIn<Scalar> guess, Scalar step, VectorOut<Scalar> out) {
    solution_ = guess;
    inverse_.solve(P_, 1 / step, work_, solution_);
    out = solution_;
  }

  Map P_;
  Vector<Scalar> q_;
  Scalar r_;
  Scalar curvature_ = -1;
  detail::ShiftedInverse<Scalar, Map> inverse_;
  detail::Revision revision_;
  detail::LastArgument<Scalar> last_;
  detail::Panel<Scalar> factor_;  // Work space for the check of a small P.
  detail::UnsharedPointer<Check> check_;
  Vector<Scalar> product_, work_, solution_;
};

template <class Source, detail::DenseMatrix Q, class... Constant>
Quadratic(Source&&, Q, Constant...) -> Quadratic<detail::RealScalar<Q>, detail::MapOf<Source>>;

}  // namespace defbal
