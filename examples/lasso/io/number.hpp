#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace lasso::io {

struct Number {
  double value = 0;
  bool grouped = false;  ///< Written with thousands separators.
};

/// The finite number that the whole of `text` spells with this decimal mark, '.' or ','.
std::optional<Number> parse_number(std::string_view text, char mark);

enum class CellKind : char {
  empty,
  number,   ///< With either decimal mark.
  missing,  ///< NA, NaN, #DIV/0! and the like.
  spoiled,  ///< Starts like a number, as "12 kg" does.
  word
};

CellKind kind_of(std::string_view cell);

/// Whether the cell is empty or marks a missing value. Among categories, "none" is a value.
bool is_gap(std::string_view cell, bool among_categories);

/// The cause, for a message.
std::string why_not_a_number(std::string_view cell);

}  // namespace lasso::io
