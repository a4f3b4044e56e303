#pragma once

#include <Eigen/Core>
#include <optional>
#include <vector>

#include "flags/request.hpp"
#include "io/schema.hpp"
#include "scaling.hpp"
#include "work/labels.hpp"

namespace lasso {

/// What the flags say of each feature's coefficient. A member is empty if they say nothing.
struct Penalty {
  Eigen::VectorXd weights{};
  Eigen::VectorXd lower_limits{}, upper_limits{};  ///< Scaled as the problem is.
  std::vector<Eigen::Index> groups{};
};

Penalty penalty_of(const Request& request, const Labels& features, const io::Schema& schema,
                   const std::optional<Scales>& scales);

}  // namespace lasso
