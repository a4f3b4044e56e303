#pragma once

#include "defbal/linear/detail/blocks/block_weight.hpp"

namespace defbal::detail {

/// The weight of a block of one row, which enters the reduced system as it is.
template <std::floating_point Scalar>
class RowWeight final : public BlockWeight<Scalar> {
 public:
  using Base = BlockWeight<Scalar>;
  using Base::Base;
  using Base::rows;
  using typename Base::Sides;

  Scalar value = 1;

  void lay_out(ReducedSystem<Scalar>& system, Scalar row_scale) override {
    row_ = system.rows();
    for (auto entry = this->row(0); entry; ++entry) system.add_entry(entry.index(), entry.value());
    system.end_row(row_scale, 1);
  }
  void fill(ReducedSystem<Scalar>& system) override { system.weights[row_] = value; }
  void reduce(const Sides& right, const Sides& reduced) override {
    reduced.bottom[row_] = right.bottom[rows.start];
  }
  void recover(const Sides& /*right*/, const Sides& reduced, Vector<Scalar>& p) override {
    p[rows.start] = reduced.bottom[row_];
  }

 private:
  Index row_ = 0;  // In the reduced system.
};

}  // namespace defbal::detail
