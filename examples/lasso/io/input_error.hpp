#pragma once

#include <stdexcept>

namespace lasso::io {

/// Input that cannot be read, or not without guessing. The message gives the file, the line and
/// column where there are any, and the cause.
struct InputError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

}  // namespace lasso::io
