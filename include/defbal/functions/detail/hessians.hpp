#pragma once

#include <functional>
#include <utility>
#include <vector>

#include "defbal/linear/detail/block_assembly.hpp"
#include "defbal/linear/detail/entries.hpp"
#include "defbal/linear/detail/parts.hpp"

// Multiples and block diagonals of Hessians. Each result keeps as much structure as its parts have,
// since the structure decides how Newton's method solves its systems.
namespace defbal::detail {

/// What a Hessian is kept as: a map is copied, and an Eigen expression is evaluated.
template <std::copy_constructible Hessian>
auto owned(const Hessian& hessian) {
  if constexpr (DiagonalMatrix<Hessian>) {
    return Eigen::DiagonalMatrix<typename Hessian::Scalar, Eigen::Dynamic>(hessian);
  } else if constexpr (EigenMatrix<Hessian>) {
    return typename Hessian::PlainObject(hessian);
  } else {
    return hessian;
  }
}

/// factor * diag(blocks...), known by its products.
template <std::floating_point Scalar>
class BlockDiagonalMap {
 public:
  BlockDiagonalMap(Index size, Scalar factor) : size_(size), factor_(factor) {}

  /// Takes a copy of the block that starts in this row and column.
  template <std::copy_constructible Hessian>
  void add(Index start, const Hessian& hessian) {
    products_.emplace_back(
        [start, block = owned(hessian)](VectorIn<Scalar>& x, VectorOut<Scalar>& out) mutable {
          multiply<Scalar>(block, x.segment(start, block.rows()), out.segment(start, block.rows()));
        });
  }

  Index rows() const { return size_; }
  Index cols() const { return size_; }

  void apply(VectorIn<Scalar> x, VectorOut<Scalar> out) const {
    for (const auto& product : products_) product(x, out);
    out *= factor_;
  }
  void apply_adjoint(VectorIn<Scalar> y, VectorOut<Scalar> out) const { apply(y, out); }

 private:
  Index size_;
  Scalar factor_;
  std::vector<std::function<void(VectorIn<Scalar>&, VectorOut<Scalar>&)>> products_;
};

/// A multiple of a Hessian that has a spectrum, which it keeps.
template <std::floating_point Scalar, HasGramSpectrum<Scalar> Hessian>
struct ScaledSpectralMap {
  Scalar factor;
  mutable Hessian hessian;

  Index rows() const { return hessian.rows(); }
  Index cols() const { return hessian.cols(); }

  void apply(VectorIn<Scalar> x, VectorOut<Scalar> out) const {
    hessian.apply(x, out);
    out *= factor;
  }
  void apply_adjoint(VectorIn<Scalar> y, VectorOut<Scalar> out) const { apply(y, out); }

  GramSpectrum<Scalar> gram_spectrum() const {
    GramSpectrum<Scalar> spectrum = hessian.gram_spectrum();
    spectrum.eigenvalues *= factor * factor;
    return spectrum;
  }
};

template <std::floating_point Scalar, std::copy_constructible Hessian>
auto scaled_hessian(Scalar factor, const Hessian& hessian) {
  if constexpr (DiagonalMatrix<Hessian> || EigenMatrix<Hessian>) {
    return owned(factor * hessian);
  } else if constexpr (HasGramSpectrum<Hessian, Scalar>) {
    return ScaledSpectralMap<Scalar, Hessian>{factor, hessian};
  } else if constexpr (ExplicitMap<Hessian> && !ImplicitMap<Hessian>) {
    return scaled_hessian(factor, hessian.matrix());
  } else {
    BlockDiagonalMap<Scalar> map(hessian.rows(), factor);
    map.add(0, hessian);
    return map;
  }
}

/// `fill(put)` must call put(start, block) for each block, whose type is one of `Kinds`.
template <std::floating_point Scalar, class... Kinds, std::copy_constructible Fill>
auto block_diagonal(Index size, Fill fill) {
  if constexpr ((DiagonalMatrix<Kinds> && ...)) {
    Eigen::DiagonalMatrix<Scalar, Eigen::Dynamic> result(size);
    fill([&](Index start, const auto& block) {
      result.diagonal().segment(start, block.rows()) = block.diagonal();
    });
    return result;
  } else if constexpr (((HasEntries<Kinds> && !ImplicitMap<Kinds>) && ...)) {
    BlockAssembly<Scalar> assembly;
    fill([&](Index start, const auto& block) { assembly.add(start, start, block); });
    return assembly.matrix(size, size);
  } else {
    BlockDiagonalMap<Scalar> map(size, 1);
    fill([&](Index start, const auto& block) { map.add(start, block); });
    return map;
  }
}

}  // namespace defbal::detail
