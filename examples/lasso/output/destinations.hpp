#pragma once

#include <optional>

#include "flags/request.hpp"
#include "output/console.hpp"
#include "output/output_file.hpp"
#include "work/findings.hpp"

namespace lasso {

/// Standard output and the files of --output and --plot.
class Destinations {
 public:
  /// Throws if a file cannot be written, or is one that the run needs for something else.
  explicit Destinations(const Request& request);

  /// Replaces no file unless the run converged and everything could be written.
  void deliver(const Findings& findings, Console& console);

 private:
  void stage_files(const Findings& findings, Console& console);
  void print(const Findings& findings) const;

  const Request& request_;
  std::optional<OutputFile> output_;
  std::optional<OutputFile> plot_;
};

}  // namespace lasso
