// C functions through which the benchmark calls defbal. Each returns the CPU seconds that it took
// from the data in memory to the answer.
#include <ctime>
#include <defbal/functions/logistic.hpp>
#include <defbal/functions/poisson.hpp>
#include <defbal/models/lasso_path.hpp>
#include <string_view>

struct DefbalMatrix {
  long rows;
  long cols;
  const double* values;  ///< Column by column.
  const int* indices;    ///< The rows of the values; null for a dense matrix.
  const int* starts;
  const long* groups;  ///< A label for each column; null without groups.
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

defbal::LassoOptions<> options_of(const DefbalMatrix& A, double tolerance) {
  defbal::LassoOptions<> options{.absolute_tolerance = tolerance};
  if (A.groups != nullptr) options.groups.assign(A.groups, A.groups + A.cols);
  return options;
}

/// Times fit(A, b or its loss), and then gives the result to `keep`.
template <std::copy_constructible Fit, std::copy_constructible Keep>
double timed(const DefbalMatrix& matrix, const double* response, std::string_view family, Fit fit,
             Keep keep) {
  return with_matrix(matrix, [&](const auto& A) {
    const Response b(response, A.rows());
    const double start = cpu_seconds();
    const auto result = family == "logistic"  ? fit(A, defbal::Logistic{b})
                        : family == "poisson" ? fit(A, defbal::Poisson{b})
                                              : fit(A, b);
    const double seconds = cpu_seconds() - start;
    keep(result);
    return seconds;
  });
}

}  // namespace

extern "C" double defbal_lasso(const DefbalMatrix* matrix, const double* b, const char* family,
                               double nu, double tolerance, double* coefficients) {
  const auto fit = [&](const auto& A, const auto& response) {
    return defbal::lasso(A, response, nu, options_of(*matrix, tolerance));
  };
  return timed(*matrix, b, family, fit, [&](const defbal::LassoFit<>& result) {
    Eigen::VectorXd::Map(coefficients, matrix->cols) = result.coefficients;
  });
}

extern "C" double defbal_lasso_path(const DefbalMatrix* matrix, const double* b, const char* family,
                                    const double* nus, int count, double tolerance,
                                    double* coefficients) {
  const auto fit = [&](const auto& A, const auto& response) {
    return defbal::lasso_path(A, response, {.nus = {nus, nus + count}},
                              options_of(*matrix, tolerance));
  };
  return timed(*matrix, b, family, fit, [&](const defbal::LassoPath<>& path) {
    Eigen::MatrixXd::Map(coefficients, matrix->cols, path.coefficients.cols()) = path.coefficients;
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
