#pragma once

#include <cstdint>

#include "io/dataset.hpp"

namespace lasso {

/// Compressed sensing: 200 noisy Gaussian measurements of 1000 unknowns, of which 40 are not zero.
io::Dataset seeded_problem(std::uint64_t seed);

}  // namespace lasso
