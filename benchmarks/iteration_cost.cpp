// iteration_cost DATA_DIR [Google Benchmark's flags]: an inner iteration of ALM-AR-FISTA-CD with
// the paper's parameters, its stopping test included, beside the bare products A v and A'u.
#include <benchmark/benchmark.h>

#include <algorithm>
#include <cstdio>
#include <defbal/core/solver.hpp>
#include <defbal/functions/l1_norm.hpp>
#include <defbal/functions/least_squares.hpp>
#include <defbal/inner/fista_cd.hpp>
#include <defbal/models/optimality_distance.hpp>
#include <defbal/outer/adaptive_relaxation.hpp>
#include <defbal/penalty/fixed_penalty.hpp>
#include <map>
#include <string>
#include <vector>

#include "io/dataset.hpp"
#include "presets.hpp"

namespace {

struct ScaledLasso {
  ScaledLasso(const std::string& folder, const std::string& instance, lasso::Preset preset)
      : name(instance),
        parameters(lasso::paper_parameters(preset, lasso::Method::alm_ar_fista_cd)) {
    const lasso::io::Dataset data = lasso::io::read_dataset(folder + "/lasso/" + name + ".csv");
    A = std::get<Eigen::MatrixXd>(data.features).colwise().normalized();
    b = data.response.normalized();
    nu = lasso::paper_nu_ratio * (A.transpose() * b).cwiseAbs().maxCoeff();
  }

  std::string name;
  lasso::PaperParameters parameters;
  Eigen::MatrixXd A;
  Eigen::VectorXd b;
  double nu = 0;
};

void bare_products(benchmark::State& state, const ScaledLasso* data) {
  const Eigen::VectorXd v = Eigen::VectorXd::Random(data->A.cols());
  Eigen::VectorXd u(data->A.rows());
  Eigen::VectorXd w(data->A.cols());
  while (state.KeepRunning()) {
    u.noalias() = data->A * v;
    w.noalias() = data->A.transpose() * u;
    benchmark::DoNotOptimize(w.data());
    benchmark::ClobberMemory();
  }
}

/// Times whole solves that keep the factorisation of a first one, and counts their iterations.
void inner_iterations(benchmark::State& state, const ScaledLasso* data, bool papers_test) {
  defbal::Solver solver{
      defbal::Problem{defbal::LeastSquares{data->A, data->b}, defbal::L1Norm{data->nu}},
      defbal::AdaptiveRelaxation{.strict_steps = data->parameters.strict_steps,
                                 .reset = {.after = data->parameters.reset_after}},
      defbal::FistaCd{}, defbal::FixedPenalty{data->parameters.penalty}};
  defbal::Options<> options;
  if (papers_test) {
    const defbal::OptimalityDistance distance{data->A, data->b, data->nu};
    options.stopping_test = distance.at_most(lasso::paper_optimality_distance);
  }
  const defbal::Result<> first = solver.solve(options);
  if (first.status != defbal::Status::converged) throw std::runtime_error("it did not converge");
  while (state.KeepRunningBatch(first.inner_iterations)) {
    if (solver.solve(options).inner_iterations != first.inner_iterations) {
      throw std::runtime_error("a second solve took another number of iterations");
    }
  }
}

/// Keeps each benchmark's least processor time, which other work on the machine disturbs least.
struct LeastTimes : benchmark::BenchmarkReporter {
  bool ReportContext(const Context& /*context*/) override { return true; }

  void ReportRuns(const std::vector<Run>& runs) override {
    for (const Run& run : runs) {
      if (run.run_type != Run::RT_Iteration) continue;
      const double time = run.GetAdjustedCPUTime();
      double& least = microseconds.try_emplace(run.run_name.function_name, time).first->second;
      least = std::min(least, time);
    }
  }

  std::map<std::string, double> microseconds;
};

}  // namespace

int main(int argc, char** argv) try {
  benchmark::Initialize(&argc, argv);
  if (argc != 2) throw std::invalid_argument("usage: iteration_cost DATA_DIR");
  const ScaledLasso instances[] = {{argv[1], "prostate", lasso::Preset::gene},
                                   {argv[1], "mug32", lasso::Preset::pixel}};
  // Taking turns spreads a slow spell of the machine over all of them.
  for (int round = 0; round < 5; ++round) {
    for (const ScaledLasso& data : instances) {
      const auto add = [&](const char* suffix, auto function, auto... arguments) {
        benchmark::RegisterBenchmark((data.name + suffix).c_str(), function, &data, arguments...)
            ->MinTime(0.1)
            ->Unit(benchmark::kMicrosecond);
      };
      add("/products", bare_products);
      add("/default", inner_iterations, false);
      add("/paper", inner_iterations, true);
    }
  }
  LeastTimes times;
  benchmark::RunSpecifiedBenchmarks(&times);

  std::puts("| problem | A v and A'u, µs | default test, µs | ratio | paper's test, µs | ratio |");
  std::puts("|---|--:|--:|--:|--:|--:|");
  for (const ScaledLasso& data : instances) {
    const double products = times.microseconds[data.name + "/products"];
    const double by_default = times.microseconds[data.name + "/default"];
    const double as_in_paper = times.microseconds[data.name + "/paper"];
    std::printf("| %s | %.0f | %.0f | %.2f | %.0f | %.2f |\n", data.name.c_str(), products,
                by_default, by_default / products, as_in_paper, as_in_paper / products);
  }
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
