#pragma once

#ifdef __SSSE3__
#include <tmmintrin.h>
#endif

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>

#include "io/scan_number.hpp"

namespace lasso::io {

/// The bytes that `ShortNumbers` looks at, wherever the cell ends.
inline constexpr std::size_t short_number_bytes = 16;

#ifdef __SSSE3__

/// How to read a cell of a certain length that has its mark at a certain place.
struct alignas(64) CellForm {
  std::array<std::int8_t, short_number_bytes> sources{};  ///< Of right-aligned digits; -1 gives 0.
  unsigned inside = 0;                                    ///< A bit for each character.
  // Without and with a minus sign. The default bits match no cell.
  std::array<unsigned, 2> non_digits{~0U, ~0U};
  std::array<double, 2> divisors{};
};

/// By length and by the place of the mark, which is the length if there is none.
inline constexpr auto cell_forms = [] {
  constexpr int bytes = short_number_bytes;
  std::array<std::array<CellForm, bytes + 1>, bytes + 1> forms{};
  for (int length = 1; length < bytes; ++length) {
    for (int mark = 0; mark <= length; ++mark) {
      if (mark == length - 1) continue;
      CellForm& form = forms[length][mark];
      form.sources.fill(-1);
      for (int from = length - 1, to = bytes - 1; from >= 0; --from) {
        if (from != mark) form.sources[to--] = static_cast<std::int8_t>(from);
      }
      form.inside = (1U << length) - 1;
      form.non_digits[0] = 1U << mark & form.inside;
      if (length > 1) form.non_digits[1] = form.non_digits[0] | 1;
      const double divisor = mark == length ? 1 : powers_of_ten[length - 1 - mark];
      form.divisors = {divisor, -divisor};
    }
  }
  return forms;
}();

/// Reads cells of up to 15 characters without an exponent, all digits at once, so that their number
/// causes no branch. The arithmetic waits for `flush`: in two short loops the processor overlaps
/// many cells, and in one long loop hardly any.
class ShortNumbers {
 public:
  struct Pending {
    __m128i digits;
    double divisor;
    double* value;
  };
  using Batch = std::array<Pending, 32>;

  ShortNumbers(char mark, char separator, char line_end, Batch& batch)
      : mark_(_mm_set1_epi8(mark)),
        separator_(_mm_set1_epi8(separator)),
        line_end_(_mm_set1_epi8(line_end)),
        first_(batch.data()),
        next_(first_) {}

  /// Returns the end of the cell, or null if it is not of this kind.
  const char* scan(const char* at, double& value) {
    const __m128i text = _mm_loadu_si128(reinterpret_cast<const __m128i*>(at));
    const auto where = [&](__m128i wanted) { return bits(_mm_cmpeq_epi8(text, wanted)); };
    const unsigned ends = where(separator_) | where(line_end_) | 1U << short_number_bytes;
    const unsigned length = std::countr_zero(ends);
    const unsigned mark = std::countr_zero(where(mark_) | ends);
    const CellForm& form = cell_forms[length][mark];
    const __m128i digits = _mm_sub_epi8(text, _mm_set1_epi8('0'));
    const unsigned non_digits = bits(_mm_adds_epu8(digits, _mm_set1_epi8(0x80 - 10)));
    const unsigned negative = *at == '-' ? 1 : 0;
    if ((non_digits & form.inside) != form.non_digits[negative]) return nullptr;
    // The sign saturates to a zero.
    const auto* sources = reinterpret_cast<const __m128i*>(form.sources.data());
    *next_++ = {_mm_shuffle_epi8(_mm_subs_epu8(text, _mm_set1_epi8('0')), *sources),
                form.divisors[negative], &value};
    if (next_ == first_ + std::tuple_size_v<Batch>) flush();
    return at + length;
  }

  /// Writes the values of the cells scanned so far.
  void flush() {
    for (const Pending* cell = first_; cell != next_; ++cell) {
      // Neighbouring digits are joined into pairs, fours and eights.
      __m128i joined = _mm_maddubs_epi16(cell->digits, _mm_set1_epi16(1 << 8 | 10));
      joined = _mm_madd_epi16(joined, _mm_set1_epi32(1 << 16 | 100));
      joined = _mm_madd_epi16(_mm_packs_epi32(joined, joined), _mm_set1_epi32(1 << 16 | 10000));
      const __m128d eights = _mm_cvtepi32_pd(joined);
      *cell->value = (eights[0] * 1e8 + eights[1]) / cell->divisor;
    }
    next_ = first_;
  }

 private:
  static unsigned bits(__m128i bytes) { return static_cast<unsigned>(_mm_movemask_epi8(bytes)); }

  __m128i mark_;
  __m128i separator_;
  __m128i line_end_;
  Pending* first_;
  Pending* next_;
};

#else

/// Without byte shuffles there is no gain, and every cell is left to `scan_number`.
struct ShortNumbers {
  struct Batch {};
  ShortNumbers(char, char, char, Batch&) {}
  const char* scan(const char*, double&) { return nullptr; }
  void flush() {}
};

#endif

}  // namespace lasso::io
