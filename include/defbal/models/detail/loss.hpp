#pragma once

#include <bit>
#include <cmath>
#include <memory>
#include <utility>

#include "defbal/core/concepts.hpp"
#include "defbal/core/detail/checks.hpp"

namespace defbal::detail {

template <class F, class Scalar>
concept SmoothIn = HasValue<F, Scalar> && HasGradient<F, Scalar> && std::copy_constructible<F>;

/// What the models take in place of b. That it is a sum of one term per row is checked at run time.
template <class F>
concept SmoothLoss = SmoothIn<F, double> || SmoothIn<F, float>;

/// A loss in double and behind virtual calls, so that the solver is compiled once for all losses.
class Loss {
 public:
  virtual ~Loss() = default;
  virtual std::unique_ptr<Loss> clone() const = 0;

  /// The epsilon of the type in which the loss is computed.
  virtual double precision() const = 0;
  virtual double value(const Vector<double>& z) = 0;
  /// Returns false if the terms have no values of their own.
  virtual bool term_values(const Vector<double>& z, Vector<double>& out) = 0;
  /// They are not finite outside the domain.
  virtual void slopes(const Vector<double>& z, Vector<double>& out) = 0;
  virtual void curvatures(const Vector<double>& z, Vector<double>& out) = 0;
};

template <SmoothLoss F>
class LossOf final : public Loss {
 public:
  LossOf(F f, Index rows) : f_(std::move(f)) {
    require_size("the size of the loss", size_of(f_), "the number of rows of A", rows);
    Vector<double> z = Vector<double>::Zero(rows), at_zero, moved;
    slopes(z, at_zero);
    if (!std::isfinite(value(z)) || !std::isfinite(at_zero.sum())) {
      reject("the loss and its gradient must be finite at 0, where a fit starts");
    }
    // Half of the entries move, in a pattern without a period. The other slopes must stay.
    for (Index i = 0; i < rows; ++i) z[i] = std::popcount(static_cast<std::size_t>(i)) % 2;
    gradient(z, moved);
    for (Index i = 0; i < rows; ++i) {
      if (z[i] == 0 && moved[i] != at_zero[i])
        reject("the loss must be a sum of one term for each row of A");
    }
  }

  std::unique_ptr<Loss> clone() const override { return std::make_unique<LossOf>(*this); }
  double precision() const override { return epsilon<Real>; }
  double value(const Vector<double>& z) override { return f_.value(argument(z)); }

  bool term_values([[maybe_unused]] const Vector<double>& z, Vector<double>& out) override {
    constexpr bool offered = requires { f_.entry_value(Index{}, Real{}); };
    if constexpr (offered) {
      out.resize(z.size());
      for (Index i = 0; i < z.size(); ++i) out[i] = f_.entry_value(i, static_cast<Real>(z[i]));
    }
    return offered;
  }

  void slopes(const Vector<double>& z, Vector<double>& out) override {
    gradient(z, out);
    // The slopes of the ready losses show where those are not finite; others need not.
    constexpr bool ready = requires { f_.entry_slope(Index{}, Real{}); };
    if (!ready && !std::isfinite(value(z))) out.setConstant(std::nan(""));
  }

  void curvatures(const Vector<double>& z, Vector<double>& out) override {
    if constexpr (requires { f_.hessian(argument(z)).diagonal(); }) {
      out = f_.hessian(argument(z)).diagonal().template cast<double>();
    } else {
      // The terms are separate, so one difference of gradients gives them all.
      const double size = z.cwiseAbs().mean();
      const Vector<double> step =
          std::cbrt(precision()) * (z.array().abs() + (size > 0 ? size : 1));
      Vector<double> here;
      gradient(z, here);
      gradient(z + step, out);
      out = (out - here).cwiseQuotient(step);
    }
  }

 private:
  static constexpr bool in_float = !SmoothIn<F, double>;
  using Real = std::conditional_t<in_float, float, double>;

  const Vector<Real>& argument(const Vector<double>& z) {
    if constexpr (in_float) {
      return argument_ = z.cast<float>();
    } else {
      return z;
    }
  }

  void gradient(const Vector<double>& z, Vector<double>& out) {
    if constexpr (in_float) {
      gradient_.resize(z.size());
      f_.gradient(argument(z), gradient_);
      out = gradient_.template cast<double>();
    } else {
      out.resize(z.size());
      f_.gradient(z, out);
    }
  }

  F f_;
  Vector<Real> argument_, gradient_;
};

}  // namespace defbal::detail
