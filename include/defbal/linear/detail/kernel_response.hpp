#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>
#include <type_traits>
#include <vector>

#include "defbal/linear/detail/cosine_transform_2d.hpp"

// A convolution with mirrored borders, in the cosine transform (Martucci 1994). Along each axis,
// the even part of the kernel scales a cosine, and the odd part turns it into a sine.
namespace defbal::detail {

/// Whether a part of a kernel is odd along the columns, and along the rows.
struct Parity {
  bool down, across;
};

/// The parts that are more than rounding errors. The even part is always among them.
template <std::floating_point Scalar>
std::vector<Parity> parities_of(const Matrix<Scalar>& kernel) {
  const Scalar rounding = 8 * epsilon<Scalar> * kernel.cwiseAbs().maxCoeff();
  std::vector<Parity> found{{false, false}};
  for (const Parity odd : {Parity{true, false}, Parity{false, true}, Parity{true, true}}) {
    const auto folded = [&](Index a, Index b) {
      return kernel(a, b) + (odd.down ? -1 : 1) * kernel(kernel.rows() - 1 - a, b);
    };
    bool is_present = false;
    for (Index b = 0; b < kernel.cols(); ++b) {
      for (Index a = 0; a < kernel.rows(); ++a) {
        const Scalar entry =
            folded(a, b) + (odd.across ? -1 : 1) * folded(a, kernel.cols() - 1 - b);
        is_present |= std::abs(entry) > rounding;
      }
    }
    if (is_present) found.push_back(odd);
  }
  return found;
}

/// The factor of one part for each coefficient of an image.
template <std::floating_point Scalar>
Vector<Scalar> response_of(const Matrix<Scalar>& kernel, Parity odd, Index rows, Index cols) {
  const auto wave = [](bool is_odd, Index frequency, Index offset, Index n) {
    using Wide = std::common_type_t<Scalar, double>;
    const Wide angle = std::numbers::pi_v<Wide> * static_cast<Wide>(frequency) *
                       static_cast<Wide>(offset) / static_cast<Wide>(n);
    return static_cast<Scalar>(is_odd ? std::sin(angle) : std::cos(angle));
  };
  Matrix<Scalar> columns = Matrix<Scalar>::Zero(rows, kernel.cols());
  for (Index a = 0; a < kernel.rows(); ++a) {
    for (Index k = 0; k < rows; ++k) {
      const Scalar factor = wave(odd.down, k, a - kernel.rows() / 2, rows);
      for (Index b = 0; b < kernel.cols(); ++b) columns(k, b) += factor * kernel(a, b);
    }
  }
  Vector<Scalar> response = Vector<Scalar>::Zero(rows * cols);
  for (Index l = 0; l < cols; ++l) {
    for (Index b = 0; b < kernel.cols(); ++b) {
      response.segment(l * rows, rows) +=
          wave(odd.across, l, b - kernel.cols() / 2, cols) * columns.col(b);
    }
  }
  return response;
}

/// The products, by one transform of the image and one for each part. The sine of frequency k is
/// the cosine of frequency n - k, with every other sign changed.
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
