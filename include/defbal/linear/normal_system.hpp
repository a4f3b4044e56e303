#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <type_traits>

#include "defbal/linear/conjugate_gradient.hpp"
#include "defbal/linear/dense_cholesky.hpp"
#include "defbal/linear/entries.hpp"
#include "defbal/linear/sparse_cholesky.hpp"

namespace defbal::detail {

/// Systems in K = H + c M' diag(weights) M + ridge I, for a positive semidefinite H. They are
/// solved by dense Cholesky, by sparse LDL' or, where a term has no entries or the factor would be
/// too large, by conjugate gradients. The terms are not kept: pass the same ones to every call.
template <std::floating_point Scalar, std::destructible Hessian, LinearMap<Scalar> Map>
class NormalSystem {
 public:
  void set_weights(const Hessian& hessian, const Map& map, const Vector<Scalar>& weights) {
    if constexpr (storage != Storage::none) {
      const auto& rows = entries_of<Scalar>(map);
      if (weights_.size() == 0) direct_ = is_modest(hessian, rows);
      if (direct_) weighted_gram(rows, weights, gram_);
    }
    weights_ = weights;
  }

  void factor(const Hessian& hessian, const Map& map, Scalar c, Scalar ridge = 0) {
    c_ = c;
    ridge_ = ridge;
    if constexpr (storage != Storage::none) {
      if (direct_) direct_ = factor_directly(entries_of<Scalar>(hessian));
      if (direct_) return;
      Vector<Scalar> diagonal = c * gram_diagonal(entries_of<Scalar>(map), weights_);
      diagonal.array() += diagonal_of(hessian).array() + ridge;
      iteration_.set_diagonal(diagonal);
    }
  }

  /// Solves Kx = rhs from the guess x. An iteration stops at this reduction of its residual.
  template <std::destructible SameHessian>
  void solve(SameHessian& hessian, Map& map, const Vector<Scalar>& rhs, double reduction,
             Vector<Scalar>& x) {
    if constexpr (storage != Storage::none) {
      if (direct_) return solve_directly(rhs, x);
    }
    image_.resize(map.rows());
    term_.resize(map.cols());
    const auto product = [&](const Vector<Scalar>& v, Vector<Scalar>& out) {
      map.apply(VectorIn<Scalar>(v), VectorOut<Scalar>(image_));
      image_.array() *= weights_.array();
      map.apply_adjoint(VectorIn<Scalar>(image_), VectorOut<Scalar>(term_));
      multiply<Scalar>(hessian, v, out);
      out += c_ * term_ + ridge_ * v;
    };
    iteration_.solve(product, rhs, reduction, x);
  }

  /// Adds Kx - rhs of the last solve.
  void add_error(Vector<Scalar>& s) const {
    if (!direct_) {
      s += iteration_.error();
    } else if (singular_) {
      s += term_;
    }
  }

 private:
  static constexpr Storage storage = std::max(storage_of<Hessian>(), storage_of<Map>());
  using Cholesky =
      std::conditional_t<storage == Storage::sparse, SparseCholesky<Scalar>, DenseCholesky<Scalar>>;
  using Entries = typename Cholesky::Entries;

  template <EigenMatrix Rows>
  static bool is_modest(const Hessian& hessian, const Rows& rows) {
    if constexpr (requires { hessian.is_modest(); }) {
      if (!hessian.is_modest()) return false;
    }
    return storage_of<Hessian>() == Storage::dense || has_modest_gram(rows);
  }

  static Vector<Scalar> diagonal_of(const Hessian& hessian) {
    if constexpr (requires { hessian.is_modest(); }) {
      return hessian.diagonal();
    } else {
      return Entries(entries_of<Scalar>(hessian)).diagonal();
    }
  }

  /// A singular K gets a diagonal shift. It acts as a proximal term about the guess, so that
  /// repeated solves still tend to a solution if there is one.
  template <EigenMatrix HessianEntries>
  bool factor_directly(const HessianEntries& hessian) {
    const Index size = gram_.cols();
    Entries K(hessian);
    K += c_ * gram_;
    K += Eigen::SparseMatrix<Scalar>(Vector<Scalar>::Constant(size, ridge_).asDiagonal());
    if (!cholesky_.analyze(K)) return false;

    shift_.setZero(size);
    singular_ = !cholesky_.factor(K, shift_);
    if (!singular_) return true;
    Vector<Scalar> scale = K.diagonal();
    scale = (scale.array() > 0).select(scale, scale.maxCoeff() > 0 ? scale.maxCoeff() : c_);
    for (double share = std::pow(epsilon<Scalar>, 2.0 / 3); share < 0.01; share *= 30) {
      shift_ = static_cast<Scalar>(share) * scale;
      if (cholesky_.factor(K, shift_)) return true;
    }
    shift_.setConstant(std::numeric_limits<Scalar>::quiet_NaN());  // K is indefinite or overflowed.
    return true;
  }

  void solve_directly(const Vector<Scalar>& rhs, Vector<Scalar>& x) {
    if (!singular_) {
      x = rhs;
      return cholesky_.solve_in_place(x);
    }
    term_ = shift_.cwiseProduct(x);
    x = rhs + term_;
    if (shift_.allFinite()) cholesky_.solve_in_place(x);
    term_ -= shift_.cwiseProduct(x);
  }

  Vector<Scalar> weights_;
  Scalar c_ = 1;
  Scalar ridge_ = 0;
  bool direct_ = false;
  bool singular_ = false;
  Entries gram_;
  Cholesky cholesky_;
  Vector<Scalar> shift_;
  ConjugateGradient<Scalar> iteration_;
  Vector<Scalar> image_, term_;
};

}  // namespace defbal::detail
