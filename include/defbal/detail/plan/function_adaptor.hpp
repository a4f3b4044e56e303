#pragma once

#include <optional>
#include <stdexcept>
#include <type_traits>
#include <utility>

#include "defbal/core/detail/blockwise.hpp"
#include "defbal/core/detail/shapes.hpp"
#include "defbal/core/detail/splitting/typical_sizes.hpp"
#include "defbal/detail/plan/function_facts.hpp"

namespace defbal::detail {

/// The members of a function that are slow to compile, and that some plan may call.
struct Needs {
  bool hessian = false;
  bool prox = false;
  bool jacobian = false;
  bool cones = false;
  bool curvature = false;

  constexpr Needs operator|(const Needs& other) const {
    return {hessian || other.hessian, prox || other.prox, jacobian || other.jacobian,
            cones || other.cones, curvature || other.curvature};
  }
};

[[noreturn]] inline void reject_missing_member() {
  throw std::logic_error("defbal: a plan has called a member that it did not ask for");
}

/// Holds what `hessian(x)` returns: a pointer for a reference, and otherwise the value.
template <std::floating_point Scalar, class F, bool IsNeeded>
class HessianAdaptor : public FunctionModel<Scalar> {
 protected:
  void hold_hessian(F& /*f*/, VectorIn<Scalar>& /*x*/) { reject_missing_member(); }
};

template <std::floating_point Scalar, HasHessian<Scalar> F>
class HessianAdaptor<Scalar, F, true> : public FunctionModel<Scalar> {
 public:
  void multiply_hessian(VectorIn<Scalar> v, VectorOut<Scalar> out) final {
    multiply<Scalar>(*hessian_, v, out);
  }

  GramSpectrum<Scalar> hessian_spectrum() final {
    if constexpr (HasGramSpectrum<decltype(*hessian_), Scalar>) return hessian_->gram_spectrum();
    reject_missing_member();
  }

  Cost hessian_forming_cost() const final { return forming_cost(*hessian_); }

  bool has_modest_hessian() const final {
    if constexpr (is_gram) return hessian_->is_modest();
    return true;
  }

  void form_hessian([[maybe_unused]] const Deadline& deadline) const final {
    if constexpr (is_gram) hessian_->form(deadline);
  }

  Vector<Scalar> hessian_diagonal(Index /*size*/) const final {
    if constexpr (is_gram || DiagonalMatrix<Hessian>) {
      return hessian_->diagonal();
    } else if constexpr (Stored<Hessian>) {
      return plain_entries<Scalar>(*hessian_).diagonal();
    }
    reject_missing_member();
  }

  void copy_hessian(Index /*size*/, [[maybe_unused]] SparseOrDense<Scalar>& out) const final {
    if constexpr (Stored<Hessian>) return detail::copy_hessian(*hessian_, out);
    reject_missing_member();
  }

 protected:
  void hold_hessian(F& f, VectorIn<Scalar>& x) {
    if constexpr (std::is_lvalue_reference_v<Given>) {
      hessian_ = &f.hessian(x);
    } else {
      hessian_.emplace(f.hessian(x));
    }
  }

 private:
  using Given = HessianResult<F, Scalar>;
  using Hessian = std::remove_cvref_t<Given>;
  static constexpr bool is_gram = requires(const Hessian& hessian) { hessian.is_modest(); };

  std::conditional_t<std::is_lvalue_reference_v<Given>, std::remove_reference_t<Given>*,
                     std::optional<Hessian>>
      hessian_{};
};

/// A user's function as a FunctionModel. `Held` is a reference to it, or a light view.
template <std::floating_point Scalar, class Held, Needs needs>
class FunctionAdaptor final
    : public HessianAdaptor<Scalar, std::remove_reference_t<Held>, needs.hessian> {
 public:
  using In = VectorIn<Scalar>;
  using Out = VectorOut<Scalar>;

  explicit FunctionAdaptor(Held f) : f_(f) {}

  FunctionWork work(Index size) override { return function_work<Scalar>(f_, size); }
  void set_deadline(const Deadline& deadline) override { detail::set_deadline(f_, deadline); }

  Scalar value([[maybe_unused]] In x) override {
    if constexpr (offers.value) return static_cast<Scalar>(f_.value(x));
    reject_missing_member();
  }

  void gradient([[maybe_unused]] In x, [[maybe_unused]] Out out) override {
    if constexpr (offers.gradient) return static_cast<void>(f_.gradient(x, out));
    reject_missing_member();
  }

  double curvature([[maybe_unused]] Index size) override {
    if constexpr (needs.curvature || is_quadratic<Scalar, F>())
      return typical_curvature(f_, probe_.setZero(size), image_.setZero(size));
    reject_missing_member();
  }

  void add_inner_column_lengths(Vector<Scalar>& out) override {
    detail::add_inner_column_lengths(f_, out);
  }

  void take_hessian(In x) override { this->hold_hessian(f_, x); }

  void argmin([[maybe_unused]] In v, [[maybe_unused]] Scalar c, [[maybe_unused]] Out out) override {
    if constexpr (offers.argmin) return static_cast<void>(f_.argmin(v, c, out));
    reject_missing_member();
  }

  void prox([[maybe_unused]] In v, [[maybe_unused]] Scalar step,
            [[maybe_unused]] Out out) override {
    if constexpr (has_prox) return detail::prox<Scalar>(f_, v, step, out);
    reject_missing_member();
  }

  void level_blocks([[maybe_unused]] Out values) const override {
    if constexpr (has_prox) detail::level_blocks<Scalar>(f_, values);
  }

  void block_prox([[maybe_unused]] In v, [[maybe_unused]] In steps,
                  [[maybe_unused]] Out out) override {
    if constexpr (has_prox) return detail::block_prox<Scalar>(f_, v, steps, out);
    reject_missing_member();
  }

  void block_prox_derivative([[maybe_unused]] In v, [[maybe_unused]] In steps,
                             [[maybe_unused]] In direction, [[maybe_unused]] Out out) override {
    if constexpr (needs.jacobian && offers.prox_derivative)
      return detail::block_prox_derivative<Scalar>(f_, v, steps, direction, out);
    reject_missing_member();
  }

  void block_prox_diagonal([[maybe_unused]] In v, [[maybe_unused]] In steps,
                           [[maybe_unused]] Out out) override {
    if constexpr (offers.separable || (needs.jacobian && offers.prox_diagonal))
      return detail::block_prox_diagonal<Scalar>(f_, v, steps, out);
    reject_missing_member();
  }

  void shapes([[maybe_unused]] In z, [[maybe_unused]] std::span<Shape<Scalar>> out) const override {
    if constexpr (offers.shapes) return detail::shapes<Scalar>(f_, z, out);
    reject_missing_member();
  }

  void smooth_part([[maybe_unused]] In z, [[maybe_unused]] Out slopes,
                   [[maybe_unused]] Out curvatures) const override {
    if constexpr (offers.shapes) return detail::smooth_part<Scalar>(f_, z, slopes, curvatures);
    reject_missing_member();
  }

  void list_cones([[maybe_unused]] Index start, [[maybe_unused]] Index size,
                  [[maybe_unused]] ConeList<double>& list) const override {
    if constexpr (needs.cones && offers.cones) f_.list_cones(start, size, list);
  }

 private:
  using F = std::remove_reference_t<Held>;
  static constexpr FunctionOffers offers = function_offers<Scalar, F>;
  static constexpr bool has_prox = needs.prox && offers.prox;

  Held f_;
  Vector<Scalar> probe_, image_;
};

}  // namespace defbal::detail
