#include "output/destinations.hpp"

#include <cerrno>
#include <cstdio>
#include <cstring>
#include <stdexcept>

#include "io/text.hpp"
#include "output/documents.hpp"

namespace lasso {
namespace {

void protect_other_files(const OutputFile& file, const Request& request) {
  const auto path_of = [](const std::string& input) { return input == "-" ? "/dev/stdin" : input; };
  file.require_distinct_from(path_of(request.file), "the input");
  file.require_distinct_from(path_of(request.predict), "the input of --predict");
  file.require_distinct_from("/dev/stdout", "the file that standard output goes to");
}

void write_to_standard_output(const std::string& text) {
  const bool is_written =
      std::fwrite(text.data(), 1, text.size(), stdout) == text.size() && std::fflush(stdout) == 0;
  const int error = errno;
  // A reader such as `head` may leave early.
  if (is_written || error == EPIPE) return;
  throw std::runtime_error(std::string("standard output cannot be written: ") +
                           std::strerror(error));
}

}  // namespace

Destinations::Destinations(const Request& request) : request_(request) {
  if (!request.output.empty() && request.output != "-") {
    protect_other_files(output_.emplace("--output", request.output), request);
  }
  if (!request.plot.empty()) {
    protect_other_files(plot_.emplace("--plot", request.plot), request);
    if (output_) plot_->require_distinct_from(request.output, "the file of --output");
  }
}

void Destinations::deliver(const Findings& findings, Console& console) {
  stage_files(findings, console);
  print(findings);
  if (output_) output_->commit();
  if (plot_) plot_->commit();
}

void Destinations::stage_files(const Findings& findings, Console& console) {
  const bool converged = findings.status == defbal::Status::converged;
  if (!converged) console.say(std::string("not converged: ") + to_string(findings.status));

  if (output_ && converged) {
    const bool wants_json = io::ascii_lowercase(request_.output).ends_with(".json");
    output_->stage(wants_json ? json_of(findings) : csv_of(findings));
  } else if (output_) {
    console.say(request_.output + " was not written");
  }
  // The picture of a failed run shows why it failed, but is not worth the loss of another.
  if (plot_ && (converged || !plot_->exists())) {
    plot_->stage(svg_of(findings));
  } else if (plot_) {
    console.say(request_.plot + " was not replaced");
  }
}

void Destinations::print(const Findings& findings) const {
  if (request_.json) {
    write_to_standard_output(json_of(findings));
  } else if (request_.output == "-") {
    std::fputs(summary_of(findings, request_.path).c_str(), stderr);
    write_to_standard_output(csv_of(findings));
  } else {
    write_to_standard_output(summary_of(findings, request_.path));
  }
}

}  // namespace lasso
