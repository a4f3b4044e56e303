#pragma once

#include <span>
#include <vector>

#include "defbal/detail/plan/function_model.hpp"

namespace defbal::detail {

/// A sum of erased functions over consecutive blocks: the g of every plan. It refers to their
/// models. Only the members that `offers` names may be called.
template <std::floating_point Real>
class ErasedSum {
 public:
  using Scalar = Real;
  using In = VectorIn<Scalar>;
  using Out = VectorOut<Scalar>;
  static constexpr bool is_erased = true;

  ErasedSum() = default;
  ErasedSum(FunctionModel<Scalar>& model, const FunctionOffers& offers, Index size)
      : blocks_{{&model, 0, size}}, offers_(offers), size_(size) {}

  void append(const ErasedSum& other) {
    offers_ = blocks_.empty() ? other.offers_ : offers_of_sum(offers_, other.offers_);
    for (const Part& block : other.blocks_)
      blocks_.push_back({block.model, size_ + block.start, block.size});
    size_ += other.size_;
  }

  const FunctionOffers& offers() const { return offers_; }
  Index size() const { return size_; }

  /// The model of a sum of one function.
  FunctionModel<Scalar>& model() const { return *blocks_.front().model; }

  FunctionWork work() const {
    FunctionWork total;
    for (const Part& block : blocks_) total += block.model->work(block.size);
    return total;
  }

  void set_deadline(const Deadline& deadline) {
    for (const Part& block : blocks_) block.model->set_deadline(deadline);
  }

  /// A sum of several functions tells none.
  void add_inner_column_lengths(Vector<Scalar>& out) const {
    if (blocks_.size() == 1) model().add_inner_column_lengths(out);
  }

  Scalar value(In x) const {
    Scalar total = 0;
    for (const Part& block : blocks_) total += block.model->value(block.of(x));
    return total;
  }

  void gradient(In x, Out out) const {
    for (const Part& block : blocks_) block.model->gradient(block.of(x), block.of(out));
  }

  void prox(In v, Scalar step, Out out) const {
    for (const Part& block : blocks_) block.model->prox(block.of(v), step, block.of(out));
  }

  void prox_derivative(In v, Scalar step, In direction, Out out) {
    block_prox_derivative(v, steps_.setConstant(size_, step), direction, out);
  }

  void prox_diagonal(In v, Scalar step, Out out) {
    block_prox_diagonal(v, steps_.setConstant(size_, step), out);
  }

  void level_blocks(Out values) const {
    for (const Part& block : blocks_) block.model->level_blocks(block.of(values));
  }

  void block_prox(In v, In steps, Out out) const {
    for (const Part& block : blocks_)
      block.model->block_prox(block.of(v), block.of(steps), block.of(out));
  }

  void block_prox_derivative(In v, In steps, In direction, Out out) const {
    for (const Part& block : blocks_) {
      block.model->block_prox_derivative(block.of(v), block.of(steps), block.of(direction),
                                         block.of(out));
    }
  }

  void block_prox_diagonal(In v, In steps, Out out) const {
    for (const Part& block : blocks_)
      block.model->block_prox_diagonal(block.of(v), block.of(steps), block.of(out));
  }

  void shapes(In z, std::span<Shape<Scalar>> out) const {
    for (const Part& block : blocks_)
      block.model->shapes(block.of(z), out.subspan(block.start, block.size));
  }

  void smooth_part(In z, Out slopes, Out curvatures) const {
    for (const Part& block : blocks_)
      block.model->smooth_part(block.of(z), block.of(slopes), block.of(curvatures));
  }

  void list_cones(Index start, Index /*size*/, ConeList<double>& list) const {
    for (const Part& block : blocks_) {
      if (block.size > 0) block.model->list_cones(start + block.start, block.size, list);
    }
  }

 private:
  struct Part {
    FunctionModel<Scalar>* model;
    Index start;
    Index size;

    template <DenseMatrix View>
    View of(View& x) const {
      return x.segment(start, size);
    }
  };

  std::vector<Part> blocks_;
  FunctionOffers offers_;
  Index size_ = 0;
  Vector<Scalar> steps_;
};

}  // namespace defbal::detail
