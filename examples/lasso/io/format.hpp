#pragma once

#include <optional>
#include <string_view>

#include "io/lines.hpp"
#include "io/read_options.hpp"
#include "io/report.hpp"

namespace lasso::io {

/// Whether most lines at the top are a label followed by index:value pairs.
bool looks_like_svmlight(Lines& lines);

/// The separator of a line such as "sep=;", which Excel reads at the top of a file.
std::optional<char> declared_separator(std::string_view line);

/// The separator that is given or declared, or else the candidate under which the largest share of
/// the cells at the top are numbers. Of equals, the first wins.
char find_separator(Lines& lines, std::string_view candidates, const ReadOptions& options,
                    const Report& report);

}  // namespace lasso::io
