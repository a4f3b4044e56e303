// The `paper_tables` program: the paper's experiment, repeated and printed as Markdown.

#include <cmath>
#include <functional>
#include <iostream>
#include <span>
#include <stdexcept>

#include "output/console.hpp"
#include "output/text_table.hpp"
#include "paper/instance.hpp"

namespace lasso {
namespace {

constexpr const char* usage = R"(Usage: paper_tables DATA_DIR [--automatic]

Runs the paper's five methods with its parameters on DATA_DIR/lasso/*.csv, and prints the outer and
inner iterations beside the published ones. With --automatic, runs all seven methods with no tuning,
and prints inner iterations and milliseconds. Every run stops at optimality distance 1e-6.
)";

struct Trial {
  PaperInstance published;
  std::vector<Outcome> outcomes{};  ///< One for each method.
};

struct Experiment {
  std::span<const Method> methods;
  std::vector<Trial> trials{};
  std::vector<std::string> faults{};
};

Experiment run_experiment(const std::filesystem::path& folder, bool automatic, Console& console) {
  Experiment experiment{automatic ? std::span<const Method>(all_methods) : paper_methods};
  for (const PaperInstance& published : paper_instances) {
    const std::string name(published.name);
    if (const auto file = Instance::file_of(folder, name); !exists(file)) {
      console.say(file.string() + " is missing, and left out of the tables and their means");
      continue;
    }
    const Instance instance(folder, name);
    MethodSettings settings{.absolute_tolerance = paper_optimality_distance};
    if (!automatic) settings.preset = published.preset;

    Trial trial{published};
    for (const Method method : experiment.methods) {
      const std::string run = name + ", " + std::string(name_of(method));
      settings.progress = [&](long done) { console.progress_in_iterations(run, done); };
      trial.outcomes.push_back(instance.solve(method, settings));
      if (const auto fault = instance.fault_of(trial.outcomes.back())) {
        experiment.faults.push_back(run + ": " + *fault);
      }
    }
    experiment.trials.push_back(std::move(trial));
  }
  console.clear_progress();
  if (experiment.trials.empty()) throw std::invalid_argument("none of the instances was found");
  return experiment;
}

/// A count, and the figure in brackets beside it.
struct Cell {
  long count;
  double aside;
};

void print_table(const std::string& title, const Experiment& experiment, int aside_decimals,
                 const std::function<Cell(const Trial&, std::size_t method)>& cell_of) {
  const auto text = [&](double count, double aside) {
    return decimals(count, 0) + " (" + decimals(aside, aside_decimals) + ")";
  };
  TextTable::Row header{"instance"};
  for (const Method method : experiment.methods) header.emplace_back(name_of(method));
  TextTable table(header);

  const std::size_t methods = experiment.methods.size();
  const double share = 1 / static_cast<double>(experiment.trials.size());
  std::vector<double> mean_counts(methods, 1), mean_asides(methods, 1);
  for (const Trial& trial : experiment.trials) {
    TextTable::Row row{std::string(trial.published.name)};
    for (std::size_t k = 0; k < methods; ++k) {
      const Cell cell = cell_of(trial, k);
      row.push_back(text(static_cast<double>(cell.count), cell.aside));
      mean_counts[k] *= std::pow(cell.count, share);
      mean_asides[k] *= std::pow(cell.aside, share);
    }
    table.add(row);
  }
  TextTable::Row means{"geometric mean"};
  for (std::size_t k = 0; k < methods; ++k) means.push_back(text(mean_counts[k], mean_asides[k]));
  table.add(means);
  std::cout << title << "\n\n" << table.markdown() << '\n';
}

void print_paper_tables(const Experiment& experiment) {
  print_table("Outer iterations, with the paper's in brackets:", experiment, 0,
              [](const Trial& trial, std::size_t k) {
                return Cell{trial.outcomes[k].outer_iterations,
                            static_cast<double>(trial.published.outer_iterations[k])};
              });
  print_table("Inner iterations, with the paper's in brackets:", experiment, 0,
              [](const Trial& trial, std::size_t k) {
                return Cell{trial.outcomes[k].inner_iterations,
                            static_cast<double>(trial.published.inner_iterations[k])};
              });
}

void print_automatic_table(const Experiment& experiment) {
  print_table("Inner iterations with no tuning, with milliseconds in brackets:", experiment, 1,
              [](const Trial& trial, std::size_t k) {
                return Cell{trial.outcomes[k].inner_iterations, 1000 * trial.outcomes[k].seconds};
              });
}

int paper_tables(std::vector<std::string> arguments, Console& console) {
  if (std::erase(arguments, "--help") + std::erase(arguments, "-h") > 0) {
    std::cout << usage;
    return 0;
  }
  const bool automatic = std::erase(arguments, "--automatic") > 0;
  if (arguments.size() != 1 || arguments[0].starts_with('-')) {
    std::cerr << usage;
    return 2;
  }

  const Experiment experiment = run_experiment(arguments[0], automatic, console);
  automatic ? print_automatic_table(experiment) : print_paper_tables(experiment);
  for (const std::string& fault : experiment.faults) std::cout << "- Failed: " << fault << '\n';
  if (!experiment.faults.empty()) return 1;
  std::cout << "All " << experiment.trials.size() * experiment.methods.size()
            << " runs reached optimality distance 1e-6, and the optimum to 1e-6 relative.\n";
  return 0;
}

}  // namespace
}  // namespace lasso

int main(int argc, char** argv) {
  lasso::Console console("paper_tables");
  try {
    return lasso::paper_tables({argv + 1, argv + argc}, console);
  } catch (const std::exception& error) {
    console.say(error.what());
    return 2;
  }
}
