#include "support/problems.hpp"

namespace defbal::test {
namespace {

/// With x = (1, 1), the residual b - Ax = (0, 0.2, -0.1) has the inner product nu with each column.
Lasso small_lasso() {
  Lasso lasso{MatrixXd(3, 2), vector_of({3, 7.2, 11.9}), 0.1, vector_of({1, 1})};
  lasso.A << 1, 2, 3, 4, 5, 7;
  return lasso;
}

/// A first-order method sees f through its prox alone, and Newton's method through its entries.
template <std::copy_constructible F>
void check_storage(const F& f, const Lasso& lasso) {
  converges_to(lasso.x)(solve(Problem{f, L1Norm{lasso.nu}}));
  check_methods(Problem{prox_of(f), prox_of(L1Norm{lasso.nu}), Identity{2}}, converges_to(lasso.x));
}

}  // namespace

TEST_CASE("dense storage does not change the solution") {
  const Lasso lasso = small_lasso();
  const Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor> by_rows = lasso.A;
  check_storage(LeastSquares{by_rows, lasso.b}, lasso);

  MatrixXd larger = MatrixXd::Constant(7, 4, 99);
  larger.block(2, 1, 3, 2) = lasso.A;
  check_storage(LeastSquares{larger.block(2, 1, 3, 2), lasso.b}, lasso);
  const Eigen::Map<const MatrixXd, 0, Eigen::OuterStride<>> padded(&larger(2, 1), 3, 2, {7});
  check_storage(LeastSquares{padded, lasso.b}, lasso);

  using Strides = Eigen::Stride<Eigen::Dynamic, Eigen::Dynamic>;
  const Eigen::Map<const MatrixXd, 0, Strides> strided(by_rows.data(), 3, 2, Strides(1, 2));
  check_storage(LeastSquares{strided, lasso.b}, lasso);
}

TEST_CASE("sparse storage does not change the solution") {
  const Lasso lasso = small_lasso();
  const Eigen::SparseMatrix<double, Eigen::RowMajor> by_rows = sparse(lasso.A);
  check_storage(LeastSquares{by_rows, lasso.b}, lasso);

  Sparse uncompressed = sparse(lasso.A);
  uncompressed.reserve(Eigen::VectorXi::Constant(2, 5));
  REQUIRE(!uncompressed.isCompressed());
  check_storage(LeastSquares{uncompressed, lasso.b}, lasso);
}

TEST_CASE("a problem owns the temporaries that it was built from") {
  const Lasso lasso = small_lasso();
  const auto from_expression = [&] {
    const MatrixXd half = lasso.A / 2;
    return LeastSquares{2 * half, 1 * lasso.b};
  }();
  const auto from_block = LeastSquares{MatrixXd(lasso.A).leftCols(2), VectorXd(lasso.b)};
  const auto from_sparse = LeastSquares{2 * sparse(lasso.A / 2), lasso.b};
  // These take the place of whatever has been freed.
  const std::vector<MatrixXd> litter(20, MatrixXd::Constant(3, 2, 99));
  check_storage(from_expression, lasso);
  check_storage(from_block, lasso);
  check_storage(from_sparse, lasso);
}

TEST_CASE("a named matrix is not copied") {
  const MatrixXd dense = small_lasso().A;
  CHECK(detail::as_map("A", dense).matrix().data() == dense.data());
  const Sparse compressed = sparse(dense);
  CHECK(detail::as_map("A", compressed).matrix().valuePtr() == compressed.valuePtr());
}

}  // namespace defbal::test
