#pragma once

#include <algorithm>
#include <array>
#include <charconv>
#include <string>
#include <string_view>

namespace lasso {

inline std::string formatted(double value, std::chars_format format, int precision) {
  std::array<char, 400> text{};  // The largest double has 309 digits before its point.
  return {text.data(), std::to_chars(text.begin(), text.end(), value, format, precision).ptr};
}

inline std::string significant(double value, int digits) {
  return formatted(value, std::chars_format::general, digits);
}

inline std::string decimals(double value, int count) {
  return formatted(value, std::chars_format::fixed, count);
}

inline std::string scientific(double value) {
  return formatted(value, std::chars_format::scientific, 1);
}

/// The shortest text that reads back as the same double.
inline std::string exact(double value) {
  std::array<char, 32> text{};
  return {text.data(), std::to_chars(text.begin(), text.end(), value).ptr};
}

inline bool starts_character(char utf8_byte) { return (utf8_byte & 0xC0) != 0x80; }

inline std::size_t character_count(std::string_view utf8) {
  return static_cast<std::size_t>(std::count_if(utf8.begin(), utf8.end(), starts_character));
}

/// At most `limit` characters, without the marks that would turn the text after it around.
inline std::string shortened(std::string utf8, std::size_t limit) {
  for (const char last : {'\xAA', '\xAB', '\xAC', '\xAD', '\xAE', '\xA6', '\xA7', '\xA8', '\xA9'}) {
    // U+202A to U+202E, and U+2066 to U+2069.
    const std::string mark{'\xE2', static_cast<unsigned char>(last) >= 0xAA ? '\x80' : '\x81',
                           last};
    for (std::size_t at = 0; (at = utf8.find(mark, at)) != std::string::npos;) {
      utf8.replace(at, mark.size(), 1, ' ');
    }
  }
  if (character_count(utf8) <= limit) return utf8;
  std::size_t end = 0;
  for (std::size_t kept = 0; !starts_character(utf8[end]) || kept++ < limit - 3;) ++end;
  return utf8.substr(0, end) + "...";
}

}  // namespace lasso
