#pragma once

#include <type_traits>
#include <utility>

#include "defbal/core/scaled_problem.hpp"
#include "defbal/linear/detail/map_solved_system.hpp"
#include "defbal/linear/normal_system.hpp"

namespace defbal::detail {

template <AnyProblem P>
using HessianOf = std::remove_cvref_t<decltype(std::declval<FunctionF<P>&>().hessian(
    std::declval<VectorIn<typename P::Scalar>>()))>;

template <std::floating_point Scalar, class Hessian, LinearMap<Scalar> Map>
struct UpdateSystem {
  using type = NormalSystem<Scalar, Hessian, Map>;
};
template <std::floating_point Scalar, class Hessian, LinearMap<Scalar> Map>
  requires(solves_by_maps(map_offers<Scalar, Hessian>, map_offers<Scalar, Map>))
struct UpdateSystem<Scalar, Hessian, Map> {
  using type = MapSolvedSystem<Scalar, Hessian, Map>;
};

/// x = argmin f(x) + c/2 |Mx - v|^2 for a quadratic f, as (H + c M'M) x = c M'v - gradient(0).
/// Naming this class must not instantiate P, since NamesXUpdate tries an invalid one.
/// Without a `System`, it takes the one that suits the types.
template <class P, class System = void>
class QuadraticUpdate {
 public:
  using Scalar = typename P::Scalar;

  static constexpr bool is_solved_by_maps =
      solves_by_maps(map_offers<Scalar, HessianOf<P>>, map_offers<Scalar, MapM<P>>);

  void restart(const Deadline& deadline) {
    started_ = false;
    system_.set_deadline(deadline);
  }

  void minimize(ScaledProblem<P>& problem, const Vector<Scalar>& v, Scalar c, Vector<Scalar>& x) {
    auto&& hessian = problem.f().hessian(VectorIn<Scalar>(x));
    MapM<P>& map = problem.map();
    if (!started_) start(problem, hessian);
    if (std::exchange(c_, 0) != c) system_.factor(hessian, map, c);
    c_ = c;
    problem.apply_adjoint(v, rhs_);
    rhs_ = c * rhs_ - slope_;
    system_.solve(hessian, map, rhs_, reduction, x);
  }

  /// What conjugate gradients or a singular system left undone enters s, so that the acceptance
  /// test and the stopping test stay true.
  void add_error(Vector<Scalar>& s) const { system_.add_error(s); }

 private:
  /// A solve leaves this share of the residual at the previous x, which itself tends to zero.
  static constexpr double reduction = 0.05;

  template <class Hessian>
  void start(ScaledProblem<P>& problem, Hessian& hessian) {
    const Index size = problem.cols();
    slope_.resize(size);
    rhs_.setZero(size);
    problem.f().gradient(VectorIn<Scalar>(rhs_), VectorOut<Scalar>(slope_));

    if constexpr (requires { system_.measure(hessian, problem.map()); }) {
      system_.measure(hessian, problem.map());
      c_ = 0;
    } else {
      renew_system(problem, hessian);
    }
    started_ = true;
  }

  /// Between solves f may have been replaced. The factor is kept if its Hessian was not.
  template <class Hessian>
  void renew_system(ScaledProblem<P>& problem, Hessian& hessian) {
    const Vector<Scalar> probe = Vector<Scalar>::LinSpaced(problem.cols(), 1, 2).cwiseSqrt();
    multiply<Scalar>(hessian, probe, rhs_);
    const bool new_map =
        std::exchange(map_version_, problem.map_version()) != problem.map_version();
    if (!new_map && fingerprint_.size() > 0 && fingerprint_ == rhs_) return;
    fingerprint_.resize(0);  // In case the system is refused.
    system_.forget();
    Vector<Scalar> weights = Vector<Scalar>::Ones(problem.rows());
    problem.scale(weights);
    system_.set_weights(hessian, problem.map(), weights.cwiseAbs2());
    fingerprint_ = rhs_;
    c_ = 0;
  }

  using Suited = typename UpdateSystem<Scalar, HessianOf<P>, MapM<P>>::type;
  std::conditional_t<std::is_void_v<System>, Suited, System> system_;
  Scalar c_ = 0;
  long map_version_ = -1;
  bool started_ = false;
  Vector<Scalar> slope_, rhs_, fingerprint_;
};

}  // namespace defbal::detail
