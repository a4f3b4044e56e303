#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>
#include <utility>

#include "defbal/core/detail/map_work.hpp"
#include "defbal/core/gram_spectrum.hpp"
#include "defbal/linear/detail/mirrored_stencil.hpp"
#include "defbal/linear/detail/product_sizes.hpp"
#include "defbal/linear/detail/transform_convolution.hpp"

namespace defbal {

/// The convolution of a rows x cols image X, which is stored column by column, with a kernel K of
/// odd sizes 2r + 1 and 2s + 1. The image is mirrored at its borders, as in d c b a | a b c d:
///
///     out(i, j) = the sum of K(r + a, s + b) X(i - a, j - b).
///
/// A product is direct, separable or by transforms, whichever counts least. The kernel is copied.
///
///     Problem deblurring{LeastSquares{Convolution2D{kernel, rows, cols}, blurred},
///                        GroupL2Norm{weight, 2}, Differences2D{rows, cols}};
template <std::floating_point Real = double>
class Convolution2D {
 public:
  using Scalar = Real;

  template <detail::DenseMatrix Kernel>
    requires std::same_as<typename Kernel::Scalar, Scalar>
  Convolution2D(const Kernel& kernel, Index rows, Index cols)
      : kernel_(kernel), height_(rows), width_(cols) {
    validate();
    choose_product();
  }

  Index rows() const { return height_ * width_; }
  Index cols() const { return height_ * width_; }

  void apply(VectorIn<Scalar> x, VectorOut<Scalar> out) {
    detail::require_product_sizes(rows(), cols(), x.size(), out.size());
    multiply(false, x, out);
  }

  void apply_adjoint(VectorIn<Scalar> y, VectorOut<Scalar> out) {
    detail::require_product_sizes(rows(), cols(), out.size(), y.size());
    multiply(true, y, out);
  }

  detail::MapWork work() const {
    return {detail::product_operations(detail::Storage::dense, taps_ * static_cast<double>(rows())),
            detail::infinity<double>};
  }

  /// By the cosine transform of Differences2D. It is exact for a kernel that is symmetric in each
  /// axis (Ng, Chan and Tang 1999), and otherwise that of the kernel's mean autocorrelation with
  /// its mirror image.
  GramSpectrum<Scalar> gram_spectrum() const;

 private:
  using Kernel2D = detail::Matrix<Scalar>;
  using Stencil = detail::MirroredStencil<Scalar>;

  void validate() const;
  void choose_product();
  void multiply(bool adjoint, VectorIn<Scalar> v, VectorOut<Scalar> out);

  Kernel2D kernel_;
  Index height_, width_;
  double taps_ = 0;  // The cost of a product for each pixel, in the unit of one tap.
  // A separable product takes the first on the image, and then the second on each of its columns.
  std::optional<Stencil> on_image_, on_column_;
  std::optional<detail::TransformConvolution<Scalar>> by_transforms_;
  Vector<Scalar> column_;
};

template <detail::DenseMatrix Kernel>
Convolution2D(Kernel, Index, Index) -> Convolution2D<detail::RealScalar<Kernel>>;

// These are not inline, so that they are compiled once: see separate_compilation.hpp.
template <std::floating_point Real>
void Convolution2D<Real>::validate() const {
  detail::require_positive("rows of Convolution2D", static_cast<double>(height_));
  detail::require_positive("cols of Convolution2D", static_cast<double>(width_));
  detail::require(height_ <= (std::numeric_limits<Index>::max)() / width_,
                  "rows * cols of Convolution2D", "at most the largest Index",
                  static_cast<double>(height_) * static_cast<double>(width_));
  if (kernel_.rows() % 2 == 0 || kernel_.cols() % 2 == 0) {
    detail::reject_formatted(
        "the kernel of Convolution2D must have odd sizes, so that it has a centre, but is %td x "
        "%td",
        kernel_.rows(), kernel_.cols());
  }
  detail::require_finite("the kernel of Convolution2D", kernel_);
}

template <std::floating_point Real>
void Convolution2D<Real>::choose_product() {
  taps_ = on_image_.emplace(kernel_, height_, width_).taps();
  if (taps_ == 0) return;

  // If the kernel has rank 1, it is the product of the column and the row through its largest
  // entry.
  Index a = 0;
  Index b = 0;
  const Scalar largest = kernel_.cwiseAbs().maxCoeff(&a, &b);
  const Kernel2D row = kernel_.row(a) / kernel_(a, b);
  Scalar error = 0;
  for (Index j = 0; j < kernel_.cols(); ++j) {
    for (Index i = 0; i < kernel_.rows(); ++i)
      error = (std::max)(error, std::abs(kernel_(i, j) - kernel_(i, b) * row(0, j)));
  }
  const Stencil across(row, height_, width_);
  const Stencil down(kernel_.col(b), height_, 1);
  if (error <= 4 * detail::epsilon<Scalar> * largest && across.taps() + down.taps() < taps_) {
    taps_ = on_image_.emplace(across).taps() + on_column_.emplace(down).taps();
    column_.resize(height_);
  }

  // A tap loads two numbers and stores one, and takes as long as this much of a transform.
  constexpr double operations_per_tap = 2;
  const double transforms = detail::TransformConvolution<Scalar>::transforms(kernel_) *
                            detail::CosineTransform2D<Scalar>(height_, width_).operations() /
                            operations_per_tap;
  if (transforms < taps_) {
    taps_ = transforms;
    by_transforms_.emplace(kernel_, height_, width_);
  }
}

template <std::floating_point Real>
void Convolution2D<Real>::multiply(bool adjoint, VectorIn<Scalar> v, VectorOut<Scalar> out) {
  if (by_transforms_) return by_transforms_->multiply(adjoint, v, out);
  // The two stencils act along different axes, so the adjoint may take them in the same order.
  on_image_->multiply(adjoint, v, out);
  for (Index j = 0; on_column_ && j < width_; ++j) {
    column_ = out.segment(j * height_, height_);
    on_column_->multiply(adjoint, column_, out.segment(j * height_, height_));
  }
}

template <std::floating_point Real>
auto Convolution2D<Real>::gram_spectrum() const -> GramSpectrum<Scalar> {
  Vector<Scalar> eigenvalues = Vector<Scalar>::Zero(rows());
  for (const detail::Parity odd : detail::parities_of(kernel_))
    eigenvalues += detail::response_of(kernel_, odd, height_, width_).cwiseAbs2();
  return {std::move(eigenvalues), detail::CosineTransform2D<Scalar>(height_, width_)};
}

#ifdef DEFBAL_SEPARATE_COMPILATION
extern template class Convolution2D<double>;
#endif

}  // namespace defbal
