#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include "defbal/core/detail/fixed_noise.hpp"
#include "defbal/linear/detail/entries.hpp"
#include "defbal/linear/kkt_system.hpp"

namespace defbal {

/// Systems in K = H + c M' diag(weights) M + diag(ridge), for a Hessian and a map of any kind. They
/// go to a KktSystem or, where a term has no entries or the factor would be too large, to conjugate
/// gradients. Pass the same terms to every call, or `forget` in between.
///
/// A singular K gets a diagonal shift. It acts as a proximal term about the guess, so that repeated
/// solves still tend to a solution if there is one.
template <std::floating_point Scalar, class Hessian, LinearMap<Scalar> Map,
          detail::Storage Kind = detail::joint_storage<Hessian, Map>>
class NormalSystem {
 public:
  /// Conjugate gradients end there. The deadline of a solve may also refuse or interrupt
  /// `set_weights` and `factor` by an exception; repeat that call before going on.
  void set_deadline(const Deadline& deadline) {
    deadline_ = deadline;
    iteration_.set_deadline(deadline);
    if constexpr (storage != Storage::none) system_.set_deadline(deadline);
  }

  /// Says that M has new values.
  void forget() { weights_.resize(0); }

  void set_weights(const Hessian& hessian, const Map& map, const Vector<Scalar>& weights) {
    if constexpr (storage != Storage::none) {
      if (weights_.size() == 0) {
        // A Gram matrix reads the entries of its factor even if it is not formed itself.
        if constexpr (requires { hessian.factor(); })
          admit_entries("forming the matrix of A", hessian.factor());
        direct_ = is_modest(hessian, map);
        direct_ ? system_.set_rows(map) : admit_entries("forming the matrix of M", map);
      }
      if (direct_) system_.set_weights(weights);
    }
    weights_ = weights;
    is_identity_ = detail::offers_of_map<Scalar>(map).identity;
  }

  /// An empty ridge stands for zero.
  void factor(const Hessian& hessian, const Map& map, Scalar c, const Vector<Scalar>& ridge = {}) {
    c_ = c;
    ridge_ = ridge;
    if (ridge.size() == 0) ridge_.setZero(map.cols());
    if constexpr (storage != Storage::none) {
      if (direct_) set_hessian(hessian);
      direct_ = direct_ && system_.is_direct();
      if (direct_) return factor_directly();
      deadline_.admit("an iterative solve", detail::iteration_cost(detail::work_of(map).product));
      if constexpr (!requires { hessian.is_modest(); })
        admit_entries("forming the Hessian", hessian);
      Vector<Scalar> diagonal = diagonal_of(hessian) + ridge_;
      detail::for_each_entry(map, [&](Index i, Index j, Scalar value) {
        diagonal[j] += c * weights_[i] * value * value;
      });
      iteration_.set_diagonal(diagonal);
      set_shift(diagonal, least_share());
    }
    // An iteration cannot tell whether K is singular.
    shifted_ = may_be_singular();
    shift_is_due_ = shifted_ && storage == Storage::none;
  }

  /// Whether `factor` has factored K, rather than left it to an iteration.
  bool is_direct() const { return direct_; }

  /// x = K^-1 x by that factor alone, unrefined, as a preconditioner needs it.
  void apply_factor(Vector<Scalar>& x) {
    multipliers_.resize(0);
    system_.solve_in_place(x, multipliers_);
  }

  /// Solves Kx = rhs from the guess x. An iteration stops at this reduction of its residual.
  template <class SameHessian>
  void solve(SameHessian& hessian, Map& map, const Vector<Scalar>& rhs, double reduction,
             Vector<Scalar>& x) {
    const auto product = [&](const Vector<Scalar>& v, Vector<Scalar>& out) {
      image_.resize(map.rows());
      term_.resize(map.cols());
      map.apply(VectorIn<Scalar>(v), VectorOut<Scalar>(image_));
      image_.array() *= weights_.array();
      map.apply_adjoint(VectorIn<Scalar>(image_), VectorOut<Scalar>(term_));
      detail::multiply<Scalar>(hessian, v, out);
      out += c_ * term_ + ridge_.cwiseProduct(v);
      if (shifted_) out += shift_.cwiseProduct(v);
    };
    rhs_ = rhs;
    if (std::exchange(shift_is_due_, false)) {
      pull_.resize(x.size());
      detail::FixedNoise().fill(pull_);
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
      if (!shifted_ || shift_.allFinite()) solve_directly(x);
      if (!system_.is_eliminated()) {
        error_.resize(x.size());
        product(x, error_);
        error_ -= rhs_;
      }
    }
    if (shifted_) pull_ -= shift_.cwiseProduct(x);
  }

  /// Adds Kx - rhs of the last solve.
  void add_error(Vector<Scalar>& s) const {
    if (!direct_) {
      s += iteration_.error();
    } else if constexpr (storage != Storage::none) {
      if (!system_.is_eliminated()) s += error_;
    }
    if (shifted_) s += pull_;
  }

 private:
  using Storage = detail::Storage;
  static constexpr Storage storage = Kind;
  /// The products of a longer row with itself would cost more than keeping it.
  static constexpr Index longest_folded_row = 16;

  static bool is_modest(const Hessian& hessian, const Map& map) {
    if constexpr (requires { hessian.is_modest(); }) {
      if (!hessian.is_modest()) return false;
    }
    // Wide dense rows need a diagonal H to stay cheap.
    const detail::MapOffers& own = detail::offers_of_map<Scalar>(hessian);
    const bool fills = storage == Storage::dense && own.storage == Storage::sparse && !own.diagonal;
    return !fills || map.cols() <= (std::max)(detail::modest_size, 2 * map.rows());
  }

  template <class Operand>
  void admit_entries(const char* what, const Operand& operand) const {
    if (detail::offers_of_map<Scalar>(operand).implicit)
      deadline_.admit(what, detail::forming_cost(operand));
  }

  void set_hessian(const Hessian& hessian) {
    // A dense Hessian is neither formed nor copied unless its factor is admitted too.
    detail::Cost cost = detail::forming_cost(hessian);
    if (detail::offers_of_map<Scalar>(hessian).storage == Storage::dense)
      cost = cost + detail::dense_factor_cost<Scalar>(ridge_.size(), 0, false);
    deadline_.admit("factoring the Hessian", cost);
    if constexpr (requires { hessian.form(deadline_); }) hessian.form(deadline_);
    if constexpr (detail::Erased<Hessian>) {
      detail::SparseOrDense<Scalar> entries;
      hessian.copy_to(entries);
      if constexpr (storage == Storage::dense) {
        if (auto* dense = std::get_if<1>(&entries)) return system_.set_hessian(*dense);
      }
      system_.set_hessian(std::get<0>(entries));
    } else {
      system_.set_hessian(detail::plain_entries<Scalar>(hessian));
    }
  }

  static Vector<Scalar> diagonal_of(const Hessian& hessian) {
    if constexpr (requires { hessian.is_modest(); }) {
      return hessian.diagonal();
    } else {
      return detail::plain_entries<Scalar>(hessian).diagonal();
    }
  }

  bool may_be_singular() const { return !is_identity_ && ridge_.isZero(0); }
  static double least_share() { return std::pow(detail::epsilon<Scalar>, 2.0 / 3); }

  void set_shift(const Vector<Scalar>& diagonal, double share) {
    const Scalar fallback = diagonal.maxCoeff() > 0 ? diagonal.maxCoeff() : c_;
    shift_ = diagonal;
    for (Scalar& entry : shift_)
      entry = static_cast<Scalar>(share) * (entry > 0 ? entry : fallback);
  }

  void factor_directly() {
    shift_.setZero(ridge_.size());
    const auto factors = [&] { return system_.factor(c_, shift_ + ridge_); };
    shifted_ = !factors();
    if (!shifted_ && !may_be_singular()) return;
    const Vector<Scalar> diagonal = system_.normal_diagonal(c_) + ridge_;
    shifted_ = shifted_ || hides_null_space(diagonal);
    if (!shifted_) return;
    for (double share = least_share(); share < 0.01; share *= 30) {
      set_shift(diagonal, share);
      if (factors()) return;
    }
    shift_.setConstant(detail::not_a_number<Scalar>);  // K is indefinite or overflowed.
  }

  void solve_directly(Vector<Scalar>& x) {
    if (system_.is_eliminated()) return apply_factor(x);
    error_ = x;
    image_.setZero(weights_.size());
    system_.solve(error_, image_, 100 * detail::epsilon<Scalar>, x, multipliers_);
  }

  /// Rounding can leave a singular K with fair pivots. A step of inverse iteration finds it out.
  bool hides_null_space(const Vector<Scalar>& diagonal) {
    detail::FixedNoise noise;
    Vector<Scalar> probe = diagonal;
    for (Scalar& entry : probe) entry = std::sqrt(entry) * static_cast<Scalar>(noise());
    term_ = probe;
    solve_directly(term_);
    probe -= detail::least_pivot<Scalar> * diagonal.cwiseProduct(term_);
    return !(term_.dot(probe) > 0);
  }

  struct NoSystem {
    explicit NoSystem(Index /*longest_folded_row*/) {}
  };

  Vector<Scalar> weights_, ridge_;
  Scalar c_ = 1;
  bool is_identity_ = false;
  bool direct_ = false;
  bool shifted_ = false;
  bool shift_is_due_ = false;  // Without entries, it takes a product to size the shift.
  std::conditional_t<storage == Storage::none, NoSystem,
                     KktSystem<detail::PlainEntries<Scalar, storage>>>
      system_{longest_folded_row};
  Vector<Scalar> shift_;
  Deadline deadline_;
  detail::ConjugateGradient<Scalar> iteration_;
  Vector<Scalar> rhs_, pull_, image_, term_, error_, multipliers_;
};

}  // namespace defbal
