#pragma once

#include <string>

#include "work/findings.hpp"

// The forms that findings are written in; docs/lasso-tool.md describes each.
namespace lasso {

/// A cross-validation shows its whole path only if `with_path`.
std::string summary_of(const Findings& findings, bool with_path);
std::string json_of(const Findings& findings);
std::string csv_of(const Findings& findings);
std::string svg_of(const Findings& findings);

}  // namespace lasso
