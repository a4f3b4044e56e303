#pragma once

#include <Eigen/Cholesky>
#include <algorithm>
#include <array>
#include <numeric>
#include <utility>
#include <vector>

#include "defbal/linear/detail/deadline_watch.hpp"
#include "defbal/linear/detail/dense_product.hpp"
#include "defbal/linear/detail/factor_shape.hpp"
#include "defbal/linear/sparse_factorization.hpp"

namespace defbal::detail {

/// For a factor with much fill. Columns of one pattern make a dense block (a supernode), which
/// takes the updates of the earlier blocks as matrix products, and goes to Eigen's dense LDLT.
template <std::floating_point Scalar>
class BlockFactorizer final : public Factorizer<Scalar> {
 public:
  using Sparse = Eigen::SparseMatrix<Scalar>;

  BlockFactorizer(const Sparse& upper, const std::vector<BlockSize>& sizes,
                  const Deadline& deadline)
      : position_(upper.cols()),
        targets_(upper.cols()),
        pivots_(upper.cols()),
        part_(upper.cols()) {
    allocate(sizes);
    link(upper, DeadlineWatch(deadline));
  }

  bool factor(const Sparse& upper, const Deadline& deadline) override {
    DeadlineWatch watch(deadline);
    // The first touch of a large factor's memory takes seconds.
    constexpr Index chunk = 1 << 20;
    for (Index first = 0; first < entries_.size(); first += chunk) {
      const Index size = (std::min)(chunk, entries_.size() - first);
      watch.count(size);
      entries_.segment(first, size).setZero();
    }
    for (Index k = 0; k < upper.nonZeros(); ++k) *places_[k] = upper.valuePtr()[k];
    auto update = updates_.begin();
    for (const Block& block : blocks_) {
      std::iota(block.rows, block.rows + block.width, block.first);
      if (block.updates > 0) {
        for (int i = 0; i < block.height; ++i) position_[block.rows[i]] = i;
      }
      for (int k = 0; k < block.updates; ++k, ++update) {
        watch.count(Index{update->width} * (update->source->height - update->top));
        subtract(*update, block);
      }
      if (block.width > 1) eliminate(block);
      for (int j = 0; j < block.width; ++j) {
        Scalar* const column = block.column(j);
        pivots_[block.rows[j]] = column[j];
        const Scalar inverse = 1 / column[j];
        for (int i = block.width; i < block.height; ++i) column[i] *= inverse;
      }
    }
    return (pivots_.array() != 0).all();
  }

  void solve_in_place(Vector<Scalar>& x) override {
    for (const Block& block : blocks_) substitute_forward(block, x);
    x.array() /= pivots_.array();
    for (auto block = blocks_.rbegin(); block != blocks_.rend(); ++block)
      substitute_back(*block, x);
  }

  const Vector<Scalar>& pivots() const override { return pivots_; }

 private:
  using Panel = Eigen::Map<Matrix<Scalar>>;

  struct Block {
    int first = 0, width = 0, height = 0;
    int updates = 0;
    int* rows = nullptr;        ///< Its own columns, in the order of their pivots, and those below.
    Scalar* entries = nullptr;  ///< Its part of L, with D on the diagonal.

    Panel panel() const { return {entries, height, width}; }
    Scalar* column(int j) const { return entries + Index{j} * height; }
  };

  /// So many rows of an earlier block, from `top` on, are columns of the one that it updates.
  struct Update {
    const Block* source = nullptr;
    int top = 0;
    int width = 0;
  };

  void allocate(const std::vector<BlockSize>& sizes) {
    Index rows = 0;
    Index entries = 0;
    for (const auto [width, height] : sizes) {
      rows += height;
      entries += Index{width} * height;
    }
    rows_.resize(rows);
    entries_.resize(entries);
    blocks_.reserve(sizes.size());
    Block next{.rows = rows_.data(), .entries = entries_.data()};
    for (const BlockSize size : sizes) {
      next.width = size.width;
      next.height = size.height;
      blocks_.push_back(next);
      next.first += size.width;
      next.rows += size.height;
      next.entries = next.column(size.width);
    }
  }

  /// Row k of the factor runs from the blocks of its entries up the tree to its own block.
  void link(const Sparse& upper, DeadlineWatch watch) {
    std::vector<int> block_of;
    for (int b = 0; b < std::ssize(blocks_); ++b)
      block_of.resize(block_of.size() + blocks_[b].width, b);
    std::vector<int> filled(blocks_.size());
    std::vector<Index> last_update(blocks_.size());
    places_.reserve(upper.nonZeros());
    for (int k = 0; k < upper.cols(); ++k) {
      Block& own = blocks_[block_of[k]];
      own.rows[filled[block_of[k]]++] = k;
      for (typename Sparse::InnerIterator above(upper, k); above; ++above) {
        const int start = block_of[above.index()];
        for (int b = start; blocks_[b].rows[filled[b] - 1] != k;) {
          const Block& block = blocks_[b];
          if (block.rows[filled[b] - 1] < own.first) {
            last_update[b] = std::ssize(updates_);
            updates_.push_back({&block, filled[b]});
            ++own.updates;
          }
          watch.count(1);
          ++updates_[last_update[b]].width;
          block.rows[filled[b]++] = k;
          b = block_of[block.rows[block.width]];
        }
        places_.push_back(blocks_[start].column(above.index() - blocks_[start].first) +
                          filled[start] - 1);
      }
    }
  }

  static Panel shaped(Vector<Scalar>& space, Index rows, Index cols) {
    if (space.size() < rows * cols) space.resize(rows * cols);
    return {space.data(), rows, cols};
  }

  void subtract(const Update& update, const Block& block) {
    const Block& source = *update.source;
    const int height = source.height - update.top;
    for (int i = 0; i < height; ++i) targets_[i] = position_[source.rows[update.top + i]];
    if (source.width == 1) return subtract_narrow<1>(update, block);
    if (source.width == 2) return subtract_narrow<2>(update, block);
    if (source.width == 3) return subtract_narrow<3>(update, block);
    const Panel panel = source.panel();
    Panel scaled = shaped(scaled_, update.width, source.width);
    Panel product = shaped(product_, height, update.width);
    scaled = panel.middleRows(update.top, update.width) * panel.diagonal().asDiagonal();
    DenseProduct<Scalar>::with_transpose(panel.bottomRows(height), scaled, product);
    for (int j = 0; j < update.width; ++j)
      scatter(block, j, height, [from = &product(0, j)](int i) { return from[i]; });
  }

  /// A matrix product of so few terms would spend its time on packing them.
  template <int Width>
  void subtract_narrow(const Update& update, const Block& block) {
    const Block& source = *update.source;
    const Scalar* const lower = source.entries + update.top;
    const Index stride = source.height;
    for (int j = 0; j < update.width; ++j) {
      std::array<Scalar, Width> factors{};
      for (int k = 0; k < Width; ++k) factors[k] = source.column(k)[k] * lower[k * stride + j];
      scatter(block, j, source.height - update.top, [=](int i) {
        Scalar sum = factors[0] * lower[i];
        for (int k = 1; k < Width; ++k) sum += factors[k] * lower[k * stride + i];
        return sum;
      });
    }
  }

  /// Subtracts column j of an update. Consecutive rows let the compiler use vectors.
  template <std::invocable<int> Entry>
  void scatter(const Block& block, int j, int height, Entry entry) const {
    const int* const targets = targets_.data();
    Scalar* const to = block.column(targets[j]);
    if (const int offset = targets[j] - j; targets[height - 1] == offset + height - 1) {
      for (int i = j; i < height; ++i) to[offset + i] -= entry(i);
    } else {
      for (int i = j; i < height; ++i) to[targets[i]] -= entry(i);
    }
  }

  /// Leaves L D below the diagonal part.
  static void eliminate(const Block& block) {
    Panel panel = block.panel();
    Eigen::Ref<Matrix<Scalar>> top = panel.topRows(block.width);
    Eigen::Ref<Matrix<Scalar>> below = panel.bottomRows(block.height - block.width);
    const Eigen::LDLT<Eigen::Ref<Matrix<Scalar>>> ldlt(top);
    for (int j = 0; j < block.width; ++j) {
      const int other = ldlt.transpositionsP()[j];
      std::swap(block.rows[j], block.rows[other]);
      below.col(j).swap(below.col(other));
    }
    if (below.rows() > 0) ldlt.matrixU().template solveInPlace<Eigen::OnTheRight>(below);
  }

  void substitute_forward(const Block& block, Vector<Scalar>& x) {
    if (block.width == 1) {
      const Scalar known = x[block.first];
      for (int i = 1; i < block.height; ++i) x[block.rows[i]] -= known * block.entries[i];
      return;
    }
    for (int i = 0; i < block.height; ++i) part_[i] = x[block.rows[i]];
    for (int j = 0; j < block.width; ++j) {
      const int rest = block.height - j - 1;
      part_.segment(j + 1, rest) -= part_[j] * block.panel().col(j).tail(rest);
    }
    for (int i = 0; i < block.height; ++i) x[block.rows[i]] = part_[i];
  }

  void substitute_back(const Block& block, Vector<Scalar>& x) {
    if (block.width == 1) {
      Scalar sum = x[block.first];
      for (int i = 1; i < block.height; ++i) sum -= x[block.rows[i]] * block.entries[i];
      x[block.first] = sum;
      return;
    }
    for (int i = 0; i < block.height; ++i) part_[i] = x[block.rows[i]];
    for (int j = block.width - 1; j >= 0; --j) {
      const int rest = block.height - j - 1;
      part_[j] -= part_.segment(j + 1, rest).dot(block.panel().col(j).tail(rest));
      x[block.rows[j]] = part_[j];
    }
  }

  std::vector<Block> blocks_;
  std::vector<Update> updates_;  // In the order of the blocks that they update.
  std::vector<Scalar*> places_;  // Where each entry of the matrix goes in the factor.
  std::vector<int> rows_, position_, targets_;
  Vector<Scalar> entries_, pivots_, part_, scaled_, product_;
};

}  // namespace defbal::detail
