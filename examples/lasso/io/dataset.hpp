#pragma once

#include <Eigen/Core>
#include <Eigen/SparseCore>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "io/read_options.hpp"
#include "io/report.hpp"
#include "io/schema.hpp"

namespace lasso::io {

/// At least one row and one feature; every number is finite, and no weight is negative.
struct Dataset {
  /// Sparse for svmlight, and for a table with many levels.
  std::variant<Eigen::MatrixXd, Eigen::SparseMatrix<double>> features;
  Eigen::VectorXd response;
  Eigen::VectorXd weights;         ///< Empty if there are none.
  std::vector<std::string> names;  ///< UTF-8, one per feature; empty without header or categories.
  std::string target_name;         ///< Empty without a header.
  std::vector<std::string> notes;  ///< What was assumed or skipped, for standard error.
  Schema schema;
  std::vector<std::string> classes;  ///< If the response is -1 and 1 for two classes, their names.
  std::vector<Eigen::Index> folds;   ///< Of each row, from 0; empty if no column names them.
  Eigen::VectorXd offsets;           ///< Empty if there are none.
};

/// The content of a file, held in memory.
struct Bytes {
  std::string_view content;
  std::string name = "input";  ///< Stands for the path in messages.
};

/// A path, of which "-" is standard input, or the content itself.
using Source = std::variant<std::string, Bytes>;

/// Reads a table or an svmlight file by the rules of docs/files.md. Throws InputError.
Dataset read_dataset(const Source& source, const ReadOptions& options = {});

/// Reads rows to predict on. The result has the features of `training`, in their order, its
/// offsets, and no response, weights or folds. Columns are matched by name if both files have
/// names, and otherwise by position. Roles come from `training`, not from `options`.
Dataset read_for_prediction(const Source& source, const Dataset& training,
                            const ReadOptions& options = {});

}  // namespace lasso::io
