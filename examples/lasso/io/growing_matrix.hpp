#pragma once

#include <Eigen/Core>
#include <optional>

namespace lasso::io {

/// A row of a column-major matrix.
struct RowView {
  double* first = nullptr;
  std::size_t stride = 0;

  double& operator[](std::size_t column) const { return first[column * stride]; }
};

/// A column-major matrix that is filled a row at a time, in the very memory that it ends up in.
/// Each column has room to spare, and the gaps are closed at the end.
class GrowingMatrix {
 public:
  explicit GrowingMatrix(Eigen::Index columns) : columns_(columns) {}

  Eigen::Index rows() const { return rows_; }
  bool is_full() const { return rows_ == capacity_; }

  /// Makes room in a full matrix for more rows: for all that are to come, if the share read so far
  /// is known.
  void grow(std::optional<double> fraction_read);

  /// Where the next row is to be written. The matrix must not be full.
  RowView next_row() { return {storage_.data() + rows_, static_cast<std::size_t>(capacity_)}; }
  void keep_next_row();

  Eigen::VectorXd take_last_column();
  Eigen::MatrixXd finish() &&;

 private:
  Eigen::MatrixXd storage_{1, 0};  ///< As one row, which Eigen resizes with realloc and no copy.
  Eigen::Index columns_;
  Eigen::Index rows_ = 0;
  Eigen::Index capacity_ = 0;
};

}  // namespace lasso::io
