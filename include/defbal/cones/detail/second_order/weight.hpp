#pragma once

#include <cmath>
#include <numbers>

#include "defbal/linear/detail/blocks/block_weight.hpp"

namespace defbal::detail {

/// The weight (eta W)^-2, where W is the hyperbolic rotation that takes (1, 0) to w = (w_0, w_1).
/// With rho = w_0 + |w_1|, W stretches (1, u) and shrinks (1, -u) by rho, for u along w_1.
///
/// The rows of a small or dense block are turned into the eigenvectors, where the weight is
/// diagonal. Those of a large sparse one stay as they are: one more row adds the rank along (1, -u)
/// to the weight, and one more unknown adds that along (1, u) to its inverse.
template <std::floating_point Scalar>
class SecondOrderWeight final : public BlockWeight<Scalar> {
 public:
  using Base = BlockWeight<Scalar>;
  using Base::columns;
  using Base::rows;
  using typename Base::Sides;

  Vector<Scalar> w;
  Scalar eta = 1;

  explicit SecondOrderWeight(Block range) : Base(range), w(range.size) {}

  /// out = factor W v, or factor W^-1 v for the sign -1. It may be v.
  void rotate(Scalar sign, Scalar factor, const Scalar* v, Scalar* out) const {
    Scalar overlap = 0;
    for (Index k = 1; k < rows.size; ++k) overlap += w[k] * v[k];
    const Scalar along = sign * v[0] + overlap / (1 + w[0]);
    out[0] = factor * (w[0] * v[0] + sign * overlap);
    for (Index k = 1; k < rows.size; ++k) out[k] = factor * (v[k] + along * w[k]);
  }

  void lay_out(ReducedSystem<Scalar>& system, Scalar row_scale) override {
    first_row_ = system.rows();
    const auto add_full_row = [&] {
      for (const int column : columns) system.add_entry(column);
      system.end_row(row_scale, longest_folded);
    };
    is_expanded_ = rows.size == 1 ||
                   rows.size * std::ssize(columns) > most_fill * (this->entries() + rows.size);
    if (is_expanded_) {
      places_.clear();
      column_ = system.cols();
      system.column_scales.push_back(1 / row_scale);
      for (Index k = 0; k < rows.size; ++k) {
        for (auto entry = this->row(k); entry; ++entry) {
          system.add_entry(entry.index(), entry.value());
          places_.push_back(this->place_of(entry.index()));
        }
        system.add_entry(column_);
        system.end_row(row_scale, longest_folded);
      }
      return add_full_row();
    }
    block_.setZero(std::ssize(columns), rows.size);
    for (Index k = 0; k < rows.size; ++k) {
      for (auto entry = this->row(k); entry; ++entry)
        block_(this->place_of(entry.index()), k) = entry.value();
      add_full_row();
    }
  }

  void fill(ReducedSystem<Scalar>& system) override {
    Scalar squares = 0;
    for (Index k = 1; k < rows.size; ++k) squares += w[k] * w[k];
    length_ = std::sqrt(squares);
    inverse_length_ = 1 / length_;
    const Scalar rho = w[0] + length_;
    const Scalar weight = 1 / (eta * eta);
    Scalar* const weights = &system.weights[first_row_];
    std::fill_n(weights, rows.size, weight);
    Scalar* const values = system.values.data() + system.starts[first_row_];
    if (is_expanded_) {
      weights[rows.size] = weight * rho * rho;
      system.shift[column_] = weight / (rho * rho);
      height_ = std::sqrt(length_ / rho);
      fill_ranks(system);
    } else {
      weights[0] *= rho * rho;
      weights[1] /= rho * rho;
      to_eigenvectors(block_.data(), block_.rows(), values);
    }
  }

  void reduce(const Sides& right, const Sides& reduced) override {
    const Scalar* const bottom = &right.bottom[rows.start];
    Scalar* const out = &reduced.bottom[first_row_];
    if (!is_expanded_) return to_eigenvectors(bottom, 1, out);
    std::copy_n(bottom, rows.size, out);
    for (Index k = 0; k < rows.size; ++k) out[rows.size] += rank(-1, k) * bottom[k];
  }

  void recover(const Sides& /*right*/, const Sides& reduced, Vector<Scalar>& p) override {
    const Scalar* const own = &reduced.bottom[first_row_];
    if (!is_expanded_) return from_eigenvectors(own, &p[rows.start]);
    for (Index k = 0; k < rows.size; ++k) p[rows.start + k] = own[k] + rank(-1, k) * own[rows.size];
  }

 private:
  /// Rotated rows may have so many times the entries that they replace.
  static constexpr Index most_fill = 3;
  static constexpr Index longest_folded = 6;

  static constexpr Scalar half_root = std::numbers::sqrt2_v<Scalar> / 2;

  /// Entry k of u, which is any unit vector if w_1 is zero.
  Scalar axis(Index k) const { return length_ > 0 ? w[k] * inverse_length_ : k == 1; }
  /// Entry k of (1, sign u), at the length sqrt(1 - rho^-2).
  Scalar rank(Scalar sign, Index k) const { return k == 0 ? height_ : sign * height_ * axis(k); }

  /// The coordinates along (1, -u) and (1, u), and then those that a reflection of u into the first
  /// axis leaves. Each entry of `in` and `out` is a row of this width.
  void to_eigenvectors(const Scalar* in, Index width, Scalar* out) const {
    Scalar* const radial = out + width;
    std::fill_n(radial, width, 0);
    for (Index k = 1; k < rows.size; ++k) {
      const Scalar u = axis(k);
      for (Index j = 0; j < width; ++j) radial[j] += u * in[k * width + j];
    }
    const Scalar sign = std::copysign(Scalar{1}, axis(1));
    const Scalar scale = 1 / (1 + std::abs(axis(1)));
    for (Index k = 2; k < rows.size; ++k) {
      const Scalar u = scale * axis(k);
      for (Index j = 0; j < width; ++j)
        out[k * width + j] = in[k * width + j] - u * (radial[j] + sign * in[width + j]);
    }
    for (Index j = 0; j < width; ++j) {
      out[j] = half_root * (in[j] - radial[j]);
      radial[j] = half_root * (in[j] + radial[j]);
    }
  }

  void from_eigenvectors(const Scalar* in, Scalar* out) const {
    const Scalar radial = half_root * (in[1] - in[0]);
    Scalar across = 0;
    for (Index k = 2; k < rows.size; ++k) across += axis(k) * in[k];
    out[0] = half_root * (in[0] + in[1]);
    out[1] = axis(1) * radial - std::copysign(Scalar{1}, axis(1)) * across;
    const Scalar along = radial - across / (1 + std::abs(axis(1)));
    for (Index k = 2; k < rows.size; ++k) out[k] = in[k] + along * axis(k);
  }

  void fill_ranks(ReducedSystem<Scalar>& system) const {
    Scalar* const extra = system.values.data() + system.starts[first_row_ + rows.size];
    std::fill_n(extra, columns.size(), 0);
    const int* place = places_.data();
    for (Index k = 0; k < rows.size; ++k) {
      system.values[system.starts[first_row_ + k + 1] - 1] = rank(1, k);
      for (auto entry = this->row(k); entry; ++entry)
        extra[*place++] += rank(-1, k) * entry.value();
    }
  }

  bool is_expanded_ = false;
  Index first_row_ = 0, column_ = 0;  // In the reduced system.
  Scalar length_ = 0, inverse_length_ = 0, height_ = 0;
  std::vector<int> places_;  // Where its entries are among the columns, if it is expanded.
  Matrix<Scalar> block_;     // The rows as columns, unless it is expanded.
};

}  // namespace defbal::detail
