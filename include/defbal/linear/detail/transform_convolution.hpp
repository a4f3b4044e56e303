#pragma once

#include <vector>

#include "defbal/linear/detail/cosine_transform_2d.hpp"
#include "defbal/linear/detail/kernel_response.hpp"

namespace defbal::detail {

/// A convolution by one transform of the image and one for each part of the kernel. The sine of
/// frequency k is the cosine of frequency n - k, with every other sign changed.
template <std::floating_point Scalar>
class TransformConvolution {
 public:
  static double transforms(const Matrix<Scalar>& kernel) {
    return 1 + static_cast<double>(parities_of(kernel).size());
  }

  TransformConvolution(const Matrix<Scalar>& kernel, Index rows, Index cols)
      : rows_(rows), cols_(cols), transform_(rows, cols) {
    for (const Parity odd : parities_of(kernel))
      parts_.push_back({odd, response_of(kernel, odd, rows, cols)});
    if (parts_.size() == 1) return;
    coefficients_.resize(rows * cols);
    term_.resize(rows * cols);
  }

  void multiply(bool adjoint, VectorIn<Scalar> v, VectorOut<Scalar> out) {
    if (parts_.size() == 1) return transform_(parts_[0].response, v, out);
    if (adjoint) {
      out.setZero();
      for (const Part& part : parts_) {
        for_each_pixel(part,
                       [&](Index k, Index /*opposite*/, Scalar sign) { term_[k] = sign * v[k]; });
        transform_.forward(term_.data(), term_.data());
        for_each_pixel(part, [&](Index k, Index opposite, Scalar /*sign*/) {
          out[k] += part.response[k] * term_[opposite];
        });
      }
      return transform_.inverse(out.data(), out.data());
    }
    transform_.forward(v.data(), coefficients_.data());
    out.setZero();
    for (const Part& part : parts_) {
      for_each_pixel(part, [&](Index k, Index opposite, Scalar /*sign*/) {
        term_[opposite] = part.response[k] * coefficients_[k];
      });
      transform_.inverse(term_.data(), term_.data());
      for_each_pixel(part,
                     [&](Index k, Index /*opposite*/, Scalar sign) { out[k] += sign * term_[k]; });
    }
  }

 private:
  struct Part {
    Parity odd;
    Vector<Scalar> response;
  };

  /// It passes the index, that of the cosine which stands for this sine, and the pixel's sign.
  template <std::invocable<Index, Index, Scalar> Visit>
  void for_each_pixel(const Part& part, Visit visit) const {
    const auto [down, across] = part.odd;
    for (Index j = 0; j < cols_; ++j) {
      const Index opposite = (across && j > 0 ? cols_ - j : j) * rows_;
      for (Index i = 0; i < rows_; ++i) {
        const bool is_negative = ((down ? i : 0) + (across ? j : 0)) % 2 != 0;
        visit(j * rows_ + i, opposite + (down && i > 0 ? rows_ - i : i), is_negative ? -1 : 1);
      }
    }
  }

  Index rows_, cols_;
  CosineTransform2D<Scalar> transform_;
  std::vector<Part> parts_;
  Vector<Scalar> coefficients_, term_;
};

}  // namespace defbal::detail
