#pragma once

#include <Eigen/Core>
#include <vector>

#include "work/findings.hpp"

namespace lasso {

inline std::vector<Term> terms_of(const Eigen::VectorXd& coefficients) {
  std::vector<Term> terms;
  for (Eigen::Index j = 0; j < coefficients.size(); ++j) {
    if (coefficients[j] != 0) terms.push_back({static_cast<std::size_t>(j), coefficients[j]});
  }
  return terms;
}

}  // namespace lasso
