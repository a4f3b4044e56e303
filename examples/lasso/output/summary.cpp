#include <algorithm>
#include <cmath>

#include "io/text.hpp"
#include "output/documents.hpp"
#include "output/text_table.hpp"

namespace lasso {
namespace {

constexpr std::size_t most_terms_shown = 50;
constexpr std::size_t most_steps_shown = 12;
constexpr std::size_t longest_name_shown = 60;

std::string duration(double seconds) {
  return seconds < 1 ? decimals(1000 * seconds, 2) + " ms" : decimals(seconds, 2) + " s";
}

std::string heading(const Subject& subject) {
  std::string text = subject.source + ": " + io::counted(subject.rows, "row") + ", " +
                     io::counted(subject.features.size(), "feature");
  if (!subject.target.empty()) text += ", target " + shortened(subject.target, longest_name_shown);
  if (subject.is_normalized) text += ", scaled to unit length";
  if (subject.family != io::Family::gaussian) text += "\nfamily " + io::name_of(subject.family);
  if (!subject.classes.empty()) {
    text += ": " + shortened(subject.classes[1], longest_name_shown) + " counts as 1, and " +
            shortened(subject.classes[0], longest_name_shown) + " as -1";
  }
  return text + "\n";
}

/// In the file's order; if there are many, only the largest.
std::vector<Term> terms_to_show(std::vector<Term> terms) {
  if (terms.size() <= most_terms_shown) return terms;
  const auto size = [](const Term& term) {
    return std::isnan(term.coefficient) ? HUGE_VAL : std::abs(term.coefficient);
  };
  std::sort(terms.begin(), terms.end(), [&](const Term& a, const Term& b) {
    return size(a) != size(b) ? size(a) > size(b) : a.feature < b.feature;
  });
  terms.resize(most_terms_shown);
  return terms;
}

std::string coefficient_table(const Fit& fit, const Labels& features) {
  std::string text = "non-zero coefficients: " + std::to_string(fit.terms.size()) + " of " +
                     std::to_string(features.size());
  if (fit.terms.size() > most_terms_shown) {
    text += " (the " + std::to_string(most_terms_shown) + " largest; --output and --json give all)";
  }
  if (fit.terms.empty() && !fit.intercept) return text + "\n";

  TextTable table({"name", "coefficient"});
  if (fit.intercept) table.add({"(intercept)", significant(*fit.intercept, 6)});
  for (const auto& [feature, coefficient] : terms_to_show(fit.terms)) {
    table.add({shortened(features[feature], longest_name_shown), significant(coefficient, 6)});
  }
  return text + "\n\n" + table.plain();
}

std::string fit_summary(const Fit& fit, const Labels& features) {
  return "method " + fit.method + ": " + to_string(fit.status) + " after " +
         std::to_string(fit.outer_iterations) + " outer and " +
         std::to_string(fit.inner_iterations) + " inner iterations, " + duration(fit.seconds) +
         "\nnu " + significant(fit.nu, 6) + ", objective " + significant(fit.objective, 9) +
         ", optimality distance " + scientific(fit.optimality_distance) + "\n" +
         coefficient_table(fit, features);
}

std::string comparison_summary(const std::vector<Fit>& fits) {
  TextTable table({"method", "status", "outer", "inner", "objective", "kkt", "non-zero", "ms"}, 2);
  for (const Fit& fit : fits) {
    table.add({fit.method, to_string(fit.status), std::to_string(fit.outer_iterations),
               std::to_string(fit.inner_iterations), significant(fit.objective, 9),
               scientific(fit.optimality_distance), std::to_string(fit.terms.size()),
               decimals(1000 * fit.seconds, 1)});
  }
  return "nu " + significant(fits.front().nu, 6) + "\n\n" + table.plain();
}

/// The first few features that `step` has and `earlier` has not.
std::string newcomers(const Fit& step, const Fit& earlier, const Labels& features) {
  constexpr std::size_t most_named = 3;
  std::string names;
  std::size_t count = 0;
  for (const Term& term : step.terms) {
    if (earlier.coefficient(term.feature) != 0 || ++count > most_named) continue;
    names += (count > 1 ? ", " : "") + shortened(features[term.feature], 20);
  }
  return count > most_named ? names + " and " + std::to_string(count - most_named) + " more"
                            : names;
}

std::string path_table(const std::vector<Fit>& path, const Labels& features) {
  const std::size_t shown = std::min(path.size(), most_steps_shown);
  TextTable table({"step", "nu", "objective", "status", "non-zero", "new in the model"}, 6);
  const Fit none;
  const Fit* earlier = &none;
  for (std::size_t row = 0; row < shown; ++row) {
    const std::size_t k = row == 0 ? 0 : row * (path.size() - 1) / (shown - 1);
    const Fit& step = path[k];
    table.add({std::to_string(k + 1), significant(step.nu, 6), significant(step.objective, 6),
               to_string(step.status), std::to_string(step.terms.size()),
               newcomers(step, *earlier, features)});
    earlier = &step;
  }
  return "\n" + table.plain();
}

std::string choice_table(const CrossValidation& cv, const Findings& findings) {
  const std::vector<Fit>& path = findings.path;
  TextTable table(
      {"rule", "nu", name_of_error(findings.subject.family), "standard error", "non-zero"});
  const auto add = [&](const char* rule, std::size_t k) {
    table.add({rule, significant(path[k].nu, 6), significant(cv.mean_error[k], 6),
               significant(cv.standard_error[k], 3), std::to_string(path[k].terms.size())});
  };
  add("min", cv.minimum);
  add("1se", cv.one_standard_error);
  const bool is_at_end =
      path.size() > 1 && cv.minimum + 1 == path.size() && path.back().nu > 0 && !findings.saturated;
  return "\n" + table.plain() +
         (is_at_end ? "The least error is at the end of the grid; try a smaller --min-ratio.\n"
                    : "");
}

}  // namespace

std::string summary_of(const Findings& findings, bool with_path) {
  const Labels& features = findings.subject.features;
  std::string text = heading(findings.subject);
  if (findings.task == Task::fit) return text + fit_summary(findings.fits.front(), features);
  if (findings.task == Task::comparison) return text + comparison_summary(findings.fits);

  const std::optional<CrossValidation>& cv = findings.cross_validation;
  text += cv ? std::to_string(cv->folds) + "-fold cross-validation over " : "path of ";
  text += io::counted(findings.path.size(), "value") + " of nu: " + to_string(findings.status) +
          ", " + duration(findings.seconds) + "\n";
  if (findings.saturated) text += "The path ends early, since its last fit is all but perfect.\n";
  if (with_path) text += path_table(findings.path, features);
  if (cv) text += choice_table(*cv, findings);
  const Fit& shown = cv ? findings.fits.front() : findings.path.back();
  return text + (cv ? "\nchosen nu " : "\nlast nu ") + significant(shown.nu, 6) + ", " +
         coefficient_table(shown, features);
}

}  // namespace lasso
