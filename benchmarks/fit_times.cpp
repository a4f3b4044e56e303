// fit_times NAME FOLDER WEIGHT: solves a problem that scripts/beside_cone_solvers.py has written.
#include <defbal/defbal.hpp>

#include "support/answer.hpp"
#include "support/logarithmic_problems.hpp"
#include "support/qp_problem.hpp"

namespace {

using namespace defbal;
using In = VectorIn<double>;
using Out = VectorOut<double>;

struct Data {
  Eigen::SparseMatrix<double> sparse;
  Eigen::MatrixXd A;  // The same, unless it is mostly zeros.
  Eigen::VectorXd b;
  double weight;
};

Result<> poisson_by_gradient(const Eigen::MatrixXd& A, const Eigen::VectorXd& y, double weight) {
  const auto value = [&](In x) {
    const Eigen::VectorXd logarithms = A * x;
    return logarithms.array().exp().sum() - y.dot(logarithms);
  };
  const auto gradient = [&](In x, Out out) {
    out.noalias() = A.transpose() * ((A * x).array().exp().matrix() - y).eval();
  };
  return solve(Problem{Smooth{value, gradient}, L1Norm{weight}, Identity{A.cols()}});
}

Result<> max_cut(const Eigen::VectorXd& costs, Index n) {
  Eigen::MatrixXd upper = Eigen::MatrixXd::Constant(n, n, INFINITY);
  Eigen::MatrixXd lower = -upper;
  upper.diagonal().setOnes();
  lower.diagonal().setOnes();
  return solve(Problem{PlusLinear{PsdCone{n}, costs}, Box{lower.reshaped(), upper.reshaped()}});
}

Result<> solve_named(const std::string& name, const Data& data) {
  const auto& [sparse, A, b, weight] = data;
  const Index rows = sparse.rows();
  const Index cols = sparse.cols();
  if (name == "basis pursuit") return solve(Problem{L1Norm{weight}, Box{b, b}, A});
  if (name == "L1 logistic regression") return solve(Problem{L1Norm{weight}, Logistic{b}, A});
  if (name == "median regression") return solve(Problem{Zero{}, Translated{L1Norm{weight}, b}, A});
  if (name == "support vector machine") return solve(Problem{SquaredL2Norm{weight}, Hinge{b}, A});
  if (name == "trend filter")
    return solve(Problem{LeastSquares{Identity{}, b}, L1Norm{weight}, sparse});
  if (name == "quantile regression")
    return solve(Problem{Zero{}, Translated{Quantile{1 - weight}, b}, A});
  if (name == "Chebyshev fit") return solve(Problem{Zero{}, Translated{LInfNorm{weight}, b}, A});
  if (name == "group LASSO") return solve(Problem{LeastSquares{A, b}, GroupL2Norm{weight, 10}});
  if (name == "square-root LASSO")
    return solve(Problem{L1Norm{weight}, Translated{L2Norm{}, b}, A});
  if (name == "isotropic denoising") {
    return solve(
        Problem{LeastSquares{Identity{}, b}, GroupL2Norm{weight, 2}, Differences2D{rows, cols}});
  }
  if (name == "portfolio") {
    const SeparableSum g{Sized{L2Ball{weight}, rows}, Sized{Simplex{}, cols}};
    return solve(Problem{Linear{-b}, g, Stack{sparse, Identity{}}});
  }
  if (name == "graphical LASSO")
    return solve(Problem{PlusLinear{NegativeLogDet{rows}, b}, L1Norm{weight}});
  if (name == "robust PCA")
    return solve(Problem{NuclearNorm{1.0, rows, cols}, Translated{L1Norm{weight}, b}});
  if (name == "max-cut relaxation") return max_cut(b, rows);
  if (name == "L1 Poisson regression") return poisson_by_gradient(A, b, weight);
  return bench::solve_logarithmic(name, sparse, A, b, weight);
}

}  // namespace

int main(int argc, char** argv) try {
  if (argc != 4) throw std::invalid_argument("usage: fit_times NAME FOLDER WEIGHT");
  const std::filesystem::path folder = argv[2];
  Data data{qp::read_coordinates(folder / "A.mtx"),
            {},
            qp::read_array(folder / "b.mtx"),
            std::stod(argv[3])};
  if (10 * data.sparse.nonZeros() > data.sparse.size()) data.A = data.sparse;
  bench::time_and_print(argv[1], [&] { return solve_named(argv[1], data); });
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
