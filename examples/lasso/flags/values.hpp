#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "flags/request.hpp"

// The values of flags. Each function takes all of the text or throws std::invalid_argument, with a
// message that reads on from the flag's name.
namespace lasso::values {

double non_negative(std::string_view text);
double positive(std::string_view text);
double from_0_to_1(std::string_view text);
double between_0_and_1(std::string_view text);
long whole(std::string_view text, long least, long most);

/// The position of `text` among `choices`.
std::size_t choice(std::string_view text, const std::vector<std::string_view>& choices);

std::vector<std::string> comma_separated(std::string_view text);
char separator(std::string_view text);
PenaltyWeight penalty_weight(std::string_view text);
Limit limit(std::string_view text);
std::string svg_path(std::string_view text);

}  // namespace lasso::values
