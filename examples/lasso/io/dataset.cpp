#include "io/dataset.hpp"

#include <algorithm>
#include <fstream>
#include <iostream>
#include <sstream>

namespace lasso::io {
namespace {

Dataset read_svmlight(std::istream& in) {
  std::vector<Eigen::Triplet<double>> entries;
  std::vector<double> labels;
  int width = 0;
  for (std::string line; std::getline(in, line);) {
    std::istringstream cells(line);
    double value = 0;
    if (!(cells >> value)) continue;
    labels.push_back(value);
    char colon = 0;
    for (int index = 0; cells >> index >> colon >> value; width = std::max(width, index)) {
      entries.emplace_back(static_cast<int>(labels.size()) - 1, index - 1, value);
    }
  }
  Dataset data;
  data.response = Eigen::VectorXd::Map(labels.data(), std::ssize(labels));
  auto& matrix = data.features.emplace<1>(std::ssize(labels), width);
  matrix.setFromTriplets(entries.begin(), entries.end());
  return data;
}

Dataset read_csv(std::istream& in, const std::string& name) {
  std::vector<double> values;
  Eigen::Index rows = 0;
  for (std::string line; std::getline(in, line); ++rows) {
    std::replace(line.begin(), line.end(), ',', ' ');
    std::istringstream cells(line);
    for (double value = 0; cells >> value;) values.push_back(value);
    if (!cells.eof()) throw InputError(name + ": not a number");
  }
  if (values.empty()) throw InputError(name + ": no data");
  const auto table = Eigen::MatrixXd::Map(values.data(), std::ssize(values) / rows, rows);
  Dataset data;
  data.response = table.row(0);
  data.features.emplace<0>(table.bottomRows(table.rows() - 1).transpose());
  return data;
}

}  // namespace

Dataset read_dataset(const Bytes& bytes, const ReadOptions&) {
  std::istringstream in{std::string(bytes.content)};
  return bytes.content.find(':') == std::string::npos ? read_csv(in, bytes.name)
                                                      : read_svmlight(in);
}

Dataset read_dataset(const std::string& path, const ReadOptions& options) {
  std::ifstream file(path);
  std::ostringstream text;
  text << (path == "-" ? std::cin.rdbuf() : file.rdbuf());
  return read_dataset(Bytes{text.str(), path}, options);
}

Dataset read_for_prediction(const std::string& path, const Dataset&, const ReadOptions& options) {
  return read_dataset(path, options);
}

Dataset read_for_prediction(const Bytes& bytes, const Dataset&, const ReadOptions& options) {
  return read_dataset(bytes, options);
}

}  // namespace lasso::io
