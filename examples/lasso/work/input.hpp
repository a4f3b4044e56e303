#pragma once

#include <optional>
#include <vector>

#include "flags/request.hpp"
#include "io/dataset.hpp"
#include "output/console.hpp"
#include "scaling.hpp"
#include "work/findings.hpp"
#include "work/penalty.hpp"

namespace lasso {

struct Input {
  io::Dataset data;  ///< Scaled, if there are scales. A gaussian response is less its offsets.
  std::optional<Scales> scales{};
  Subject subject{};
  Penalty penalty{};
  std::optional<io::Dataset> to_predict{};
};

/// Those that the file names, and that have a row of positive weight.
std::size_t count_folds(const io::Dataset& data);

/// Reads every file of the request, so that a fault in any shows before the long work.
Input load_input(const Request& request, Console& console);

/// For each row to predict on: the response in the units of the file that was fitted, the
/// probability of the class that counts as 1, or the mean count.
std::vector<double> predict(const Input& input, const Fit& fit);

}  // namespace lasso
