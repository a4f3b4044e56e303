#pragma once

#include <cstddef>
#include <tuple>
#include <utility>

#include "defbal/linear/detail/block_assembly.hpp"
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
template <std::floating_point Scalar, std::copy_constructible... Blocks>
class BlockDiagonalMap {
 public:
  explicit BlockDiagonalMap(Scalar factor, Blocks... blocks)
      : factor_(factor), size_((blocks.rows() + ...)), blocks_(std::move(blocks)...) {}

  Index rows() const { return size_; }
  Index cols() const { return size_; }

  void apply(VectorIn<Scalar> x, VectorOut<Scalar> out) const {
    Index start = 0;
    for_each_part(blocks_, [&]<class Block>(Block& block, std::size_t /*k*/) {
      const VectorIn<Scalar> part = x.segment(start, block.rows());
      VectorOut<Scalar> product = out.segment(start, block.rows());
      if constexpr (LinearMap<Block, Scalar>) {
        block.apply(part, product);
      } else {
        product.noalias() = block * part;
      }
      start += block.rows();
    });
    out *= factor_;
  }
  void apply_adjoint(VectorIn<Scalar> y, VectorOut<Scalar> out) const { apply(y, out); }

 private:
  Scalar factor_;
  Index size_;
  mutable std::tuple<Blocks...> blocks_;  // A map may write to its work space.
};

template <std::floating_point Scalar, std::copy_constructible Hessian>
auto scaled_hessian(Scalar factor, const Hessian& hessian) {
  if constexpr (DiagonalMatrix<Hessian> || EigenMatrix<Hessian>) {
    return owned(factor * hessian);
  } else if constexpr (ExplicitMap<Hessian>) {
    return scaled_hessian(factor, hessian.matrix());
  } else {
    return BlockDiagonalMap<Scalar, Hessian>(factor, hessian);
  }
}

template <std::floating_point Scalar, std::copy_constructible... Blocks>
auto block_diagonal(const Blocks&... blocks) {
  [[maybe_unused]] const Index size = (blocks.rows() + ...);
  [[maybe_unused]] Index start = 0;
  if constexpr ((DiagonalMatrix<Blocks> && ...)) {
    Eigen::DiagonalMatrix<Scalar, Eigen::Dynamic> result(size);
    ((result.diagonal().segment(start, blocks.rows()) = blocks.diagonal(), start += blocks.rows()),
     ...);
    return result;
  } else if constexpr ((HasEntries<Blocks> && ...)) {
    BlockAssembly<Scalar> assembly;
    ((assembly.add(start, start, blocks), start += blocks.rows()), ...);
    return assembly.matrix(size, size);
  } else {
    return BlockDiagonalMap<Scalar, decltype(owned(blocks))...>(1, owned(blocks)...);
  }
}

}  // namespace defbal::detail
