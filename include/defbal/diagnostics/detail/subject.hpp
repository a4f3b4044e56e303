#pragma once

#include <concepts>
#include <utility>

#include "defbal/core/problem.hpp"
#include "defbal/diagnostics/detail/ignored_members.hpp"

namespace defbal::detail {

struct Offers {
  bool value;
  bool prox;
  bool prox_derivative;
  bool separable;
  bool gradient;
  bool hessian;
};

/// Any function behind one interface, so that its trial is compiled once per scalar type.
template <std::floating_point Scalar>
class Subject {
 public:
  using In = const Vector<Scalar>&;
  using Out = Vector<Scalar>&;

  virtual ~Subject() = default;

  virtual Offers offers() const = 0;
  virtual Scalar value(In x) = 0;
  virtual void prox(In v, Scalar step, Out out) = 0;
  virtual void prox_derivative(In v, Scalar step, In direction, Out out) = 0;
  virtual void gradient(In x, Out out) = 0;
  virtual void hessian_product(In x, In direction, Out out) = 0;
  /// The prox of term i and its derivative.
  virtual std::pair<Scalar, Scalar> entry(Index i, Scalar v, Scalar step) = 0;
};

/// A view of f as a Subject. What f does not offer does nothing.
template <std::floating_point Scalar, class F>
class SubjectOf final : public Subject<Scalar> {
 public:
  using In = const Vector<Scalar>&;
  using Out = Vector<Scalar>&;

  explicit SubjectOf(F& f) : f_(f) {}

  Offers offers() const override {
    return {HasValue<F, Scalar>,  Proximable<F, Scalar>,  HasProxDerivative<F, Scalar>,
            Separable<F, Scalar>, HasGradient<F, Scalar>, has_hessian};
  }

  Scalar value([[maybe_unused]] In x) override {
    if constexpr (HasValue<F, Scalar>) return f_.value(x);
    return 0;
  }

  void prox([[maybe_unused]] In v, [[maybe_unused]] Scalar step,
            [[maybe_unused]] Out out) override {
    if constexpr (Proximable<F, Scalar>) detail::prox<Scalar>(f_, v, step, out);
  }

  void prox_derivative([[maybe_unused]] In v, [[maybe_unused]] Scalar step,
                       [[maybe_unused]] In direction, [[maybe_unused]] Out out) override {
    if constexpr (HasProxDerivative<F, Scalar>) f_.prox_derivative(v, step, direction, out);
  }

  void gradient([[maybe_unused]] In x, [[maybe_unused]] Out out) override {
    if constexpr (HasGradient<F, Scalar>) f_.gradient(x, out);
  }

  void hessian_product([[maybe_unused]] In x, [[maybe_unused]] In direction,
                       [[maybe_unused]] Out out) override {
    if constexpr (has_hessian) {
      auto hessian = f_.hessian(x);
      if constexpr (LinearMap<decltype(hessian), Scalar>) {
        hessian.apply(direction, out);
      } else {
        out = hessian * direction;
      }
    }
  }

  std::pair<Scalar, Scalar> entry([[maybe_unused]] Index i, [[maybe_unused]] Scalar v,
                                  [[maybe_unused]] Scalar step) override {
    if constexpr (Separable<F, Scalar>) {
      return {f_.entry_prox(i, v, step), f_.entry_prox_derivative(i, v, step)};
    }
    return {};
  }

 private:
  static constexpr bool has_hessian =
      HasHessian<F, Scalar> && !IsIgnored<member::hessian, F, Scalar>;

  F& f_;
};

}  // namespace defbal::detail
