#include "work/input.hpp"

#include <algorithm>
#include <cmath>
#include <set>
#include <stdexcept>
#include <variant>

#include "io/text.hpp"
#include "work/seeded_problem.hpp"

namespace lasso {
namespace {

Subject subject_of(const Request& request, const io::Dataset& data) {
  std::string source = request.file == "-" ? "standard input" : io::printable(request.file);
  if (request.file.empty()) {
    source = "compressed sensing (seed " + std::to_string(request.seed.value_or(0)) + ")";
  }
  const Eigen::Index features = std::visit([](const auto& A) { return A.cols(); }, data.features);
  return {.source = source,
          .target = data.target_name,
          .rows = static_cast<std::size_t>(data.response.size()),
          .features = Labels(static_cast<std::size_t>(features), data.names, data.schema),
          .is_normalized = request.normalize || request.file.empty(),
          .family = request.reading.family,
          .classes = data.classes};
}

void check_folds(const Request& request, const io::Dataset& data) {
  const auto rows = static_cast<std::size_t>(data.response.size());
  const std::string asked = "--cv " + std::to_string(request.folds.value_or(0));
  if (request.folds.value_or(0) > data.response.size()) {
    throw std::invalid_argument(asked + " needs a row for each fold, and there are only " +
                                io::counted(rows, "row"));
  }
  if (data.folds.empty()) return;
  const std::size_t count = count_folds(data);
  const std::string named =
      "--folds " + io::excerpt(request.reading.folds) + " names " + io::counted(count, "fold");
  if (count < 2) throw std::invalid_argument(named + ", and cross-validation needs two");
  if (request.folds && static_cast<std::size_t>(*request.folds) != count) {
    throw std::invalid_argument(named + ", so leave out " + asked);
  }
}

double mean_of(io::Family family, double predictor) {
  if (family == io::Family::gaussian) return predictor;
  return family == io::Family::logistic ? 1 / (1 + std::exp(-predictor)) : std::exp(predictor);
}

}  // namespace

std::size_t count_folds(const io::Dataset& data) {
  std::set<Eigen::Index> folds;
  for (Eigen::Index i = 0; i < std::ssize(data.folds); ++i) {
    if (data.weights.size() == 0 || data.weights[i] > 0) folds.insert(data.folds[i]);
  }
  return folds.size();
}

Input load_input(const Request& request, Console& console) {
  io::ReadOptions reading = request.reading;
  reading.progress = [&](double fraction) { console.progress("reading", fraction); };

  // Built in place: a sparse matrix of Eigen 3.4 cannot be moved, only copied.
  Input input{.data = request.file.empty() ? seeded_problem(request.seed.value_or(0))
                                           : io::read_dataset(request.file, reading)};
  io::Dataset& data = input.data;
  for (const std::string& note : data.notes) console.say(note);
  input.subject = subject_of(request, data);
  check_folds(request, data);

  if (!request.predict.empty()) {
    input.to_predict.emplace(io::read_for_prediction(request.predict, data, reading));
    for (const std::string& note : input.to_predict->notes) console.say(note);
  }
  if (input.subject.family == io::Family::gaussian && data.offsets.size() > 0) {
    data.response -= data.offsets;
  }
  if (input.subject.is_normalized) {
    Eigen::VectorXd nothing;  // Classes and counts have no unit to scale.
    Eigen::VectorXd& b = input.subject.family == io::Family::gaussian ? data.response : nothing;
    input.scales = std::visit([&](auto& A) { return normalize(A, b); }, data.features);
  }
  input.penalty = penalty_of(request, input.subject.features, data.schema, input.scales);
  return input;
}

std::vector<double> predict(const Input& input, const Fit& fit) {
  const auto predict_rows = [&](const auto& A) {
    Eigen::VectorXd response = Eigen::VectorXd::Constant(A.rows(), fit.intercept.value_or(0));
    for (const auto& [feature, coefficient] : fit.terms) {
      const auto j = static_cast<Eigen::Index>(feature);
      response += coefficient / (input.scales ? input.scales->columns[j] : 1) * A.col(j);
    }
    if (input.scales) response *= input.scales->response;
    if (input.to_predict->offsets.size() > 0) response += input.to_predict->offsets;
    for (double& value : response) value = mean_of(input.subject.family, value);
    return std::vector<double>(response.begin(), response.end());
  };
  std::vector<double> predictions = std::visit(predict_rows, input.to_predict->features);

  const auto overflow = std::find_if_not(predictions.begin(), predictions.end(),
                                         [](double value) { return std::isfinite(value); });
  if (overflow != predictions.end() && fit.status == defbal::Status::converged) {
    throw std::invalid_argument("--predict: the prediction for row " +
                                std::to_string(overflow - predictions.begin() + 1) +
                                " is beyond the range of a double");
  }
  return predictions;
}

}  // namespace lasso
