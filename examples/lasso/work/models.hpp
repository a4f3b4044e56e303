#pragma once

#include "work/input.hpp"

// The library's models, which are what `--method auto` runs.
namespace lasso {

/// The least nu at which all penalised coefficients are zero.
double largest_nu(const Request& request, const Input& input);

Fit fit_model(const Request& request, const Input& input, double nu, Console& console);
Findings fit_path(const Request& request, const Input& input, Console& console);
Findings cross_validate(const Request& request, const Input& input, Console& console);

}  // namespace lasso
