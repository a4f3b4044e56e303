#include "flags/combinations.hpp"

#include <algorithm>
#include <functional>
#include <initializer_list>
#include <stdexcept>

namespace lasso {
namespace {

struct Flag {
  const char* name;
  bool is_given;
};

/// Empty if there is none.
std::string first_given(std::initializer_list<Flag> flags) {
  const auto* found = std::find_if(flags.begin(), flags.end(), std::mem_fn(&Flag::is_given));
  return found == flags.end() ? "" : found->name;
}

void refuse_if(bool is_wrong, const std::string& message) {
  if (is_wrong) throw std::invalid_argument(message);
}

void refuse_any(std::initializer_list<Flag> flags, const std::string& reason) {
  const std::string flag = first_given(flags);
  refuse_if(!flag.empty(), flag + " " + reason);
}

/// A flag that only defbal::lasso and its relatives can honour.
std::string model_flag(const Request& request) {
  return first_given({{"--family", request.reading.family != io::Family::gaussian},
                      {"--intercept", request.intercept},
                      {"--standardize", request.standardize},
                      {"--positive", request.positive},
                      {"--l1-ratio", request.l1_ratio.has_value()},
                      {"--weights", !request.reading.weights.empty()},
                      {"--penalty-weight", !request.penalty_weights.empty()},
                      {"--limit", !request.limits.empty()},
                      {"--groups", !request.groups.empty()},
                      {"--group-levels", request.group_levels},
                      {"--path", request.path},
                      {"--cv", request.folds.has_value()},
                      {"--folds", !request.reading.folds.empty()}});
}

std::string default_method(const Request& request) {
  if (!model_flag(request).empty()) return "auto";
  if (request.file.empty()) return "all";
  return request.settings.preset ? "alm-ar-fista-cd" : "auto";
}

void check_input(const Request& request) {
  const io::ReadOptions& reading = request.reading;
  if (request.file.empty()) {
    refuse_any({{"--target", !reading.target.empty()},
                {"--ignore", !reading.ignore.empty()},
                {"--weights", !reading.weights.empty()},
                {"--offset", !reading.offset.empty()},
                {"--exposure", !reading.exposure.empty()},
                {"--categorical", reading.text_is_categorical || !reading.categorical.empty()},
                {"--folds", !reading.folds.empty()},
                {"--family", reading.family != io::Family::gaussian},
                {"--format", reading.format.has_value()},
                {"--drop-incomplete", reading.drop_incomplete},
                {"--header", reading.header.has_value()},
                {"--separator", reading.separator.has_value()},
                {"--decimal", reading.decimal_mark.has_value()},
                {"--encoding", !reading.encoding.empty()},
                {"--predict", !request.predict.empty()}},
               "needs a file to fit; - is standard input");
  }
  if (reading.format == io::Format::svmlight) {
    refuse_any({{"--header", reading.header.has_value()},
                {"--separator", reading.separator.has_value()},
                {"--decimal", reading.decimal_mark.has_value()}},
               "is for tables, and cannot be combined with --format svmlight");
  }
  refuse_if(!reading.offset.empty() && !reading.exposure.empty(),
            "--offset and --exposure both set the offset; give one");
  refuse_if(request.group_levels && !reading.text_is_categorical && reading.categorical.empty(),
            "--group-levels needs --categorical");
  refuse_if(request.group_levels && !request.groups.empty(),
            "--groups and --group-levels both set the groups; give one");
  refuse_if(request.file == "-" && request.predict == "-",
            "standard input cannot be both the file to fit and that of --predict");
}

void check_method(const Request& request) {
  const MethodSettings& settings = request.settings;
  const std::string model = model_flag(request);
  refuse_if(!model.empty() && request.method != "auto",
            model + " needs --method auto; the other methods solve only the plain LASSO");
  refuse_if(!model.empty() && settings.preset,
            "--preset is for the plain LASSO, and cannot be combined with " + model);

  const std::optional<Method> method = method_named(request.method);
  const bool all = request.method == "all";
  refuse_if(settings.preset && !all && !(method && is_in_paper(*method)),
            "--preset has parameters for the paper's five methods, and none for --method " +
                request.method);
  refuse_if(settings.restart_momentum && !all && !(method && has_momentum(*method)),
            "--restart-momentum needs --method alm-fista-cd, alm-ar-fista-cd or all");
  refuse_if(settings.tolerance && settings.absolute_tolerance,
            "--tol and --abs-tol are two stopping tests; give one");
}

void check_nu(const Request& request) {
  const Flag grid_size{"--grid-size", request.grid_size.has_value()};
  const Flag min_ratio{"--min-ratio", request.min_ratio.has_value()};
  refuse_if(request.nu && request.nu_ratio, "--nu and --nu-ratio both set nu; give one");
  if (request.path || request.cross_validates()) {
    refuse_any({{"--nu", request.nu.has_value()}, {"--nu-ratio", request.nu_ratio.has_value()}},
               "is for a single fit; --path and --cv take --min-ratio or --nus");
  } else {
    refuse_any({grid_size, min_ratio, {"--nus", !request.nus.empty()}}, "needs --path or --cv");
  }
  if (!request.nus.empty()) refuse_any({grid_size, min_ratio}, "cannot be combined with --nus");
  refuse_if(request.seed && !request.reading.folds.empty(),
            "--seed has no effect on the folds that --folds names");
  if (!request.cross_validates()) {
    refuse_any({{"--choose", request.one_standard_error.has_value()},
                {"--threads", request.threads.has_value()},
                {"--seed", request.seed && !request.file.empty()}},
               "needs --cv");
  }
}

void check_output(const Request& request) {
  const bool predicts = !request.predict.empty();
  refuse_if(predicts && request.task() == Task::path,
            "--predict needs one model, and --path fits many; choose one with --cv or --nu");
  refuse_if(predicts && request.task() == Task::comparison,
            "--predict needs one model, and --method all fits five");
  refuse_if(request.json && request.output == "-",
            "--json and --output - both want standard output; give --output a file");
}

}  // namespace

Request settled(Request request) {
  if (request.method.empty()) request.method = default_method(request);
  if (!request.predict.empty() && request.output.empty() && !request.json) request.output = "-";
  check_input(request);
  check_method(request);
  check_nu(request);
  check_output(request);

  // A path runs from the largest nu down, each fit starting from the one before.
  std::sort(request.nus.begin(), request.nus.end(), std::greater());
  request.nus.erase(std::unique(request.nus.begin(), request.nus.end()), request.nus.end());
  return request;
}

}  // namespace lasso
