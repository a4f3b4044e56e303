#pragma once

#include <cmath>
#include <numbers>
#include <type_traits>
#include <vector>

#include "defbal/core/types.hpp"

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

}  // namespace defbal::detail
