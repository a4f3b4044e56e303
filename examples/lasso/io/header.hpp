#pragma once

#include <cstddef>
#include <optional>

#include "io/report.hpp"
#include "io/sample.hpp"

namespace lasso::io {

/// Where a table begins. The rows before it are titles.
struct TableStart {
  std::size_t row = 0;  ///< Of the sample.
  bool is_header = false;
};

/// The sample must have rows. `has_header` is the user's word, if there is one.
TableStart find_start(const Sample& sample, char separator, std::optional<bool> has_header,
                      Report& report);

}  // namespace lasso::io
