#pragma once

#include <functional>
#include <optional>

#include "presets.hpp"

namespace lasso {

/// What is left unset takes the library's default.
struct MethodSettings {
  /// The paper's parameters, and its stopping test unless a tolerance is set. Without a preset the
  /// penalty is automatic.
  std::optional<Preset> preset{};
  std::optional<double> tolerance{};           ///< Of the library's relative test.
  std::optional<double> absolute_tolerance{};  ///< On the optimality distance; replaces that test.
  bool restart_momentum = false;               ///< As the paper's Algorithm 2 is printed.
  std::optional<long> max_iterations{};
  std::optional<double> time_limit{};
  bool history = false;
  std::function<void(long inner_iterations)> progress{};
};

}  // namespace lasso
