#include "io/dataset.hpp"

#include <algorithm>
#include <new>
#include <numeric>
#include <optional>
#include <utility>

#include "io/byte_source.hpp"
#include "io/format.hpp"
#include "io/lines.hpp"
#include "io/report.hpp"
#include "io/svmlight.hpp"
#include "io/table.hpp"

namespace lasso::io {
namespace {

using Eigen::Index;

/// A counting sort straight into Eigen's arrays; setFromTriplets would hold two more copies.
Dataset assemble(SparseRows rows) {
  Dataset data;
  data.schema.index_base = rows.index_base;
  data.response.resize(std::ssize(rows.labels));
  std::copy(rows.labels.begin(), rows.labels.end(), data.response.data());
  rows.labels.clear();

  const auto columns = static_cast<Index>(rows.columns);
  const auto base = static_cast<int>(rows.index_base);
  auto& matrix =
      data.features.emplace<Eigen::SparseMatrix<double>>(std::ssize(rows.row_sizes), columns);
  matrix.resizeNonZeros(std::ssize(rows.values));
  // Each column fills from its end, last row first, which leaves `starts` at its start.
  int* const starts = matrix.outerIndexPtr();
  for (const int index : rows.indices) ++starts[index - base];
  std::partial_sum(starts, starts + columns + 1, starts);
  for (auto row = static_cast<int>(matrix.rows()); row-- > 0; rows.row_sizes.pop_back()) {
    for (int left = rows.row_sizes.back(); left > 0; --left) {
      const int position = --starts[rows.indices.back() - base];
      matrix.innerIndexPtr()[position] = row;
      matrix.valuePtr()[position] = rows.values.back();
      rows.indices.pop_back();
      rows.values.pop_back();
    }
  }
  return data;
}

Dataset read(ByteSource source, const ReadOptions& options, const Dataset* model, Report& report) {
  std::optional<Training> training;
  if (model != nullptr) {
    const Index features = std::visit([](const auto& a) { return a.cols(); }, model->features);
    training.emplace(Training{static_cast<std::size_t>(features), model->names, model->schema});
  }
  try {
    Lines lines(source, options, report);
    Dataset data = !options.separator && looks_like_svmlight(lines)
                       ? assemble(read_svmlight(lines, options, training, report))
                       : read_table(lines, options, training, report);
    if (model != nullptr) data.names = model->names;
    data.notes = report.take_notes();
    return data;
  } catch (const std::bad_alloc&) {
    report.fail({}, "there is not enough memory to read it");
  }
}

Dataset read(const std::string& path, const ReadOptions& options, const Dataset* model) {
  Report report(path == "-" ? "standard input" : path);
  return read(ByteSource::open(path, options, report), options, model, report);
}

Dataset read(const Bytes& bytes, const ReadOptions& options, const Dataset* model) {
  Report report(bytes.name);
  return read(ByteSource(bytes.content, options, report), options, model, report);
}

}  // namespace

Dataset read_dataset(const std::string& path, const ReadOptions& options) {
  return read(path, options, nullptr);
}

Dataset read_dataset(const Bytes& bytes, const ReadOptions& options) {
  return read(bytes, options, nullptr);
}

Dataset read_for_prediction(const std::string& path, const Dataset& training,
                            const ReadOptions& options) {
  return read(path, options, &training);
}

Dataset read_for_prediction(const Bytes& bytes, const Dataset& training,
                            const ReadOptions& options) {
  return read(bytes, options, &training);
}

}  // namespace lasso::io
