#pragma once

#include <utility>

#include "defbal/core/detail/composite.hpp"
#include "defbal/core/detail/revision.hpp"
#include "defbal/functions/detail/arguments.hpp"
#include "defbal/functions/detail/last_argument.hpp"
#include "defbal/functions/detail/squared_distance.hpp"
#include "defbal/linear/detail/convexity.hpp"
#include "defbal/linear/detail/gram.hpp"
#include "defbal/linear/detail/quadratic_update.hpp"
#include "defbal/linear/detail/shifted_inverse.hpp"

namespace defbal {

/// 1/2 |Ax - b|^2. A is an Eigen dense or sparse matrix, Identity or a LinearMap. A named A is
/// viewed: after changing it, call `set_matrix`. The prox forms the smaller of A'A and AA' once,
/// and keeps its factor until the step changes. An A without rows, as one rank's share may be,
/// gives f = 0.
///
///     Problem lasso{LeastSquares{A, b}, L1Norm{nu}};
template <std::floating_point Real, LinearMap<Real> Map>
class LeastSquares {
 public:
  using Scalar = Real;
  template <class P>
  using XUpdate = detail::QuadraticUpdate<P>;

  template <class Source>
    requires std::same_as<detail::MapOf<Source>, Map>
  LeastSquares(Source&& A, VectorIn<Scalar> b)
      : columns_(sized(detail::as_map("A", std::forward<Source>(A)), b.size()), false) {
    detail::require_positive("the number of columns of A", static_cast<double>(size()));
    set_b(b);
  }

  /// Keeps the Gram matrix and its factor.
  void set_b(VectorIn<Scalar> b) {
    detail::require_size("the size of b", b.size(), "the number of rows of A", A().rows());
    detail::require_finite("b", b);
    b_ = b;
    residual_.resize(b.size());
    correlate();
  }

  /// Replaces A by one of the same type and size, or says that the viewed one has changed.
  template <class Source>
    requires std::same_as<detail::MapOf<Source>, Map>
  void set_matrix(Source&& source) {
    Map map = sized(detail::as_map("A", std::forward<Source>(source)), b_.size());
    detail::require_size("the number of rows of the new A", map.rows(), "that of the old",
                         b_.size());
    detail::require_size("the number of columns of the new A", map.cols(), "that of the old",
                         size());
    rows_.set_factor(map);
    columns_.set_factor(std::move(map));
    curvature_ = -1;
    revision_.advance();
    inverse_.forget();
    correlate();
  }

  Index size() const { return columns_.cols(); }
  /// For a prox by conjugate gradients.
  void set_deadline(const Deadline& deadline) { inverse_.set_deadline(deadline); }

  Scalar value(VectorIn<Scalar> x) {
    residual(x);
    last_.remember(x);
    return residual_.squaredNorm() / 2;
  }

  void gradient(VectorIn<Scalar> x, VectorOut<Scalar> out) {
    const bool has_residual = last_.was(x);
    if (x.size() == size() && x.isZero(0)) {
      out = -correlations_;
    } else {
      A().apply_adjoint(VectorIn<Scalar>(has_residual ? residual_ : residual(x)), out);
    }
  }

  const detail::Gram<Scalar, Map>& hessian(VectorIn<Scalar> /*x*/) const { return columns_; }

  /// The mean eigenvalue of A'A.
  Scalar curvature() {
    if (curvature_ >= 0) return curvature_;
    if constexpr (detail::Stored<Map> && !detail::ImplicitMap<Map>) {
      return curvature_ = columns_.diagonal().mean();
    } else {
      return curvature_ = detail::mean_eigenvalue(columns_, rhs_, solution_);
    }
  }

  void prox(VectorIn<Scalar> v, Scalar step, VectorOut<Scalar> out)
    requires detail::Stored<Map>
  {
    solve(v, step, 1, out);
  }

  void prox_derivative(VectorIn<Scalar> /*v*/, Scalar step, VectorIn<Scalar> direction,
                       VectorOut<Scalar> out)
    requires detail::Stored<Map>
  {
    solve(direction, step, 0, out);
  }

 private:
  friend class detail::Revision;
  friend struct detail::Composite<LeastSquares>;

  static Map sized(Map map, Index rows) {
    if constexpr (std::same_as<Map, Identity>) {
      if (map.rows() == any_size) return Identity(rows);
    }
    detail::require_non_negative("the number of rows of A", static_cast<double>(map.rows()));
    return map;
  }

  Map& A() { return columns_.factor(); }

  void correlate() {
    last_.forget();
    correlations_.resize(size());
    A().apply_adjoint(VectorIn<Scalar>(b_), VectorOut<Scalar>(correlations_));
  }

  const Vector<Scalar>& residual(VectorIn<Scalar> x, Scalar b_share = 1) {
    detail::require_argument_size(x.size(), size());
    last_.forget();
    A().apply(x, VectorOut<Scalar>(residual_));
    residual_ -= b_share * b_;
    return residual_;
  }

  /// The prox at v, with b_share * b in place of b.
  void solve(VectorIn<Scalar> v, Scalar step, Scalar b_share, VectorOut<Scalar> out) {
    detail::require_argument_size(v.size(), size());
    const Scalar c = 1 / step;
    if constexpr (detail::IdentityMap<Map>) {
      out = (b_share * b_ + c * v) / (1 + c);
    } else if (b_.size() == 0) {
      out = v;
    } else if (size() <= b_.size()) {
      rhs_ = b_share * correlations_ + c * v;
      solution_ = v;
      inverse_.solve(columns_, c, rhs_, solution_);
      out = solution_;
    } else {
      // v - A' (AA' + cI)^-1 (Av - b)
      solution_.setZero(b_.size());
      inverse_.solve(rows_, c, residual(v, b_share), solution_);
      A().apply_adjoint(VectorIn<Scalar>(solution_), out);
      out = v - out;
    }
  }

  detail::Gram<Scalar, Map> columns_;
  detail::Gram<Scalar, Map> rows_{columns_.factor(), true};
  Vector<Scalar> b_;
  Vector<Scalar> correlations_;  // A'b
  Scalar curvature_ = -1;
  detail::ShiftedInverse<Scalar, detail::Gram<Scalar, Map>> inverse_;
  detail::Revision revision_;
  detail::LastArgument<Scalar> last_;
  Vector<Scalar> residual_, rhs_, solution_;
};

template <class Source, detail::DenseMatrix B>
LeastSquares(Source&&, B) -> LeastSquares<detail::RealScalar<B>, detail::MapOf<Source>>;

template <class Real, class Map>
struct detail::Composite<LeastSquares<Real, Map>> {
  static auto function(LeastSquares<Real, Map>& f) { return SquaredDistance<Real>(f.b_); }
  static Map& map(LeastSquares<Real, Map>& f) { return f.A(); }
};

}  // namespace defbal
