#pragma once

#include <optional>

#include "flags/request.hpp"

namespace lasso {

/// Nothing if the help or the version was asked for, and printed. Throws std::invalid_argument.
std::optional<Request> parse_command_line(int argc, const char* const* argv);

}  // namespace lasso
