#pragma once

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <ctime>
#include <defbal/solve.hpp>
#include <functional>
#include <limits>
#include <string>
#include <utility>
#include <vector>

// Times `solve` beside each method, wording and storage that the terms of a problem admit.
namespace bench {

namespace plan = defbal::detail;

struct Timed {
  std::string name;
  double seconds = std::numeric_limits<double>::infinity();  ///< Infinite unless it converged.
  long steps = 0;
  double objective = 0;
};

/// The least processor time of some runs, unless the first is far too slow to matter.
inline Timed timed(std::string name, double to_beat, const std::function<defbal::Result<>()>& run) {
  Timed best{std::move(name)};
  double total = 0;
  for (int trial = 0; trial < 5 && total < 0.3; ++trial) {
    const std::clock_t start = std::clock();
    const defbal::Result<> result = run();
    const double seconds = static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
    total += seconds;
    best.steps = result.inner_iterations;
    if (best.name.empty()) best.name = result.method;
    if (result.status != defbal::Status::converged) break;
    best.seconds = std::min(best.seconds, seconds);
    best.objective = result.objective.value_or(0);
    if (seconds > 1.5 * to_beat) break;
  }
  return best;
}

inline bool admits(plan::Method method, plan::TermList terms) {
  using plan::Method;
  const plan::WordingOffers wording = plan::wording_offers(method, terms);
  if (!wording.g.prox) return false;
  const bool has_shapes = wording.is_stored() && wording.g.shapes;
  switch (method) {
    case Method::piecewise_lbfgs:
      return plan::gradient_method(terms) == method;
    case Method::stated_lbfgs:
      return terms[0].function.gradient;
    case Method::smooth_splitting:
    case Method::proximal_splitting:
      return plan::splitting_method(terms) == method;
    case Method::transform_splitting:
      return plan::splitting_method(terms) == method || wording.map.has_normal_solve();
    case Method::dual_newton:
      return plan::is_penalised_least_squares(terms);
    case Method::newton:
      return wording.g.prox_derivative;
    case Method::interior:
      return has_shapes && !wording.g.cones;
    case Method::conic_interior:
      return has_shapes && wording.g.cones;
    default:
      return true;
  }
}

inline defbal::Result<> solve_by(plan::ErasedTerms<double>& terms, plan::Variant variant,
                                 bool is_wide, const defbal::Options<>& options) try {
  const plan::Budget budget({options.max_iterations, options.time_limit});
  plan::Course<double> course(options, budget);
  const plan::Wording<double> wording(terms, variant.method, is_wide);
  const auto method =
      plan::plan_maker<double, plan::all_variants>(variant.method, variant.storage, wording);
  std::optional<plan::StatedPoint<double>> point;
  if (!wording.is_as_stated()) point.emplace(terms);
  course.run(*method, wording, point ? &*point : nullptr, {}, {});
  defbal::Result<> result;
  course.finish(result);
  return result;
} catch (const std::invalid_argument&) {
  return {};  // It is over the memory limit, or starts outside the domain.
}

class RegretTable {
 public:
  /// Only the problems whose names contain the pattern are run. Rivals that are listed get more
  /// time.
  RegretTable(std::string pattern, bool lists_rivals)
      : pattern_(std::move(pattern)), lists_rivals_(lists_rivals) {
    std::puts("| Problem | `solve` | Steps | ms | Best | Steps | ms | Regret |");
    std::puts("| --- | --- | ---: | ---: | --- | ---: | ---: | ---: |");
  }

  bool wants(const std::string& name) const { return name.find(pattern_) != std::string::npos; }

  template <plan::AnyProblem P>
  void add(const std::string& name, const P& problem, double tolerance = 1e-6) {
    if (!wants(name)) return;
    constexpr plan::Needs all_members{true, true, true, true, true};
    std::optional<P> copy;
    race(
        name, {.tolerance = tolerance, .time_limit = longest},
        [&](const defbal::Options<>& options) { return defbal::solve(problem, options); },
        [&] { return plan::Erasure<P, all_members>::terms_of(copy.emplace(problem)); });
  }

  void print_summary() const {
    double logarithms = 0;
    for (const double regret : regrets_) logarithms += std::log(regret);
    if (regrets_.empty()) return;
    std::printf("\n%zu problems: regret %.2f in the geometric mean, and %.2f at worst\n",
                regrets_.size(), std::exp(logarithms / static_cast<double>(regrets_.size())),
                *std::max_element(regrets_.begin(), regrets_.end()));
  }

 private:
  static constexpr double longest = 5;

  void race(const std::string& name, defbal::Options<> options,
            const std::function<defbal::Result<>(const defbal::Options<>&)>& solve,
            const std::function<std::unique_ptr<plan::ErasedTerms<double>>()>& fresh_terms) {
    const Timed planned = timed("", longest, [&] { return solve(options); });
    Timed best = planned;
    const std::vector<plan::TermOffers> offers = fresh_terms()->offers;
    const auto lead = plan::term_with_hessian(offers, false);
    for (std::uint64_t left = plan::all_variants; left != 0; left &= left - 1) {
      const plan::Variant variant = plan::first_variant(left);
      const bool may_open = plan::takes_newton_steps(variant.method) && lead && offers[*lead].opens;
      for (const bool is_wide : {false, true}) {
        const std::uint64_t usual = plan::variants_for(variant.method, offers, is_wide);
        if ((is_wide && !may_open) || !admits(variant.method, offers) ||
            (usual & plan::variant_bit(variant.method, variant.storage)) == 0)
          continue;
        options.time_limit = std::min(longest, (lists_rivals_ ? 4 : 2) * best.seconds);
        const Timed own = timed(
            "", best.seconds, [&] { return solve_by(*fresh_terms(), variant, is_wide, options); });
        if (lists_rivals_) {
          std::printf("| | | | | %s%s | %ld | %.3g | |\n", own.name.c_str(),
                      is_wide ? ", opened" : "", own.steps, 1e3 * own.seconds);
        }
        // A point that passes the same test at another objective would be no fair rival.
        const double gap = std::abs(own.objective - best.objective);
        const bool agrees =
            gap <= 100 * options.tolerance * std::max(1.0, std::abs(best.objective));
        if (own.seconds < best.seconds && (agrees || std::isinf(best.seconds))) best = own;
      }
    }
    const double regret = std::min(planned.seconds, longest) / std::min(best.seconds, longest);
    regrets_.push_back(regret);
    std::printf("| %s | %s | %ld | %.3g | %s | %ld | %.3g | %.2f |\n", name.c_str(),
                planned.name.c_str(), planned.steps, 1e3 * planned.seconds, best.name.c_str(),
                best.steps, 1e3 * best.seconds, regret);
    std::fflush(stdout);
  }

  std::string pattern_;
  bool lists_rivals_;
  std::vector<double> regrets_;
};

}  // namespace bench
