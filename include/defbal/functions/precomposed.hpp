#pragma once

#include <utility>

#include "defbal/core/detail/composite.hpp"
#include "defbal/functions/detail/sizes.hpp"
#include "defbal/linear/detail/parts.hpp"

namespace defbal {

/// f(Ax) for a smooth f, known by its value and gradient. So a loss of a linear model can be the f
/// of a problem, and `solve` takes L-BFGS steps with products alone. A named matrix is viewed.
///
///     Problem fit{Precomposed{Logistic{labels}, A}, L1Norm{nu}};
template <std::move_constructible F, std::move_constructible Map>
  requires HasGradient<F, detail::MapScalar<Map>> && LinearMap<Map, detail::MapScalar<Map>>
class Precomposed {
 public:
  using Scalar = detail::MapScalar<Map>;

  template <class Source>
    requires std::same_as<detail::MapOf<Source>, Map>
  Precomposed(F f, Source&& A)
      : f_(std::move(f)),
        map_(detail::as_sized_map("A of Precomposed", std::forward<Source>(A))),
        size_(map_.cols()),
        image_(map_.rows()),
        slopes_(map_.rows()) {
    check_sizes();
  }

  /// The wrapped function, for changing its weights between solves.
  F& function() { return f_; }
  const F& function() const { return f_; }

  Index size() const {
    check_sizes();
    return size_;
  }

  Scalar value(VectorIn<Scalar> x)
    requires HasValue<F, Scalar>
  {
    return f_.value(image(x));
  }

  void gradient(VectorIn<Scalar> x, VectorOut<Scalar> out) {
    detail::require_sizes(size_, x, out);
    f_.gradient(image(x), VectorOut<Scalar>(slopes_));
    map_.apply_adjoint(VectorIn<Scalar>(slopes_), out);
  }

 private:
  friend struct detail::Composite<Precomposed>;

  void check_sizes() const {
    detail::require_size("the size of f of Precomposed", detail::size_of(f_),
                         "the number of rows of A", image_.size());
  }

  /// Ax is kept, since the gradient is mostly asked for where the value was.
  VectorIn<Scalar> image(const VectorIn<Scalar>& x) {
    detail::require_argument_size(x.size(), size_);
    if (x_.size() == 0 || x != x_) {
      x_.setConstant(size_, detail::not_a_number<Scalar>);  // In case the product throws.
      map_.apply(x, VectorOut<Scalar>(image_));
      x_ = x;
    }
    return image_;
  }

  F f_;
  Map map_;
  Index size_;
  Vector<Scalar> x_, image_, slopes_;
};

template <class F, class Source>
Precomposed(F, Source&&) -> Precomposed<F, detail::MapOf<Source>>;

template <class F, class Map>
struct detail::Composite<Precomposed<F, Map>> {
  static F& function(Precomposed<F, Map>& f) { return f.f_; }
  static Map& map(Precomposed<F, Map>& f) { return f.map_; }
};

}  // namespace defbal
