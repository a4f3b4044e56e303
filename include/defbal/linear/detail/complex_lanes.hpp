#pragma once

#include <cmath>
#include <numbers>
#include <type_traits>

#include "defbal/core/types.hpp"

namespace defbal::detail {

/// As many complex numbers as fit in a pair of vector registers.
template <std::floating_point Real>
struct ComplexLanes {
  using Packet = typename Eigen::internal::packet_traits<Real>::type;
  static constexpr int lanes = Eigen::internal::packet_traits<Real>::size;

  /// One complex number, by which all lanes are multiplied.
  struct Factor {
    Real re, im;

    /// length exp(-2 pi i k / n).
    static Factor root(Index k, Index n, Real length = 1) {
      using Wide = std::common_type_t<Real, double>;
      const Wide angle =
          -2 * std::numbers::pi_v<Wide> * static_cast<Wide>(k) / static_cast<Wide>(n);
      return {static_cast<Real>(length * std::cos(angle)),
              static_cast<Real>(length * std::sin(angle))};
    }
    Factor conjugate() const { return {re, -im}; }
  };

  Packet re = Eigen::internal::pset1<Packet>(0);
  Packet im = Eigen::internal::pset1<Packet>(0);

  EIGEN_ALWAYS_INLINE ComplexLanes operator+(const ComplexLanes& other) const {
    return {Eigen::internal::padd(re, other.re), Eigen::internal::padd(im, other.im)};
  }
  EIGEN_ALWAYS_INLINE ComplexLanes operator-(const ComplexLanes& other) const {
    return {Eigen::internal::psub(re, other.re), Eigen::internal::psub(im, other.im)};
  }
  EIGEN_ALWAYS_INLINE ComplexLanes plus_i_times(const ComplexLanes& other) const {
    return {Eigen::internal::psub(re, other.im), Eigen::internal::padd(im, other.re)};
  }
  EIGEN_ALWAYS_INLINE ComplexLanes minus_i_times(const ComplexLanes& other) const {
    return {Eigen::internal::padd(re, other.im), Eigen::internal::psub(im, other.re)};
  }
  EIGEN_ALWAYS_INLINE ComplexLanes operator*(Real factor) const {
    const Packet all = Eigen::internal::pset1<Packet>(factor);
    return {Eigen::internal::pmul(re, all), Eigen::internal::pmul(im, all)};
  }
  EIGEN_ALWAYS_INLINE ComplexLanes operator*(const Factor& factor) const {
    return (*this * factor.re).plus_i_times(*this * factor.im);
  }
};

}  // namespace defbal::detail
