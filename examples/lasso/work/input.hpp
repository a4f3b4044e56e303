#pragma once

#include <optional>
#include <vector>

#include "flags/request.hpp"
#include "io/dataset.hpp"
#include "output/console.hpp"
#include "scaling.hpp"
#include "work/findings.hpp"

namespace lasso {

struct Input {
  io::Dataset data;  ///< Scaled, if there are scales.
  std::optional<Scales> scales{};
  Subject subject{};
  Eigen::VectorXd penalty_weights{};  ///< Empty if none was given.
  std::optional<io::Dataset> to_predict{};
};

/// Reads every file of the request, so that a fault in any shows before the long work.
Input load_input(const Request& request, Console& console);

/// The response for each row to predict on, in the units of the file that was fitted.
std::vector<double> predict(const Input& input, const Fit& fit);

}  // namespace lasso
