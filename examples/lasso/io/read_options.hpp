#pragma once

#include <array>
#include <cstddef>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace lasso::io {

/// Sizes beyond which input is refused.
struct Limits {
  std::size_t file_bytes = 64'000'000'000;
  std::size_t line_bytes = 256'000'000;
  std::size_t columns = 50'000'000;    ///< Also the largest svmlight index.
  std::size_t values = 2'000'000'000;  ///< Numbers kept. Must fit Eigen's sparse index, an int.
};

/// Of the model. Its target holds any numbers, two classes, or counts.
enum class Family { gaussian, logistic, poisson };
inline constexpr std::array<std::string_view, 3> family_names{"gaussian", "logistic", "poisson"};

inline std::string name_of(Family family) {
  return std::string(family_names[static_cast<std::size_t>(family)]);
}

enum class Format { table, svmlight };

/// A column is given by its name or by its number in the file, from 1.
struct ReadOptions {
  std::string target;                    ///< Empty: the first column that has no other role.
  std::vector<std::string> ignore;       ///< Columns that may hold anything.
  std::string weights;                   ///< Empty: no weights.
  std::vector<std::string> categorical;  ///< Features to turn into an indicator for each level.
  bool text_is_categorical = false;      ///< The same for all features that hold words.
  bool drop_incomplete = false;  ///< Leave out rows with a missing value, but not in predicting.

  // Recognised from the content unless set. Messages name these flags as the way out of a doubt.
  std::string encoding;              ///< --encoding NAME, any that iconv knows
  std::optional<char> separator;     ///< --separator CHARACTER; ' ' is any run of blanks
  std::optional<char> decimal_mark;  ///< --decimal point|comma, as '.' or ','
  std::optional<bool> header;        ///< --header yes|no

  Limits limits;
  std::function<void(double fraction)> progress;  ///< Not called for a pipe, which has no size.

  Family family = Family::gaussian;
  std::string folds;             ///< Empty: no column names the folds.
  std::optional<Format> format;  ///< --format table|svmlight; recognised unless set
  std::string offset;            ///< Empty: no column is added to the linear predictor.
  std::string exposure;          ///< In place of `offset`: a column whose logarithm is added.

  bool names_columns() const {
    return !(target.empty() && weights.empty() && folds.empty() && ignore.empty() &&
             categorical.empty() && offset.empty() && exposure.empty());
  }
};

}  // namespace lasso::io
