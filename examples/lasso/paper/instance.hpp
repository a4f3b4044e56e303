#pragma once

#include <filesystem>
#include <optional>

#include "methods.hpp"

namespace lasso {

/// One of the paper's problems, scaled as there, with the means to check an answer to it.
class Instance {
 public:
  /// Reads `folder`/lasso/NAME.csv. The optimum is that of `folder`/lasso-optima.csv; if it is not
  /// listed, Newton's method finds it.
  Instance(const std::filesystem::path& folder, std::string_view name);

  static std::filesystem::path file_of(const std::filesystem::path& folder, std::string_view name);

  Outcome solve(Method method, const MethodSettings& settings) const {
    return run_method(method, A_, b_, nu_, settings);
  }

  /// What is wrong with an answer, judged from its coefficients and not by the library.
  std::optional<std::string> fault_of(const Outcome& outcome) const;

 private:
  Eigen::MatrixXd A_;
  Eigen::VectorXd b_;
  double nu_ = 0;
  double optimum_ = 0;
};

}  // namespace lasso
