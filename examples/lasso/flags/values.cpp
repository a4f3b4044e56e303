#include "flags/values.hpp"

#include <algorithm>
#include <cctype>
#include <charconv>
#include <cmath>
#include <optional>
#include <stdexcept>
#include <type_traits>

#include "io/text.hpp"

namespace lasso::values {
namespace {

void expect(bool holds, const std::string& wanted, std::string_view text) {
  if (!holds) throw std::invalid_argument("takes " + wanted + ", not " + io::excerpt(text));
}

template <class Number>
  requires std::is_arithmetic_v<Number>
std::optional<Number> unsigned_number(std::string_view text) {
  io::take_prefix(text, "+");
  const char* const end = text.data() + text.size();
  Number number = 0;
  const auto [stop, error] = std::from_chars(text.data(), end, number);
  const bool is_good = error == std::errc() && stop == end && std::isfinite(number);
  return is_good && !text.starts_with('-') ? std::optional(number) : std::nullopt;
}

}  // namespace

double non_negative(std::string_view text) {
  const double number = unsigned_number<double>(text).value_or(-1);
  expect(number >= 0, "a finite number that is 0 or more", text);
  return number;
}

double positive(std::string_view text) {
  const double number = unsigned_number<double>(text).value_or(-1);
  expect(number > 0, "a finite number above 0", text);
  return number;
}

double from_0_to_1(std::string_view text) {
  const double number = unsigned_number<double>(text).value_or(-1);
  expect(number >= 0 && number <= 1, "a number from 0 to 1", text);
  return number;
}

double between_0_and_1(std::string_view text) {
  const double number = unsigned_number<double>(text).value_or(-1);
  expect(number > 0 && number < 1, "a number above 0 and below 1", text);
  return number;
}

long whole(std::string_view text, long least, long most) {
  const long number = unsigned_number<long>(text).value_or(least - 1);
  expect(number >= least && number <= most,
         "a whole number from " + std::to_string(least) + " to " + std::to_string(most), text);
  return number;
}

std::size_t choice(std::string_view text, const std::vector<std::string_view>& choices) {
  std::string list;
  for (const std::string_view name : choices) {
    if (!list.empty()) list += name == choices.back() ? " or " : ", ";
    list += name;
  }
  const auto found = std::find(choices.begin(), choices.end(), text);
  expect(found != choices.end(), list, text);
  return static_cast<std::size_t>(found - choices.begin());
}

std::vector<std::string> comma_separated(std::string_view text) {
  std::vector<std::string> items;
  for (std::size_t begin = 0; begin <= text.size();) {
    const std::size_t end = std::min(text.find(',', begin), text.size());
    items.emplace_back(io::trim(text.substr(begin, end - begin)));
    expect(!items.back().empty(), "a list with something between its commas", text);
    begin = end + 1;
  }
  return items;
}

char separator(std::string_view text) {
  if (text == "tab" || text == "\\t" || text == "\t") return '\t';
  if (text == "space" || text == " ") return ' ';
  const bool is_punctuation = text.size() == 1 && text.find_first_of("\"+-.") != 0 &&
                              std::ispunct(static_cast<unsigned char>(text[0])) != 0;
  expect(is_punctuation, "tab, space or a punctuation mark that is no part of a number", text);
  return text[0];
}

PenaltyWeight penalty_weight(std::string_view text) {
  const std::size_t equals = text.rfind('=');
  expect(equals != std::string_view::npos && equals > 0, "COLUMN=WEIGHT", text);
  return {std::string(text.substr(0, equals)), non_negative(text.substr(equals + 1))};
}

Limit limit(std::string_view text) {
  const std::size_t equals = text.rfind('='), colon = text.rfind(':');
  expect(equals > 0 && equals < colon && colon != text.npos, "COLUMN=LOW:HIGH", text);
  const auto side = [&](std::string_view part, double sign) {
    if (part.empty()) return sign * HUGE_VAL;
    const double given = io::take_prefix(part, "-") ? -1 : 1;
    const std::string word = io::ascii_lowercase(part);
    const auto size = word == "inf" || word == "+inf" ? HUGE_VAL : unsigned_number<double>(part);
    expect(size.has_value(), "COLUMN=LOW:HIGH, where each side is a number or empty", text);
    expect(*size == 0 || given == sign, "limits with LOW <= 0 <= HIGH", text);
    return *size == 0 ? 0 : sign * *size;
  };
  return {std::string(text.substr(0, equals)),
          side(text.substr(equals + 1, colon - equals - 1), -1), side(text.substr(colon + 1), 1)};
}

std::string svg_path(std::string_view text) {
  expect(io::ascii_lowercase(text).ends_with(".svg"), "a file name that ends in .svg", text);
  return std::string(text);
}

}  // namespace lasso::values
