#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "defbal/linear/detail/fourier_transform.hpp"

namespace defbal::detail {

/// The orthonormal cosine transform (DCT-II) of a panel of lines, by Makhoul's reordering and one
/// Fourier transform. Half of the lines are its real parts, and half its imaginary parts.
template <std::floating_point Real>
class PanelTransform {
 public:
  using Complex = ComplexLanes<Real>;
  static constexpr Index lines = 2 * Complex::lanes;

  explicit PanelTransform(Index n) : panel(n), n_(n), fourier_(n) {
    for (Index k = 0; k < n; ++k) {
      const Real length = std::sqrt((k == 0 ? 1 : 2) / static_cast<Real>(n));
      turns_.push_back(Complex::Factor::root(k, 4 * n, length / 2));
    }
  }

  /// The arithmetic instructions for each entry of the panel.
  double operations() const { return fourier_.operations() / static_cast<double>(n_) + 12; }

  void forward() {
    for (Index i = 0; i < n_; ++i) fourier_.input(reordered(i)) = panel[i];
    fourier_.run();
    for (Index k = 0; k < n_; ++k)
      panel[k] =
          fourier_.output(k) * turns_[k] + fourier_.output(opposite(k)) * turns_[k].conjugate();
  }

  /// The transpose of each step of `forward`, in reverse.
  void inverse() {
    for (Index k = 0; k < n_; ++k)
      fourier_.input(k) =
          panel[k] * turns_[k] + panel[opposite(k)] * turns_[opposite(k)].conjugate();
    fourier_.run();
    for (Index i = 0; i < n_; ++i) panel[i] = fourier_.output(reordered(i));
  }

  std::vector<Complex> panel;  ///< Entry i of all lines.

 private:
  Index reordered(Index i) const { return i % 2 == 0 ? i / 2 : n_ - 1 - i / 2; }
  Index opposite(Index k) const { return k > 0 ? n_ - k : 0; }

  Index n_;
  FourierTransform<Real> fourier_;
  std::vector<typename Complex::Factor> turns_;
};

/// The orthonormal cosine transform C of an image that is stored column by column. Coefficient
/// (k, l) is that of cos(pi k (i + 1/2) / rows) cos(pi l (j + 1/2) / cols). An output may be the
/// input.
template <std::floating_point Scalar>
class CosineTransform2D {
 public:
  CosineTransform2D(Index rows, Index cols);

  /// The arithmetic instructions of `forward` or `inverse`, for each pixel and lane.
  double operations() const { return (down_.operations() + across_.operations()) / 2; }

  void forward(const Scalar* image, Scalar* out);
  void inverse(const Scalar* coefficients, Scalar* out);

  /// out = C' diag(factors) C image.
  void operator()(VectorIn<Scalar> factors, VectorIn<Scalar> image, VectorOut<Scalar> out);

 private:
  using Panel = PanelTransform<Scalar>;
  using Complex = typename Panel::Complex;
  using Packet = typename Complex::Packet;
  static constexpr int lanes = Complex::lanes;

  /// GCC warns if a packet's type is named as a template argument, but not if it is deduced.
  template <class Deduced>
  static Eigen::internal::PacketBlock<Deduced, lanes> tile_of(const Deduced& packet);

  /// It reads `count` neighbours, which may be fewer than the lanes, or none.
  static Packet load(const Scalar* from, Index count) {
    if (count >= lanes) return Eigen::internal::ploadu<Packet>(from);
    Scalar padded[lanes] = {};
    for (Index k = 0; k < count; ++k) padded[k] = from[k];
    return Eigen::internal::ploadu<Packet>(padded);
  }
  static void store(const Packet& packet, Scalar* to, Index count) {
    if (count >= lanes) return Eigen::internal::pstoreu(to, packet);
    Scalar padded[lanes];
    Eigen::internal::pstoreu(padded, packet);
    for (Index k = 0; k < count; ++k) to[k] = padded[k];
  }

  /// The pixels of a panel of rows in one column.
  Complex load_rows(const Scalar* image, Index top, Index j) const {
    const Index middle = (std::min)(top + lanes, rows_);
    return {load(image + j * rows_ + top, rows_ - top),
            load(image + j * rows_ + middle, rows_ - middle)};
  }

  /// Calls transform(top) with each panel of rows.
  template <std::invocable<Index> Transform>
  void transform_rows(Scalar* image, Transform transform) {
    for (Index top = 0; top < rows_; top += Panel::lines) {
      for (Index j = 0; j < cols_; ++j) across_.panel[j] = load_rows(image, top, j);
      transform(top);
      const Index middle = (std::min)(top + lanes, rows_);
      for (Index j = 0; j < cols_; ++j) {
        store(across_.panel[j].re, image + j * rows_ + top, rows_ - top);
        store(across_.panel[j].im, image + j * rows_ + middle, rows_ - middle);
      }
    }
  }

  /// Columns enter and leave a panel in square tiles, which are transposed in registers.
  void transform_columns(const Scalar* image, Scalar* out, void (Panel::*transform)()) {
    decltype(tile_of(Packet{})) square;
    for (Index left = 0; left < cols_; left += Panel::lines) {
      const auto for_each_tile = [&](auto visit) {
        for (Index top = 0; top < rows_; top += lanes) visit(top, left, &Complex::re);
        for (Index top = 0; top < rows_; top += lanes) visit(top, left + lanes, &Complex::im);
      };
      for_each_tile([&](Index top, Index first, auto part) {
        for (Index k = 0; k < lanes; ++k) {
          square.packet[k] = first + k < cols_
                                 ? load(image + (first + k) * rows_ + top, rows_ - top)
                                 : Complex{}.re;
        }
        Eigen::internal::ptranspose(square);
        for (Index k = 0; k < lanes; ++k) down_.panel[top + k].*part = square.packet[k];
      });
      (down_.*transform)();
      for_each_tile([&](Index top, Index first, auto part) {
        for (Index k = 0; k < lanes; ++k) square.packet[k] = down_.panel[top + k].*part;
        Eigen::internal::ptranspose(square);
        for (Index k = 0; k < lanes; ++k) {
          if (first + k < cols_)
            store(square.packet[k], out + (first + k) * rows_ + top, rows_ - top);
        }
      });
    }
  }

  Index rows_, cols_;
  Panel down_, across_;
};

// These are not inline, so that they are compiled once: see separate_compilation.hpp.
template <std::floating_point Scalar>
CosineTransform2D<Scalar>::CosineTransform2D(Index rows, Index cols)
    : rows_(rows), cols_(cols), down_(rows), across_(cols) {
  down_.panel.resize(rows + lanes);  // The last tile may reach beyond the image.
}

template <std::floating_point Scalar>
void CosineTransform2D<Scalar>::forward(const Scalar* image, Scalar* out) {
  transform_columns(image, out, &Panel::forward);
  transform_rows(out, [this](Index /*top*/) { across_.forward(); });
}

template <std::floating_point Scalar>
void CosineTransform2D<Scalar>::inverse(const Scalar* coefficients, Scalar* out) {
  transform_columns(coefficients, out, &Panel::inverse);
  transform_rows(out, [this](Index /*top*/) { across_.inverse(); });
}

template <std::floating_point Scalar>
void CosineTransform2D<Scalar>::operator()(VectorIn<Scalar> factors, VectorIn<Scalar> image,
                                           VectorOut<Scalar> out) {
  transform_columns(image.data(), out.data(), &Panel::forward);
  transform_rows(out.data(), [&](Index top) {
    across_.forward();
    for (Index l = 0; l < cols_; ++l) {
      const Complex own = load_rows(factors.data(), top, l);
      Complex& entry = across_.panel[l];
      entry = {Eigen::internal::pmul(entry.re, own.re), Eigen::internal::pmul(entry.im, own.im)};
    }
    across_.inverse();
  });
  transform_columns(out.data(), out.data(), &Panel::inverse);
}

#ifdef DEFBAL_SEPARATE_COMPILATION
extern template class CosineTransform2D<double>;
#endif

}  // namespace defbal::detail
