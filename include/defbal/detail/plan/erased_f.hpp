#pragma once

#include <list>
#include <memory>
#include <utility>

#include "defbal/core/subproblem.hpp"
#include "defbal/detail/plan/erased_map.hpp"
#include "defbal/detail/plan/erased_sum.hpp"
#include "defbal/functions/precomposed.hpp"

// The two erased problems on which `solve` runs its methods: f has a gradient, or it has none.
namespace defbal::detail {

/// The Hessian that a model has last taken.
template <std::floating_point Real>
class ErasedHessian {
 public:
  using Scalar = Real;
  static constexpr bool is_erased = true;

  ErasedHessian(FunctionModel<Scalar>& model, const MapOffers& offers, Index size)
      : model_(&model), offers_(offers), size_(size) {}

  const MapOffers& offers() const { return offers_; }
  Index rows() const { return size_; }
  Index cols() const { return size_; }
  void apply(VectorIn<Scalar> x, VectorOut<Scalar> out) const { model_->multiply_hessian(x, out); }
  void apply_adjoint(VectorIn<Scalar> y, VectorOut<Scalar> out) const { apply(y, out); }

  GramSpectrum<Scalar> gram_spectrum() const { return model_->hessian_spectrum(); }

  /// A linear system asks only for the cost of forming it.
  MapWork work() const { return {.forming = model_->hessian_forming_cost()}; }
  bool is_modest() const { return model_->has_modest_hessian(); }
  void form(const Deadline& deadline) const { model_->form_hessian(deadline); }
  Vector<Scalar> diagonal() const { return model_->hessian_diagonal(size_); }
  void copy_to(SparseOrDense<Scalar>& out) const { model_->copy_hessian(size_, out); }

 private:
  FunctionModel<Scalar>* model_;
  MapOffers offers_;
  Index size_;
};

/// An x-update of any kind, so that the methods that share a problem's type need not share one.
template <AnyProblem P>
class ErasedXUpdate {
 public:
  using Scalar = typename P::Scalar;

  ErasedXUpdate() = default;

  template <class Update>
  static ErasedXUpdate of(Update update) {
    ErasedXUpdate erased;
    erased.model_ = std::make_unique<Adaptor<Update>>(std::move(update));
    return erased;
  }

  void restart(const Deadline& deadline) {
    if (model_) model_->restart(deadline);
  }
  void minimize(ScaledProblem<P>& problem, const Vector<Scalar>& v, Scalar c, Vector<Scalar>& x) {
    model_->minimize(problem, v, c, x);
  }
  void add_error(Vector<Scalar>& s) const { model_->add_error(s); }

 private:
  struct Model {
    virtual ~Model() = default;
    virtual void restart(const Deadline& deadline) = 0;
    virtual void minimize(ScaledProblem<P>& problem, const Vector<Scalar>& v, Scalar c,
                          Vector<Scalar>& x) = 0;
    virtual void add_error(Vector<Scalar>& s) const = 0;
  };

  template <class Update>
  struct Adaptor final : Model {
    explicit Adaptor(Update given) : update(std::move(given)) {}
    void restart(const Deadline& deadline) override { update.restart(deadline); }
    void minimize(ScaledProblem<P>& problem, const Vector<Scalar>& v, Scalar c,
                  Vector<Scalar>& x) override {
      update.minimize(problem, v, c, x);
    }
    void add_error(Vector<Scalar>& s) const override { update.add_error(s); }

    Update update;
  };

  std::unique_ptr<Model> model_;
};

/// A function of x, plus any number of smooth terms h(Ax). The Hessian is that of the first alone,
/// and is offered only where there are no others.
template <std::floating_point Real>
class SmoothF {
 public:
  using Scalar = Real;
  static constexpr bool is_erased = true;
  template <class P>
  using XUpdate = ErasedXUpdate<P>;

  SmoothF(ErasedSum<Scalar> leading, const FunctionOffers& offers, const MapOffers& hessian)
      : leading_(std::move(leading)),
        offers_(offers),
        hessian_(leading_.model(), hessian, size()) {}

  void add(const ErasedSum<Scalar>& h, const ErasedMap<Scalar>& A) {
    offers_.value &= h.offers().value;
    offers_.quadratic &= h.offers().quadratic;
    offers_.hessian = false;
    others_.emplace_back(h, ErasedMap<Scalar>(A));
    other_work_ += h.work().gradient + 2 * A.work().product;
  }

  const FunctionOffers& offers() const { return offers_; }
  const MapOffers& hessian_offers() const { return hessian_.offers(); }
  Index size() const { return leading_.size(); }

  FunctionWork work() const { return leading_.work() += {.gradient = other_work_}; }

  void set_deadline(const Deadline& deadline) { leading_.set_deadline(deadline); }

  Scalar value(VectorIn<Scalar> x) {
    Scalar total = leading_.value(x);
    for (Composed& term : others_) total += term.value(x);
    return total;
  }

  /// A leading function that has no gradient counts as 0, as it does in the stopping test.
  void gradient(VectorIn<Scalar> x, VectorOut<Scalar> out) {
    offers_.gradient ? leading_.gradient(x, out) : static_cast<void>(out.setZero());
    for (Composed& term : others_) {
      term_.resize(size());
      term.gradient(x, term_);
      out += term_;
    }
  }

  const ErasedHessian<Scalar>& hessian(VectorIn<Scalar> x) {
    if (offers_.hessian) leading_.model().take_hessian(x);
    return hessian_;
  }

  void add_inner_column_lengths(Vector<Scalar>& out) {
    leading_.add_inner_column_lengths(out);
    for (Composed& term : others_) {
      if (Composite<Composed>::map(term).offers().identity) {
        term.function().add_inner_column_lengths(out);
      } else {
        detail::add_inner_column_lengths(term, out);
      }
    }
  }

  /// It is 0 where it is not known.
  double curvature() {
    if (others_.empty() || !offers_.quadratic) return leading_.model().curvature(size());
    Vector<Scalar> probe = Vector<Scalar>::Zero(size());
    Vector<Scalar> at_zero(size());
    Vector<Scalar> at_probe(size());
    gradient(probe, at_zero);
    FixedNoise().fill(probe);
    gradient(probe, at_probe);
    return (inner_product(probe, at_probe) - inner_product(probe, at_zero)) / squared_norm(probe);
  }

 private:
  using Composed = Precomposed<ErasedSum<Scalar>, ErasedMap<Scalar>>;

  ErasedSum<Scalar> leading_;
  FunctionOffers offers_;
  ErasedHessian<Scalar> hessian_;
  std::list<Composed> others_;
  double other_work_ = 0;
  Vector<Scalar> term_;
};

/// A function that is minimised beside M by its own prox or argmin.
template <std::floating_point Real>
class ProximableF {
 public:
  using Scalar = Real;
  static constexpr bool is_erased = true;

  ProximableF(const ErasedSum<Scalar>& f, const ErasedMap<Scalar>& map)
      : model_(&f.model()), offers_(f.offers()), size_(f.size()) {
    if (map.offers().identity && offers_.prox) offers_.argmin = false;
  }

  const FunctionOffers& offers() const { return offers_; }
  Index size() const { return size_; }
  void set_deadline(const Deadline& deadline) { model_->set_deadline(deadline); }

  Scalar value(VectorIn<Scalar> x) const { return model_->value(x); }
  double curvature() const { return model_->curvature(size_); }
  void add_inner_column_lengths(Vector<Scalar>& out) const {
    model_->add_inner_column_lengths(out);
  }

  void prox(VectorIn<Scalar> v, Scalar step, VectorOut<Scalar> out) const {
    model_->prox(v, step, out);
  }

  void argmin(VectorIn<Scalar> v, Scalar c, VectorOut<Scalar> out) const {
    offers_.argmin ? model_->argmin(v, c, out) : prox(v, 1 / c, out);
  }

 private:
  FunctionModel<Scalar>* model_;
  FunctionOffers offers_;
  Index size_;
};

template <std::floating_point Scalar>
using SmoothProblem = Problem<SmoothF<Scalar>, ErasedSum<Scalar>, ErasedMap<Scalar>>;
template <std::floating_point Scalar>
using ProximableProblem = Problem<ProximableF<Scalar>, ErasedSum<Scalar>, ErasedMap<Scalar>>;

}  // namespace defbal::detail
