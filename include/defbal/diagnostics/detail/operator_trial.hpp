#pragma once

#include <cmath>
#include <concepts>
#include <cstdio>
#include <limits>

#include "defbal/core/detail/fixed_noise.hpp"
#include "defbal/core/types.hpp"
#include "defbal/diagnostics/diagnosis.hpp"

namespace defbal::detail {

/// What the trials of functions and of maps share: seeded vectors and the record of faults.
template <std::floating_point Scalar>
class OperatorTrial {
 public:
  Diagnosis diagnosis;

  Vector<Scalar> random(Index size, double scale = 1) {
    Vector<Scalar> v(size);
    for (Scalar& entry : v) entry = static_cast<Scalar>(scale * (noise_() + noise_() + noise_()));
    return v;
  }

  /// An output that shows whatever is left unwritten.
  static Vector<Scalar> blank(Index size) {
    return Vector<Scalar>::Constant(size, std::numeric_limits<Scalar>::quiet_NaN());
  }

  /// Returns `holds`. If that is false, it records a fault, with up to two numbers put in for %g.
  bool expect(bool holds, const char* fault, double first = 0, double second = 0) {
    if (holds) return true;
    char text[256];
    std::snprintf(text, sizeof text, fault, first, second);
    diagnosis.faults.emplace_back(text);
    return false;
  }

  bool expect_written(const char* member, const Vector<Scalar>& out) {
    if (out.allFinite()) return true;
    diagnosis.faults.push_back(std::string(member) +
                               " leaves a NaN or an infinity in out. It must set every entry, and "
                               "not add to what is there.");
    return false;
  }

 private:
  FixedNoise noise_;
};

}  // namespace defbal::detail
