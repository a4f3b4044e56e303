#pragma once

#include <concepts>
#include <utility>

#include "defbal/core/concepts.hpp"

namespace defbal::test {

struct Offers {
  bool gradient;
  bool hessian;
  bool separable;
};

/// Any function behind one interface, so that the harness is compiled once per scalar type.
template <std::floating_point Scalar>
class Subject {
 public:
  using In = const Vector<Scalar>&;
  using Out = Vector<Scalar>&;

  virtual ~Subject() = default;

  virtual Offers offers() const = 0;
  virtual Index size() const = 0;
  virtual Scalar value(In x) = 0;
  virtual void prox(In v, Scalar step, Out out) = 0;
  virtual void prox_derivative(In v, Scalar step, In direction, Out out) = 0;
  virtual void gradient(In x, Out out) = 0;
  virtual void hessian_product(In x, In direction, Out out) = 0;
  /// The prox of term i and its derivative.
  virtual std::pair<Scalar, Scalar> entry(Index i, Scalar v, Scalar step) = 0;
};

/// F as a Subject, with the value of `Valued`, which is F unless F has none.
template <std::copy_constructible F, std::copy_constructible Valued = F>
class SubjectOf final : public Subject<typename F::Scalar> {
 public:
  using Scalar = typename F::Scalar;
  using In = const Vector<Scalar>&;
  using Out = Vector<Scalar>&;

  SubjectOf(const F& f, const Valued& valued) : f_(f), valued_(valued) {}

  Offers offers() const override {
    return {HasGradient<F, Scalar>, HasHessian<F, Scalar>, Separable<F, Scalar>};
  }
  Index size() const override { return detail::size_of(f_); }
  Scalar value(In x) override { return valued_.value(x); }
  void prox(In v, Scalar step, Out out) override { f_.prox(v, step, out); }
  void prox_derivative(In v, Scalar step, In direction, Out out) override {
    f_.prox_derivative(v, step, direction, out);
  }

  void gradient([[maybe_unused]] In x, [[maybe_unused]] Out out) override {
    if constexpr (HasGradient<F, Scalar>) f_.gradient(x, out);
  }

  void hessian_product([[maybe_unused]] In x, [[maybe_unused]] In direction,
                       [[maybe_unused]] Out out) override {
    if constexpr (HasHessian<F, Scalar>) {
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
  F f_;
  Valued valued_;
};

}  // namespace defbal::test
