#pragma once

#include <optional>
#include <string>
#include <vector>

#include "io/read_options.hpp"
#include "method_settings.hpp"

namespace lasso {

enum class Task { fit, comparison, path, cross_validation };

struct PenaltyWeight {
  std::string column;
  double weight = 1;
};

struct Limit {
  std::string column;
  double lower = 0, upper = 0;
};

/// The command line. What was not given is empty, so that a flag with no effect can be refused.
struct Request {
  std::string file;  ///< Empty for the built-in problem.
  io::ReadOptions reading;
  bool normalize = false;
  std::optional<double> nu;
  std::optional<double> nu_ratio;

  std::string method;  ///< "auto", "all" or one of `method_names`.
  MethodSettings settings;

  bool intercept = false;
  bool standardize = false;
  bool positive = false;
  std::optional<double> l1_ratio;
  std::vector<PenaltyWeight> penalty_weights;
  std::vector<Limit> limits;
  std::vector<std::string> groups;  ///< A label for each feature.
  bool group_levels = false;

  bool path = false;
  std::vector<double> nus;
  std::optional<long> grid_size;
  std::optional<double> min_ratio;
  std::optional<long> folds;
  std::optional<bool> one_standard_error;
  std::optional<long> threads;
  std::optional<long> seed;

  std::string predict;
  std::string output;  ///< "-" is standard output.
  std::string plot;
  bool json = false;

  bool cross_validates() const { return folds || !reading.folds.empty(); }

  Task task() const {
    if (cross_validates()) return Task::cross_validation;
    if (path) return Task::path;
    return method == "all" ? Task::comparison : Task::fit;
  }
};

}  // namespace lasso
