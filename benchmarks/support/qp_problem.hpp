#pragma once

#include <Eigen/SparseCore>
#include <algorithm>
#include <cmath>
#include <filesystem>
#include <fstream>
#include <sstream>
#include <stdexcept>
#include <string>
#include <vector>

// The quadratic programs of Maros and Meszaros and the linear ones of Netlib, as Matrix Market
// files.
namespace qp {

/// min 1/2 x'Px + <q, x> + r subject to lower <= Mx <= upper.
struct Problem {
  std::string name;
  Eigen::SparseMatrix<double> P, M;
  Eigen::VectorXd q, lower, upper;
  double r = 0;
  double published_optimum = 0;

  double objective(const Eigen::VectorXd& x) const { return x.dot(P * x) / 2 + q.dot(x) + r; }
  double relative_error(const Eigen::VectorXd& x) const {
    return std::abs(objective(x) - published_optimum) / std::max(1.0, std::abs(published_optimum));
  }
  /// Of each row, relative to the larger of 1 and its bound.
  double violation(const Eigen::VectorXd& x) const {
    const Eigen::VectorXd z = M * x;
    const Eigen::VectorXd nearest = z.cwiseMax(lower).cwiseMin(upper);
    return (z - nearest).cwiseAbs().cwiseQuotient(nearest.cwiseAbs().cwiseMax(1.0)).maxCoeff();
  }
  /// Whether each entry of M'y is zero beside its terms, and <y, z> negative for every z within the
  /// bounds.
  bool is_refuted_by(const Eigen::VectorXd& y) const {
    double support = 0;
    for (Eigen::Index i = 0; i < y.size(); ++i) {
      if (y[i] != 0) support += y[i] * (y[i] > 0 ? upper[i] : lower[i]);
    }
    const Eigen::VectorXd terms = M.cwiseAbs().transpose() * y.cwiseAbs();
    return support < 0 && ((M.transpose() * y).cwiseAbs() - 2e-6 * terms).maxCoeff() <= 0;
  }
};

/// Opens a file past its comments. Reading from it throws if it fails.
inline std::ifstream open_matrix(const std::filesystem::path& path) {
  std::ifstream file(path);
  if (!file) throw std::runtime_error("cannot open " + path.string());
  file.exceptions(std::ios::failbit | std::ios::badbit);
  for (std::string comment; file.peek() == '%';) std::getline(file, comment);
  return file;
}

inline Eigen::SparseMatrix<double> read_coordinates(const std::filesystem::path& path) {
  std::ifstream file = open_matrix(path);
  int rows = 0;
  int cols = 0;
  std::size_t count = 0;
  file >> rows >> cols >> count;
  std::vector<Eigen::Triplet<double>> entries(count);
  for (Eigen::Triplet<double>& entry : entries) {
    int i = 0;
    int j = 0;
    double value = 0;
    file >> i >> j >> value;
    if (i < 1 || i > rows || j < 1 || j > cols) {
      throw std::runtime_error("an entry lies outside the matrix in " + path.string());
    }
    entry = {i - 1, j - 1, value};
  }
  Eigen::SparseMatrix<double> matrix(rows, cols);
  matrix.setFromTriplets(entries.begin(), entries.end());
  return matrix;
}

/// The files write an infinite bound as 1e20.
inline Eigen::VectorXd read_array(const std::filesystem::path& path) {
  std::ifstream file = open_matrix(path);
  Eigen::Index rows = 0;
  Eigen::Index cols = 0;
  file >> rows >> cols;
  Eigen::VectorXd array(rows * cols);
  for (double& entry : array) {
    file >> entry;
    if (std::abs(entry) >= 1e20) entry = std::copysign(HUGE_VAL, entry);
  }
  return array;
}

/// Every problem of a set in the data folder, "qp", "qp-more" or "lp"; or only those named.
inline std::vector<Problem> read_problems(const std::filesystem::path& data,
                                          const std::string& set = "qp",
                                          const std::vector<std::string>& names = {}) {
  const std::string index = set + "-optima.csv";
  std::ifstream list(data / index);
  std::string line;
  if (!std::getline(list, line)) throw std::runtime_error("no " + index + " in " + data.string());

  std::vector<Problem> problems;
  while (std::getline(list, line)) {
    std::replace(line.begin(), line.end(), ',', ' ');
    std::istringstream fields(line);
    Problem& problem = problems.emplace_back();
    long size = 0;
    std::string optimum;  // A stream does not read "inf".
    if (!(fields >> problem.name >> size >> size >> problem.r >> optimum)) {
      throw std::runtime_error("cannot read this line of optima: " + line);
    }
    problem.published_optimum = std::stod(optimum);
    if (!names.empty() && std::find(names.begin(), names.end(), problem.name) == names.end()) {
      problems.pop_back();
      continue;
    }
    const std::filesystem::path folder = data / set / problem.name;
    problem.P = read_coordinates(folder / "P.mtx");
    problem.M = read_coordinates(folder / "M.mtx");
    problem.q = read_array(folder / "q.mtx");
    problem.lower = read_array(folder / "l.mtx");
    problem.upper = read_array(folder / "u.mtx");
  }
  return problems;
}

}  // namespace qp
