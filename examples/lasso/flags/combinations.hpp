#pragma once

#include "flags/request.hpp"

namespace lasso {

/// Fills in the method and the output where other flags imply them. Throws std::invalid_argument if
/// flags contradict each other, or if one would have no effect.
Request settled(Request request);

}  // namespace lasso
