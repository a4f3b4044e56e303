// C functions through which the benchmark calls defbal. Each returns the CPU seconds that it took
// from the data in memory to the answer.
#include <ctime>
#include <defbal/models/lasso_path.hpp>

struct DefbalMatrix {
  long rows;
  long cols;
  const double* values;  ///< Column by column.
  const int* indices;    ///< The rows of the values; null for a dense matrix.
  const int* starts;
};

namespace {

using Response = Eigen::Map<const Eigen::VectorXd>;

double cpu_seconds() {
  timespec now{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
  return static_cast<double>(now.tv_sec) + 1e-9 * static_cast<double>(now.tv_nsec);
}

template <std::copy_constructible Work>
double with_matrix(const DefbalMatrix& A, Work work) {
  if (A.indices == nullptr) return work(Eigen::MatrixXd::Map(A.values, A.rows, A.cols));
  return work(Eigen::Map<const Eigen::SparseMatrix<double>>(A.rows, A.cols, A.starts[A.cols],
                                                            A.starts, A.indices, A.values));
}

}  // namespace

extern "C" double defbal_lasso(const DefbalMatrix* matrix, const double* b, double nu,
                               double tolerance, double* coefficients) {
  return with_matrix(*matrix, [&](const auto& A) {
    const double start = cpu_seconds();
    const auto fit = defbal::lasso(A, Response(b, A.rows()), nu, {.absolute_tolerance = tolerance});
    const double seconds = cpu_seconds() - start;
    Eigen::VectorXd::Map(coefficients, A.cols()) = fit.coefficients;
    return seconds;
  });
}

extern "C" double defbal_lasso_path(const DefbalMatrix* matrix, const double* b, const double* nus,
                                    int count, double tolerance, double* coefficients) {
  return with_matrix(*matrix, [&](const auto& A) {
    const double start = cpu_seconds();
    const auto path = defbal::lasso_path(A, Response(b, A.rows()), {.nus = {nus, nus + count}},
                                         {.absolute_tolerance = tolerance});
    const double seconds = cpu_seconds() - start;
    Eigen::MatrixXd::Map(coefficients, A.cols(), path.coefficients.cols()) = path.coefficients;
    return seconds;
  });
}

/// One product A'b, the unit of the times that are given in passes.
extern "C" double defbal_pass(const DefbalMatrix* matrix, const double* b) {
  return with_matrix(*matrix, [&](const auto& A) {
    Eigen::VectorXd product = Eigen::VectorXd::Zero(A.cols());
    const double start = cpu_seconds();
    product.noalias() = A.transpose() * Response(b, A.rows());
    const double seconds = cpu_seconds() - start;
    return product.allFinite() ? seconds : -1;
  });
}
