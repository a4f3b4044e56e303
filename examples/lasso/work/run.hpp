#pragma once

#include "flags/request.hpp"
#include "output/console.hpp"
#include "work/findings.hpp"

namespace lasso {

/// Reads, fits and predicts as a settled request asks.
Findings run(const Request& request, Console& console);

}  // namespace lasso
