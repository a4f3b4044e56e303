#pragma once

#include <algorithm>
#include <span>

#include "defbal/core/detail/map_work.hpp"
#include "defbal/linear/detail/entries.hpp"

namespace defbal::detail {

/// What a function costs beyond some passes over its argument, in the unit of Cost.
struct FunctionWork {
  double gradient = 0;
  double prox = 0;
  double hessian_entries = 0;  ///< A lower bound, where the Hessian is sparse.
  Index cones = 0;

  FunctionWork& operator+=(const FunctionWork& other) {
    gradient += other.gradient;
    prox += other.prox;
    hessian_entries += other.hessian_entries;
    cones += other.cones;
    return *this;
  }
};

/// A function behind calls on whole vectors. This class itself is the function 0, and
/// FunctionAdaptor overrides it with a user's.
template <std::floating_point Scalar>
class FunctionModel {
 public:
  using In = VectorIn<Scalar>;
  using Out = VectorOut<Scalar>;

  FunctionModel() = default;
  FunctionModel(const FunctionModel&) = delete;
  FunctionModel& operator=(const FunctionModel&) = delete;
  virtual ~FunctionModel() = default;

  virtual FunctionWork work(Index /*size*/) { return {}; }
  virtual void set_deadline(const Deadline& /*deadline*/) {}

  virtual Scalar value(In /*x*/) { return 0; }
  virtual void gradient(In /*x*/, Out out) { out.setZero(); }
  virtual double curvature(Index /*size*/) { return 0; }
  virtual void add_inner_column_lengths(Vector<Scalar>& /*out*/) {}

  /// The members on the Hessian refer to the last point that this one was given.
  virtual void take_hessian(In /*x*/) {}
  virtual void multiply_hessian(In /*v*/, Out out) { out.setZero(); }
  virtual GramSpectrum<Scalar> hessian_spectrum() { return {}; }
  virtual Cost hessian_forming_cost() const { return {}; }
  virtual bool has_modest_hessian() const { return true; }
  virtual void form_hessian(const Deadline& /*deadline*/) const {}
  virtual Vector<Scalar> hessian_diagonal(Index size) const { return Vector<Scalar>::Zero(size); }
  virtual void copy_hessian(Index size, SparseOrDense<Scalar>& out) const {
    clear_to_size(std::get<0>(out), size, size);
  }

  virtual void argmin(In v, Scalar /*c*/, Out out) { out = v; }
  virtual void prox(In v, Scalar /*step*/, Out out) { out = v; }

  // These are as in blockwise.hpp.
  virtual void level_blocks(Out /*values*/) const {}
  virtual void block_prox(In v, In /*steps*/, Out out) { out = v; }
  virtual void block_prox_derivative(In /*v*/, In /*steps*/, In direction, Out out) {
    out = direction;
  }
  virtual void block_prox_diagonal(In /*v*/, In /*steps*/, Out out) { out.setOnes(); }

  // These are as in shapes.hpp.
  virtual void shapes(In /*z*/, std::span<Shape<Scalar>> out) const {
    std::fill(out.begin(), out.end(), Shape<Scalar>{});
  }
  virtual void smooth_part(In /*z*/, Out slopes, Out curvatures) const {
    slopes.setZero();
    curvatures.setZero();
  }
  virtual void list_cones(Index /*start*/, Index /*size*/, ConeList<double>& /*list*/) const {}
};

/// What the function 0 offers, which is all but a minimiser beside M.
inline constexpr FunctionOffers offers_of_zero{.value = true,
                                               .gradient = true,
                                               .hessian = true,
                                               .quadratic = true,
                                               .prox = true,
                                               .prox_derivative = true,
                                               .prox_diagonal = true,
                                               .low_rank = true,
                                               .separable = true,
                                               .blockwise = true,
                                               .shapes = true};

/// What a sum over two consecutive blocks offers.
constexpr FunctionOffers offers_of_sum(const FunctionOffers& a, const FunctionOffers& b) {
  return {.value = a.value && b.value,
          .gradient = a.gradient && b.gradient,
          .prox = a.prox && b.prox,
          .prox_derivative = a.prox_derivative && b.prox_derivative,
          .prox_diagonal = a.prox_diagonal && b.prox_diagonal,
          .low_rank = a.low_rank && b.low_rank,
          .separable = a.separable && b.separable,
          .blockwise = true,
          .shapes = a.shapes && b.shapes,
          .cones = a.shapes && b.shapes && (a.cones || b.cones)};
}

}  // namespace defbal::detail
