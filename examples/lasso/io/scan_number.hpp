#pragma once

#include <array>
#include <charconv>
#include <cstddef>
#include <cstdint>

#include "io/text.hpp"

// Plainly written numbers, correctly rounded: where the digits and a power of ten are both exact
// doubles, their quotient is rounded only once (Clinger 1990).

namespace lasso::io {

/// Stands for a decimal mark that is not known yet: only whole numbers are scanned.
inline constexpr char no_mark = '\0';

inline constexpr std::array<double, 20> powers_of_ten{1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,
                                                      1e7,  1e8,  1e9,  1e10, 1e11, 1e12, 1e13,
                                                      1e14, 1e15, 1e16, 1e17, 1e18, 1e19};

/// Reads the number at `begin` and returns its end; null if there is none or it is not plain.
inline const char* scan_number(const char* begin, const char* end, char mark, double& value) {
  if (begin == end) return nullptr;
  const bool negative = *begin == '-';
  const char* at = begin + (negative ? 1 : 0);
  std::uint64_t mantissa = 0;
  const auto take_digits = [&] {
    const char* first = at;
    for (; at != end && is_digit(*at); ++at) mantissa = 10 * mantissa + (*at - '0');
    return static_cast<std::size_t>(at - first);
  };
  std::size_t digits = take_digits();
  std::size_t decimals = 0;
  if (at != end && *at == mark) {
    ++at;
    decimals = take_digits();
    digits += decimals;
    if (decimals == 0) return nullptr;
  }
  if (digits == 0) return nullptr;

  const bool has_exponent = at != end && (*at == 'e' || *at == 'E');
  if (!has_exponent && digits < powers_of_ten.size() && mantissa <= std::uint64_t{1} << 53) {
    const double size = static_cast<double>(mantissa) / powers_of_ten[decimals];
    value = negative ? -size : size;
    return at;
  }
  if (mark != '.') return nullptr;
  const auto [stop, error] = std::from_chars(begin, end, value);
  return error == std::errc{} ? stop : nullptr;
}

}  // namespace lasso::io
