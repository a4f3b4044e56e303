#include "flags/command_line.hpp"

#include <CLI/CLI.hpp>
#include <functional>
#include <stdexcept>
#include <utility>

#include "flags/values.hpp"

namespace lasso {
namespace {

using Text = const std::string&;

constexpr const char* description =
    R"(Fits the LASSO, min 1/2 |Ax - b|^2 + nu |x|_1, to a table or an svmlight file,
or its relatives for two classes and for counts.
With no file, compares the paper's five methods on a seeded compressed-sensing problem.
)";

constexpr const char* examples = R"(Examples:
  lasso --plot convergence.svg
  lasso houses.csv --target price --ignore id --intercept --standardize
  lasso houses.csv --target price --ignore id --intercept --standardize --cv 10 --plot cv.svg
  lasso survey.csv --target income --categorical --drop-incomplete --intercept
  lasso patients.csv --target outcome --family logistic --intercept --standardize --folds clinic
  lasso train.csv --intercept --nu-ratio 0.01 --predict new.csv --output predictions.csv
  lasso train.csv --path --plot path.svg --output path.csv
  lasso colon.csv --normalize --preset gene --method all
  zcat reviews.svm.gz | lasso - --json

A COLUMN is a name, or a number from 1. The manual is docs/lasso-tool.md.
Exit status: 0 converged, 1 not converged, 2 bad input.)";

/// Flags under one heading of the help. Values arrive as text, because CLI11's own conversions
/// accept NaN and octal.
struct Section {
  CLI::App& app;
  std::string heading;

  void flag(Text name, bool& target, Text help) const {
    app.add_flag(name, target, help)->group(heading);
  }

  CLI::Option* value(Text name, Text placeholder, Text help, std::function<void(Text)> take,
                     bool may_be_bare = false) const {
    const CLI::callback_t take_all = [name, may_be_bare,
                                      take = std::move(take)](const CLI::results_t& texts) {
      for (Text text : texts) {
        try {
          if (text.empty() && !may_be_bare) throw std::invalid_argument("must not be empty");
          if (text.starts_with("--")) throw std::invalid_argument("needs a value before " + text);
          take(text);
        } catch (const std::invalid_argument& error) {
          throw std::invalid_argument(name + " " + error.what());
        }
      }
      return true;
    };
    return app.add_option(name, take_all, help)->type_name(placeholder)->group(heading);
  }
};

void add_input_flags(const Section& add, io::ReadOptions& reading) {
  add.value("--target", "COLUMN", "The response (default: the first column with no other role)",
            [&](Text v) { reading.target = v; });
  add.value("--ignore", "COLUMN,...", "Columns to leave out, such as identifiers",
            [&](Text v) {
              for (Text column : values::comma_separated(v)) reading.ignore.push_back(column);
            })
      ->take_all();
  add.value("--weights", "COLUMN", "A weight for each row", [&](Text v) { reading.weights = v; });
  add.value("--offset", "COLUMN", "Added to each row's linear predictor, also in predicting",
            [&](Text v) { reading.offset = v; });
  add.value("--exposure", "COLUMN", "The same with its logarithm, as for counts over unequal times",
            [&](Text v) { reading.exposure = v; });
  add.value(
         "--categorical", "", "An indicator for each level of these, or of all text columns",
         [&](Text v) {
           if (v.empty()) {
             reading.text_is_categorical = true;
             return;
           }
           for (Text column : values::comma_separated(v)) reading.categorical.push_back(column);
         },
         /*may_be_bare=*/true)
      ->type_size(0, 1)
      ->option_text("[COLUMN,...]")
      ->take_all();
  add.flag("--drop-incomplete", reading.drop_incomplete, "Leave out rows with a missing value");
  add.value("--format", "table|svmlight", "Of the files (default: recognised)",
            [&](Text v) { reading.format = io::Format(values::choice(v, {"table", "svmlight"})); });
  add.value("--header", "yes|no", "Whether the first row has names (default: recognised)",
            [&](Text v) { reading.header = values::choice(v, {"yes", "no"}) == 0; });
  add.value("--separator", "CHARACTER", "Or tab, or space (default: recognised)",
            [&](Text v) { reading.separator = values::separator(v); });
  add.value("--decimal", "point|comma", "The decimal mark (default: recognised)",
            [&](Text v) { reading.decimal_mark = ".,"[values::choice(v, {"point", "comma"})]; });
  add.value("--encoding", "NAME", "Any that iconv knows (default: recognised)",
            [&](Text v) { reading.encoding = v; });
}

void add_model_flags(const Section& add, Request& request) {
  add.value("--family", "NAME",
            "gaussian (default), logistic for two classes, or poisson for counts", [&](Text v) {
              request.reading.family =
                  io::Family(values::choice(v, {io::family_names.begin(), io::family_names.end()}));
            });
  add.value("--nu", "V", "The weight of the penalty",
            [&](Text v) { request.nu = values::non_negative(v); });
  add.value("--nu-ratio", "R", "nu as a share of the least that gives all zeros (default: 0.1)",
            [&](Text v) { request.nu_ratio = values::non_negative(v); });
  add.flag("--intercept", request.intercept, "Fit an intercept, which is not penalised");
  add.flag("--standardize", request.standardize,
           "Penalise as if columns had unit variance; results keep their units");
  add.flag("--normalize", request.normalize,
           "Scale b and each column to unit length, and report on that problem");
  add.value("--l1-ratio", "R", "Elastic net: from 0 (ridge) to 1 (LASSO, the default)",
            [&](Text v) { request.l1_ratio = values::from_0_to_1(v); });
  add.flag("--positive", request.positive, "Keep coefficients non-negative");
  add.value("--penalty-weight", "COLUMN=V", "Multiply one feature's penalty by V; may be repeated",
            [&](Text v) { request.penalty_weights.push_back(values::penalty_weight(v)); })
      ->take_all();
  add.value("--limit", "COLUMN=LOW:HIGH", "Keep one coefficient within these; may be repeated",
            [&](Text v) { request.limits.push_back(values::limit(v)); })
      ->take_all();
  add.value("--groups", "LABEL,...", "A label for each feature; equal labels enter together",
            [&](Text v) { request.groups = values::comma_separated(v); });
  add.flag("--group-levels", request.group_levels,
           "Make the indicators of each categorical column one group");
}

void add_path_flags(const Section& add, Request& request) {
  add.flag("--path", request.path, "Fit a grid of nu");
  add.value("--cv", "K", "Choose nu on that grid by K-fold cross-validation",
            [&](Text v) { request.folds = values::whole(v, 2, 1'000'000); });
  add.value("--folds", "COLUMN", "Cross-validate, with a fold for each value of this column",
            [&](Text v) { request.reading.folds = v; });
  add.value("--grid-size", "N", "Values of nu (default: 100)",
            [&](Text v) { request.grid_size = values::whole(v, 1, 100'000); });
  add.value("--min-ratio", "R",
            "The last nu over the first (default: 0.01; less with a ridge term)",
            [&](Text v) { request.min_ratio = values::between_0_and_1(v); });
  add.value("--nus", "V,...", "A grid of your own", [&](Text v) {
    for (Text nu : values::comma_separated(v)) request.nus.push_back(values::non_negative(nu));
  });
  add.value("--choose", "min|1se", "Least error (default), or largest nu within a standard error",
            [&](Text v) { request.one_standard_error = values::choice(v, {"min", "1se"}) == 1; });
  add.value("--threads", "N", "Folds fitted at once (default: 1)",
            [&](Text v) { request.threads = values::whole(v, 1, 1024); });
  add.value("--seed", "N", "Of the folds and of the built-in problem (default: 0)",
            [&](Text v) { request.seed = values::whole(v, 0, 2'147'483'647); });
}

void add_solver_flags(const Section& add, std::string& method, MethodSettings& settings) {
  add.value("--method", "NAME",
            "auto (default with a file), solve, anderson, newton, or the paper's\n"
            "admm, alm-fista-cd, alm-ar-fista-cd, alm-adss, alm-ar-adss;\n"
            "all for those five",
            [&](Text v) {
              std::vector<std::string_view> names{"auto", "all"};
              for (const std::string_view name : method_names) names.push_back(name);
              method = names[values::choice(v, names)];
            });
  add.value(
      "--preset", "pixel|gene|engine", "The paper's parameters and stopping test", [&](Text v) {
        settings.preset = Preset(values::choice(v, {preset_names.begin(), preset_names.end()}));
      });
  add.flag("--restart-momentum", settings.restart_momentum, "Restart FISTA-CD in each subproblem");
  add.value("--tol", "T", "Relative tolerance (default: 1e-6)",
            [&](Text v) { settings.tolerance = values::between_0_and_1(v); });
  add.value("--abs-tol", "T", "Stop at this optimality distance instead",
            [&](Text v) { settings.absolute_tolerance = values::positive(v); });
  add.value("--max-iterations", "N", "Inner iterations for each fit (default: 100000)",
            [&](Text v) { settings.max_iterations = values::whole(v, 1, 2'000'000'000); });
  add.value("--time-limit", "SECONDS", "For each method, or for a whole path or cross-validation",
            [&](Text v) { settings.time_limit = values::non_negative(v); });
}

void add_output_flags(const Section& add, Request& request) {
  add.flag("--json", request.json, "Print JSON in place of the summary");
  add.value("--predict", "FILE", "Predict the response, probability or mean count for these rows",
            [&](Text v) { request.predict = v; });
  add.value("--output", "FILE",
            "Coefficients or predictions as CSV; everything if it ends in .json",
            [&](Text v) { request.output = v; });
  add.value("--plot", "FILE.svg",
            "The coefficient path, the cross-validation curve, or convergence",
            [&](Text v) { request.plot = values::svg_path(v); });
}

}  // namespace

std::optional<Request> parse_command_line(int argc, const char* const* argv) {
  Request request;
  CLI::App app{description, "lasso"};
  app.footer(examples);
  app.set_version_flag("--version", "lasso (defbal) " DEFBAL_PROJECT_VERSION);
  app.get_formatter()->column_width(30);

  const Section input{app, "Input"};
  input.value("FILE", "", "CSV, TSV, space-separated or svmlight; - is standard input",
              [&](Text v) { request.file = v; });
  add_input_flags(input, request.reading);
  add_model_flags({app, "Model"}, request);
  add_path_flags({app, "Paths and cross-validation"}, request);
  add_solver_flags({app, "Solver"}, request.method, request.settings);
  add_output_flags({app, "Output"}, request);

  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& help_or_version) {
    app.exit(help_or_version);
    return std::nullopt;
  } catch (const CLI::ParseError& error) {
    throw std::invalid_argument(error.what() + std::string("; see lasso --help"));
  }
  // In "lasso --categorical houses.csv", the word after the flag is the file.
  if (request.file.empty() && request.reading.categorical.size() == 1) {
    request.file = std::exchange(request.reading.categorical, {}).front();
    request.reading.text_is_categorical = true;
  }
  return request;
}

}  // namespace lasso
