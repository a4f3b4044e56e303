#pragma once

#include <cstdio>
#include <ostream>

#include "defbal/core/options.hpp"

namespace defbal {

/// A callback that prints a line for the first inner iteration and for each multiple of `every`.
/// It tells when `solve` changes its method. It also takes the records of `Result::log`. The stream
/// must outlive it.
///
///     solve(problem, {.callback = ProgressTable{std::cout}});
class ProgressTable {
 public:
  explicit ProgressTable(std::ostream& stream, long every = 10) : stream_(&stream), every_(every) {
    detail::require_positive("every of ProgressTable", static_cast<double>(every));
  }

  Decision operator()(const Record& at) const {
    const bool first = at.inner_iterations == 1;
    if (first)
      *stream_ << "   inner    outer  primal res    dual res     penalty    accuracy  lagging\n";
    if (at.new_method) *stream_ << "changing to " << at.new_method << '\n';
    if (first || at.new_method || at.inner_iterations % every_ == 0) {
      // Formatted apart, so that the stream's own settings stay as they are.
      char line[128];
      std::snprintf(line, sizeof line, "%8ld %8ld %11.2e %11.2e %11.2e %11.2e  %s\n",
                    at.inner_iterations, at.outer_iterations, at.primal_residual, at.dual_residual,
                    at.penalty, at.accuracy, to_string(at.lagging));
      *stream_ << line << std::flush;
    }
    return Decision::proceed;
  }

 private:
  std::ostream* stream_;
  long every_;
};

}  // namespace defbal
