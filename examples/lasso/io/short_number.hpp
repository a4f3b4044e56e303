#pragma once

#ifdef __SSSE3__
#include <tmmintrin.h>
#endif

#include <array>
#include <bit>
#include <cstdint>

#include "io/scan_number.hpp"

namespace lasso::io {

/// The bytes that `ShortNumbers` looks at, wherever the cell ends.
inline constexpr unsigned short_number_bytes = 16;

#ifdef __SSSE3__

/// How to read a cell, given its sign, its length and the place of its mark.
struct alignas(32) CellForm {
  std::array<std::int8_t, short_number_bytes> sources{};  ///< Of right-aligned digits; -1 gives 0.
  double divisor = 1;

  /// Without a mark, its place is the length.
  static constexpr unsigned index(unsigned negative, unsigned length, unsigned mark) {
    return (length * short_number_bytes + mark) * 2 + negative;
  }

  static constexpr CellForm of(int negative, int length, int mark) {
    CellForm form;
    form.sources.fill(-1);
    // A cell that does not end in a digit fails by taking its separator for one.
    const int last = length <= negative || mark == length - 1 ? length : length - 1;
    for (int from = last, to = short_number_bytes - 1; from >= negative; --from) {
      if (from != mark || from == last) form.sources[to--] = static_cast<std::int8_t>(from);
    }
    form.divisor =
        (negative == 1 ? -1 : 1) * (mark < length ? powers_of_ten[length - 1 - mark] : 1);
    return form;
  }
};

inline constexpr auto cell_forms = [] {
  std::array<CellForm, CellForm::index(0, short_number_bytes, 0)> forms;
  for (int length = 0; length < int{short_number_bytes}; ++length) {
    for (int mark = 0; mark <= length; ++mark) {
      for (const int negative : {0, 1}) {
        forms[CellForm::index(negative, length, mark)] = CellForm::of(negative, length, mark);
      }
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
    const CellForm* form;
    double* value;
  };
  /// The caller's, so that the rest of this class can live in registers.
  using Batch = std::array<Pending, 32>;

  ShortNumbers(char mark, char separator, char line_end, Batch& batch)
      : mark_(_mm_set1_epi8(mark)),
        separator_(_mm_set1_epi8(separator)),
        line_end_(_mm_set1_epi8(line_end)),
        batch_(batch),
        next_(batch.data()) {}

  /// Returns the end of the cell, or null if it is not of this kind.
  const char* scan(const char* at, double& value) {
    const __m128i text = load(at);
    const unsigned ends =
        bits(_mm_or_si128(_mm_cmpeq_epi8(text, separator_), _mm_cmpeq_epi8(text, line_end_)));
    if (ends == 0) return nullptr;
    const unsigned length = std::countr_zero(ends);
    const unsigned mark = std::countr_zero(bits(_mm_cmpeq_epi8(text, mark_)) | ends);
    const CellForm& form = cell_forms[CellForm::index(*at == '-' ? 1 : 0, length, mark)];
    const __m128i digits =
        _mm_shuffle_epi8(_mm_sub_epi8(text, _mm_set1_epi8('0')), load(form.sources.data()));
    const unsigned above_nine = bits(_mm_adds_epu8(digits, _mm_set1_epi8(0x80 - 10)));
    if (above_nine != 0) return nullptr;
    *next_++ = {digits, &form, &value};
    if (next_ == batch_.data() + batch_.size()) flush();
    return at + length;
  }

  /// Writes the values of the cells scanned so far.
  void flush() {
    const Pending* cell = batch_.data();
    for (; next_ - cell >= 2; cell += 2) convert(cell[0], cell[1]);
    if (cell != next_) convert(*cell, *cell);
    next_ = batch_.data();
  }

 private:
  static __m128i load(const void* from) {
    return _mm_loadu_si128(static_cast<const __m128i*>(from));
  }
  static unsigned bits(__m128i bytes) { return static_cast<unsigned>(_mm_movemask_epi8(bytes)); }

  /// Joins neighbouring digits into pairs, fours, eights and the whole, which is below 2^53.
  static void convert(const Pending& a, const Pending& b) {
    const auto fours = [](__m128i digits) {
      return _mm_madd_epi16(_mm_maddubs_epi16(digits, _mm_set1_epi16(1 << 8 | 10)),
                            _mm_set1_epi32(1 << 16 | 100));
    };
    const __m128i eights = _mm_madd_epi16(_mm_packs_epi32(fours(a.digits), fours(b.digits)),
                                          _mm_set1_epi32(1 << 16 | 10000));
    const __m128d high = _mm_cvtepi32_pd(_mm_shuffle_epi32(eights, _MM_SHUFFLE(0, 0, 2, 0)));
    const __m128d low = _mm_cvtepi32_pd(_mm_shuffle_epi32(eights, _MM_SHUFFLE(0, 0, 3, 1)));
    const __m128d values = (high * 1e8 + low) / _mm_setr_pd(a.form->divisor, b.form->divisor);
    _mm_storel_pd(a.value, values);
    _mm_storeh_pd(b.value, values);
  }

  __m128i mark_;
  __m128i separator_;
  __m128i line_end_;
  Batch& batch_;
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
