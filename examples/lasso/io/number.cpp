#include "io/number.hpp"

#include <algorithm>
#include <array>
#include <charconv>

#include "io/scan_number.hpp"
#include "io/text.hpp"

namespace lasso::io {
namespace {

std::string_view take_digits(std::string_view& text) {
  const std::string_view digits(text.begin(), std::find_if_not(text.begin(), text.end(), is_digit));
  text.remove_prefix(digits.size());
  return digits;
}

/// An ordinary space is not among them: "1 234" may as well be two numbers.
bool take_thousands_separator(std::string_view& text, char mark) {
  for (const char* separator : {mark == '.' ? "," : ".", "\u00A0", "\u202F", "\u2009", "'", "’"}) {
    if (take_prefix(text, separator)) return true;
  }
  return false;
}

/// Removes one sign. Accounts write -3 as "(3)" or "3-".
bool take_negative_sign(std::string_view& text) {
  if (take_prefix(text, "+")) return false;
  if (take_prefix(text, "-") || take_prefix(text, "−")) return true;
  if (!(text.ends_with(')') ? take_prefix(text, "(") : text.ends_with('-'))) return false;
  text.remove_suffix(1);
  return true;
}

bool is_missing(std::string_view cell) {
  constexpr std::array<std::string_view, 24> markers{
      "na",       "n/a",       "n.a.", "n.d.",    "#n/a",    "<na>", "nan",  "-nan",
      "null",     "none",      "nil",  "missing", "unknown", "inf",  "+inf", "-inf",
      "infinity", "-infinity", "?",    "-",       "--",      "–",    "—",    "."};
  const bool is_spreadsheet_error = cell.starts_with('#') && cell.find(' ') == cell.npos &&
                                    (cell.ends_with('!') || cell.ends_with('?'));
  return is_spreadsheet_error ||
         std::find(markers.begin(), markers.end(), ascii_lowercase(cell)) != markers.end();
}

bool is_out_of_range(std::string_view cell) {
  double value = 0;
  const auto [stop, error] = std::from_chars(cell.data(), cell.data() + cell.size(), value);
  return error == std::errc::result_out_of_range && stop == cell.data() + cell.size();
}

}  // namespace

std::optional<Number> parse_number(std::string_view text, char mark) {
  if (text.empty()) return std::nullopt;
  Number number;
  const char* end = text.data() + text.size();
  if (scan_number(text.data(), end, mark, number.value) == end) return number;

  const std::string utf8 = to_utf8(text);
  std::string_view rest = utf8;
  std::string plain;
  if (take_negative_sign(rest)) plain = "-";
  const std::string_view leading = take_digits(rest);
  plain += leading;
  const bool may_be_grouped = !leading.empty() && leading.size() <= 3 && leading.front() != '0';
  while (may_be_grouped && take_thousands_separator(rest, mark)) {
    const std::string_view group = take_digits(rest);
    if (group.size() != 3) return std::nullopt;
    plain += group;
    number.grouped = true;
  }
  if (rest.starts_with(mark)) {
    rest.remove_prefix(1);
    const std::string_view decimals = take_digits(rest);
    // "1." is how Fortran and NumPy write 1, but "1," is a number and a separator.
    if (decimals.empty() && mark == ',') return std::nullopt;
    plain.append(".").append(decimals);
  }
  const bool has_exponent = rest.starts_with('e') || rest.starts_with('E');
  if (!rest.empty() && (!has_exponent || number.grouped)) return std::nullopt;
  plain += rest;

  end = plain.data() + plain.size();
  const auto [stop, error] = std::from_chars(plain.data(), end, number.value);
  if (error != std::errc{} || stop != end) return std::nullopt;
  return number;
}

CellKind kind_of(std::string_view cell) {
  if (cell.empty()) return CellKind::empty;
  if (parse_number(cell, '.') || parse_number(cell, ',')) return CellKind::number;
  if (is_missing(cell)) return CellKind::missing;
  // The bytes of these signs are passed over one by one, which is exact enough before a digit.
  const std::size_t start = cell.find_first_not_of("+-($.,<>~ '\"=−€£¥\u00A0\uFEFF\u200B");
  const bool has_wide_digit = cell >= "０" && cell < "：";
  return (start != cell.npos && is_digit(cell[start])) || has_wide_digit ? CellKind::spoiled
                                                                         : CellKind::word;
}

bool is_gap(std::string_view cell, bool among_categories) {
  const std::string word = ascii_lowercase(cell);
  if (among_categories && (word == "none" || word == "nil" || word == "unknown")) return false;
  return cell.empty() || is_missing(cell);
}

std::string why_not_a_number(std::string_view cell) {
  if (cell.empty()) return "the cell is empty";
  if (is_missing(cell)) return excerpt(cell) + " is a missing or non-finite value";
  if (is_out_of_range(cell)) return excerpt(cell) + " is beyond the range of double precision";
  if (printable(cell) != to_utf8(cell) && kind_of(printable(cell)) == CellKind::number) {
    return excerpt(cell) + " is not a number: the cell also holds an invisible character";
  }
  return excerpt(cell) + " is not a number";
}

}  // namespace lasso::io
