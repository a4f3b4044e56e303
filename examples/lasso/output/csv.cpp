#include <string_view>

#include "output/documents.hpp"
#include "output/format.hpp"

namespace lasso {
namespace {

/// An apostrophe keeps a spreadsheet from running a name as a formula. Semicolons count too,
/// because many spreadsheets split there, whatever quotes began earlier in the line.
std::string text_cell(std::string_view name) {
  std::string cell;
  bool may_start_cell = true;
  for (const char c : name) {
    if (may_start_cell && std::string_view("=+-@").find(c) != std::string_view::npos) cell += '\'';
    cell.append(c == '"' ? 2 : 1, c);
    may_start_cell = c == ';' || (may_start_cell && (c == ' ' || c == '"'));
  }
  return cell.find_first_of(",;\"") == std::string::npos ? cell : '"' + cell + '"';
}

std::string predictions_csv(const std::vector<double>& predictions) {
  std::string text = "prediction\n";
  for (const double prediction : predictions) text += exact(prediction) + '\n';
  return text;
}

/// A row for each feature, and a column for each fit.
std::string coefficients_csv(const std::vector<Fit>& fits, const Labels& features) {
  std::string text = "name";
  for (const Fit& fit : fits) text += fits.size() == 1 ? ",coefficient" : ',' + fit.method;
  if (const auto intercept = fits.front().intercept) text += "\n(intercept)," + exact(*intercept);
  for (std::size_t feature = 0; feature < features.size(); ++feature) {
    text += '\n' + text_cell(features[feature]);
    for (const Fit& fit : fits) text += ',' + exact(fit.coefficient(feature));
  }
  return text + '\n';
}

/// A row for each nu, and a column for each feature that ever enters.
std::string path_csv(const std::vector<Fit>& path, const Labels& features) {
  const std::vector<std::size_t> entered = features_in(path);
  std::string text = path.front().intercept ? "nu,(intercept)" : "nu";
  for (const std::size_t feature : entered) text += ',' + text_cell(features[feature]);
  for (const Fit& step : path) {
    text += '\n' + exact(step.nu);
    if (step.intercept) text += ',' + exact(*step.intercept);
    for (const std::size_t feature : entered) text += ',' + exact(step.coefficient(feature));
  }
  return text + '\n';
}

}  // namespace

std::string csv_of(const Findings& findings) {
  if (!findings.predictions.empty()) return predictions_csv(findings.predictions);
  if (findings.task == Task::path) return path_csv(findings.path, findings.subject.features);
  return coefficients_csv(findings.fits, findings.subject.features);
}

}  // namespace lasso
