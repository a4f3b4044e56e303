#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <type_traits>
#include <utility>

#include "defbal/core/detail/fixed_noise.hpp"
#include "defbal/linear/detail/conjugate_gradient.hpp"
#include "defbal/linear/detail/dense_cholesky.hpp"
#include "defbal/linear/detail/entries.hpp"
#include "defbal/linear/detail/sparse_cholesky.hpp"

namespace defbal::detail {

/// Systems in K = H + c M' diag(weights) M + ridge I, for a positive semidefinite H. They are
/// solved by dense Cholesky, by sparse LDL' or, where a term has no entries or the factor would be
/// too large, by conjugate gradients. The terms are not kept: pass the same ones to every call.
///
/// A singular K gets a diagonal shift. It acts as a proximal term about the guess, so that repeated
/// solves still tend to a solution if there is one.
template <std::floating_point Scalar, std::destructible Hessian, LinearMap<Scalar> Map>
class NormalSystem {
 public:
  void set_weights(const Hessian& hessian, const Map& map, const Vector<Scalar>& weights) {
    const bool first = weights_.size() == 0;
    weights_ = weights;
    if constexpr (storage != Storage::none) {
      if (first) direct_ = is_modest(hessian);
      if constexpr (!IdentityMap<Map>) {
        const auto& rows = map.matrix();
        if (first && storage_of<Hessian>() != Storage::dense) direct_ &= has_modest_gram(rows);
        if (direct_) weighted_gram(rows, weights, gram_);
      }
    }
  }

  void factor(const Hessian& hessian, const Map& map, Scalar c, Scalar ridge = 0) {
    c_ = c;
    ridge_ = ridge;
    if constexpr (storage != Storage::none) {
      if (direct_) direct_ = factor_directly(entries_of<Scalar>(hessian));
      if (direct_) return;
      Vector<Scalar> diagonal = weights_;
      if constexpr (!IdentityMap<Map>) diagonal = gram_diagonal(map.matrix(), weights_);
      diagonal.array() = c * diagonal.array() + diagonal_of(hessian).array() + ridge;
      iteration_.set_diagonal(diagonal);
      set_shift(diagonal, least_share());
    }
    // An iteration cannot tell whether K is singular.
    shifted_ = may_be_singular();
    shift_is_due_ = shifted_ && storage == Storage::none;
  }

  /// Solves Kx = rhs from the guess x. An iteration stops at this reduction of its residual.
  template <std::destructible SameHessian>
  void solve(SameHessian& hessian, Map& map, const Vector<Scalar>& rhs, double reduction,
             Vector<Scalar>& x) {
    const auto product = [&](const Vector<Scalar>& v, Vector<Scalar>& out) {
      image_.resize(map.rows());
      term_.resize(map.cols());
      map.apply(VectorIn<Scalar>(v), VectorOut<Scalar>(image_));
      image_.array() *= weights_.array();
      map.apply_adjoint(VectorIn<Scalar>(image_), VectorOut<Scalar>(term_));
      multiply<Scalar>(hessian, v, out);
      out += c_ * term_ + ridge_ * v;
      if (shifted_) out += shift_.cwiseProduct(v);
    };
    rhs_ = rhs;
    if (std::exchange(shift_is_due_, false)) {
      pull_.resize(x.size());
      for (FixedNoise noise; Scalar & entry : pull_) entry = static_cast<Scalar>(noise());
      shift_.setZero(x.size());
      product(pull_, rhs_);
      rhs_.setConstant(pull_.dot(rhs_) / pull_.squaredNorm());
      set_shift(rhs_, least_share());
    }
    if (shifted_) {
      pull_ = shift_.cwiseProduct(x);
      rhs_ = rhs + pull_;
    }
    if (!direct_) {
      iteration_.solve(product, rhs_, reduction, x);
    } else if constexpr (storage != Storage::none) {
      x = rhs_;
      if (!shifted_ || shift_.allFinite()) cholesky_.solve_in_place(x);
    }
    if (shifted_) pull_ -= shift_.cwiseProduct(x);
  }

  /// Adds Kx - rhs of the last solve.
  void add_error(Vector<Scalar>& s) const {
    if (!direct_) s += iteration_.error();
    if (shifted_) s += pull_;
  }

 private:
  static constexpr Storage storage = (std::max)(storage_of<Hessian>(), storage_of<Map>());
  using Cholesky =
      std::conditional_t<storage == Storage::sparse, SparseCholesky<Scalar>, DenseCholesky<Scalar>>;
  using Entries = typename Cholesky::Entries;

  static bool is_modest(const Hessian& hessian) {
    if constexpr (requires { hessian.is_modest(); }) {
      return hessian.is_modest();
    } else {
      return true;
    }
  }

  static Vector<Scalar> diagonal_of(const Hessian& hessian) {
    if constexpr (requires { hessian.is_modest(); }) {
      return hessian.diagonal();
    } else {
      using Own = std::conditional_t<storage_of<Hessian>() == Storage::dense, Matrix<Scalar>,
                                     Eigen::SparseMatrix<Scalar>>;
      const Own entries = entries_of<Scalar>(hessian);
      return entries.diagonal();
    }
  }

  bool may_be_singular() const { return !IdentityMap<Map> && ridge_ == 0; }
  static double least_share() { return std::pow(epsilon<Scalar>, 2.0 / 3); }

  void set_shift(const Vector<Scalar>& diagonal, double share) {
    const Scalar fallback = diagonal.maxCoeff() > 0 ? diagonal.maxCoeff() : c_;
    shift_ = diagonal;
    for (Scalar& entry : shift_)
      entry = static_cast<Scalar>(share) * (entry > 0 ? entry : fallback);
  }

  template <EigenMatrix HessianEntries>
  bool factor_directly(const HessianEntries& hessian) {
    const Index size = hessian.cols();
    Entries K(hessian);
    shift_.setConstant(size, ridge_);
    if constexpr (IdentityMap<Map>) {
      shift_ += c_ * weights_;
    } else {
      K += c_ * gram_;
    }
    add_diagonal(shift_, K);
    if (!cholesky_.analyze(K)) return false;

    shift_.setZero(size);
    const Vector<Scalar> diagonal = K.diagonal();
    shifted_ = !cholesky_.factor(K, shift_) || (may_be_singular() && hides_null_space(diagonal));
    if (!shifted_) return true;
    for (double share = least_share(); share < 0.01; share *= 30) {
      set_shift(diagonal, share);
      if (cholesky_.factor(K, shift_)) return true;
    }
    shift_.setConstant(std::numeric_limits<Scalar>::quiet_NaN());  // K is indefinite or overflowed.
    return true;
  }

  /// Rounding can leave a singular K with fair pivots. A step of inverse iteration finds it out.
  bool hides_null_space(const Vector<Scalar>& diagonal) {
    FixedNoise noise;
    Vector<Scalar> probe = diagonal;
    for (Scalar& entry : probe) entry = std::sqrt(entry) * static_cast<Scalar>(noise());
    term_ = probe;
    cholesky_.solve_in_place(term_);
    probe -= least_pivot<Scalar> * diagonal.cwiseProduct(term_);
    return !(term_.dot(probe) > 0);
  }

  Vector<Scalar> weights_;
  Scalar c_ = 1;
  Scalar ridge_ = 0;
  bool direct_ = false;
  bool shifted_ = false;
  bool shift_is_due_ = false;  // Without entries, it takes a product to size the shift.
  Entries gram_;
  Cholesky cholesky_;
  Vector<Scalar> shift_;
  ConjugateGradient<Scalar> iteration_;
  Vector<Scalar> rhs_, pull_, image_, term_;
};

}  // namespace defbal::detail

namespace defbal {
using detail::NormalSystem;
}
