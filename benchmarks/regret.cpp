// regret [PATTERN [--all]]: the time of `solve` over that of the best method for each of many
// problems.
#include "support/regret.hpp"

#include <defbal/defbal.hpp>
#include <numbers>
#include <random>

namespace {

using namespace defbal;
using bench::RegretTable;
using Eigen::MatrixXd;
using Eigen::VectorXd;
using Sparse = Eigen::SparseMatrix<double>;

class Random {
 public:
  double normal() { return normal_(engine_); }
  double uniform() { return std::uniform_real_distribution<>()(engine_); }
  Index below(Index end) { return static_cast<Index>(engine_() % end); }

  MatrixXd matrix(Index rows, Index cols) {
    return MatrixXd::NullaryExpr(rows, cols, [&] { return normal(); });
  }
  VectorXd vector(Index size) { return matrix(size, 1); }

 private:
  std::mt19937_64 engine_{1};
  std::normal_distribution<> normal_;
};

/// A badly conditioned one has singular values over so many decades more.
MatrixXd dense_design(Random& random, Index rows, Index cols, double decades) {
  const double length = std::sqrt(static_cast<double>(rows));
  if (decades == 0) return random.matrix(rows, cols) / length;
  const Index rank = std::min(rows, cols);
  const VectorXd values =
      (VectorXd::LinSpaced(rank, 0, -decades) * std::numbers::ln10).array().exp();
  const MatrixXd A = random.matrix(rows, rank) * values.asDiagonal() * random.matrix(rank, cols);
  return A / (A.norm() / std::sqrt(static_cast<double>(cols)));
}

/// Each row has some entries near the diagonal. If they are `alike`, neighbouring columns are too.
Sparse sparse_design(Random& random, Index rows, Index cols, bool alike) {
  constexpr int per_row = 8;
  constexpr Index band = 100;
  std::vector<Eigen::Triplet<double>> entries;
  for (Index i = 0; i < rows; ++i) {
    const Index first = i * cols / rows;
    const double shared = random.normal();
    for (int k = 0; k < per_row; ++k) {
      const Index j = (first + (alike ? k : random.below(band))) % cols;
      entries.emplace_back(i, j, (alike ? shared + 0.01 * random.normal() : random.normal()) / 4);
    }
  }
  Sparse A(rows, cols);
  A.setFromTriplets(entries.begin(), entries.end());
  return A;
}

template <class Design>
void add_fits(RegretTable& table, Random& random, const std::string& shape, const Design& A) {
  const Index m = A.rows();
  const Index n = A.cols();
  VectorXd truth = VectorXd::Zero(n);
  for (Index k = 0; k < std::min(m, n) / 10; ++k) truth[random.below(n)] = 3 * random.normal();
  const VectorXd exact = A * truth;
  const double level = exact.norm() / std::sqrt(static_cast<double>(m));
  const VectorXd b = exact + 0.3 * level * random.vector(m);
  const VectorXd y = b.cwiseSign();
  const double nu = 0.05 * (A.transpose() * b).cwiseAbs().maxCoeff();
  const double class_nu = 0.05 * (A.transpose() * y).cwiseAbs().maxCoeff();
  const Eigen::RowVectorXd ones = Eigen::RowVectorXd::Ones(n);
  const MatrixXd sum = ones;
  const auto add = [&](const char* name, const auto& problem) { table.add(name + shape, problem); };

  add("LASSO", Problem{LeastSquares{A, b}, L1Norm{nu}});
  add("LASSO with the loss as g", Problem{L1Norm{nu}, Translated{SquaredL2Norm{}, b}, A});
  add("LASSO with a sum of 0", Problem{LeastSquares{A, b}, Term{L1Norm{nu}}, Term{Box{0, 0}, sum}});
  add("Non-negative least squares", Problem{LeastSquares{A, b}, NonNegative{}});
  add("Group LASSO", Problem{LeastSquares{A, b}, GroupL2Norm{2 * nu, 10}});
  add("Square-root LASSO", Problem{L1Norm{nu / b.norm()}, Translated{L2Norm{}, b}, A});
  add("L1 logistic regression", Problem{L1Norm{class_nu}, Logistic{y}, A});
  add("L1 logistic regression by Precomposed",
      Problem{Precomposed{Logistic{y}, A}, L1Norm{class_nu}});
  add("Support vector machine", Problem{SquaredL2Norm{0.1}, Hinge{y}, A});
  if (m < n) return add("Basis pursuit", Problem{L1Norm{}, Box{exact, exact}, A});
  add("Huber regression", Problem{Zero{}, Translated{Huber{0.3 * level}, b}, A});
  add("Median regression", Problem{Zero{}, Translated{L1Norm{}, b}, A});
  if (m <= 2000) add("Chebyshev fit", Problem{Zero{}, Translated{LInfNorm{}, b}, A});
}

/// A row for each random ray through an image, with the lengths of its way through the pixels.
Sparse rays(Random& random, Index side, Index count) {
  const auto width = static_cast<double>(side);
  std::vector<Eigen::Triplet<double>> entries;
  for (Index i = 0; i < count; ++i) {
    const double angle = std::numbers::pi * random.uniform();
    const double offset = (random.uniform() - 0.5) * width;
    for (Index step = -2 * side; step < 2 * side; ++step) {
      const double t = static_cast<double>(step) / 2;
      const double u = width / 2 + t * std::cos(angle) - offset * std::sin(angle);
      const double v = width / 2 + t * std::sin(angle) + offset * std::cos(angle);
      if (std::min(u, v) >= 0 && std::max(u, v) < width)
        entries.emplace_back(i, static_cast<Index>(u) + side * static_cast<Index>(v), 0.5);
    }
  }
  Sparse A(count, side * side);
  A.setFromTriplets(entries.begin(), entries.end());
  return A;
}

VectorXd rectangles(Index side) {
  MatrixXd image = MatrixXd::Zero(side, side);
  image.block(side / 8, side / 4, side / 2, side / 2).setConstant(0.6);
  image.block(side / 2, side / 8, side / 4, side / 3).setOnes();
  return image.reshaped();
}

MatrixXd blur(Index side) {
  return MatrixXd::NullaryExpr(side, side, [](Index i, Index j) {
    return i == j ? 0.5 : std::abs(i - j) == 1 ? 0.25 : 0;
  });
}

void add_images(RegretTable& table, Random& random) {
  constexpr Index side = 64;
  const VectorXd image = rectangles(side);
  const VectorXd noisy = image + 0.1 * random.vector(image.size());
  const Sparse A = rays(random, side, 4500);
  const VectorXd sums = A * image + 0.1 * random.vector(A.rows());
  table.add("Tomography", Problem{LeastSquares{A, sums}, Box{0.0, HUGE_VAL}}, 1e-4);

  const Differences2D D{side, side};
  const LeastSquares near{Identity{}, noisy};
  table.add("Isotropic denoising", Problem{near, GroupL2Norm{0.1, 2}, D}, 1e-4);
  table.add("Anisotropic denoising", Problem{near, L1Norm{0.1}, D}, 1e-4);

  const MatrixXd B = blur(side);
  const VectorXd blurred = (B * image.reshaped(side, side) * B.transpose()).reshaped();
  const LeastSquares fit{Kronecker{B, B}, blurred};
  table.add("Deblurring", Problem{fit, Term{GroupL2Norm{1e-3, 2}, D}, Term{Box{0, 1}}}, 1e-3);

  const MatrixXd C = random.matrix(130, 130) / 11;
  const VectorXd v = random.vector(C.size());
  table.add("L1 of a Kronecker product",
            Problem{LeastSquares{Identity{}, v}, L1Norm{0.1}, Kronecker{C, C}}, 1e-4);

  const Index length = 5000;
  const Sparse bends = Differences1D{length - 1}.matrix() * Differences1D{length}.matrix();
  const VectorXd signal = VectorXd::LinSpaced(length, -3, 3).cwiseAbs() + random.vector(length);
  table.add("Trend filter", Problem{LeastSquares{Identity{}, signal}, L1Norm{100.0}, bends});
}

void add_classes(RegretTable& table, Random& random) {
  constexpr Index classes = 10;
  const MatrixXd A = random.matrix(2000, 200);
  const MatrixXd scores = A.leftCols(classes) + random.matrix(A.rows(), classes);
  Eigen::VectorXi labels(A.rows());
  for (Index i = 0; i < A.rows(); ++i) scores.row(i).maxCoeff(&labels[i]);
  const Softmax loss{labels, classes};
  const Kronecker M{A, Identity{classes}};
  table.add("Multinomial regression", Problem{L1Norm{5.0}, loss, M}, 1e-4);
  table.add("Multinomial regression by Precomposed", Problem{Precomposed{loss, M}, L1Norm{5.0}},
            1e-4);
}

void add_quadratic_programs(RegretTable& table, Random& random) {
  for (const double decades : {0, 3}) {
    for (const Index n : {50, 600}) {
      const std::string shape = ", " + std::to_string(n) + (decades > 0 ? ", bad" : "");
      const MatrixXd root = dense_design(random, 2 * n, n, decades);
      const MatrixXd P = root.transpose() * root;
      const VectorXd q = random.vector(n);
      const Quadratic f{P, q};
      const MatrixXd M = random.matrix(n / 2, n);
      table.add("Box QP" + shape, Problem{f, Box{-1, 1}});
      table.add("QP with rows" + shape, Problem{f, Term{Box{-1, 1}, M}, Term{Box{-1, 1}}});
      const Quadratic products{LinearOperator{P}, q};
      table.add("Matrix-free QP" + shape, Problem{products, Box{-1, 1}, LinearOperator{M}});
      table.add("QP on the simplex" + shape, Problem{f, Simplex{}});

      Blocks<SecondOrderCone<>> cones;
      for (Index k = 0; k < n / 5; ++k) cones.add(SecondOrderCone{}, 5);
      table.add("Friction cones" + shape, Problem{f, cones});
    }
  }
}

void add_portfolio(RegretTable& table, Random& random) {
  constexpr Index assets = 1000;
  constexpr Index factors = 30;
  MatrixXd risk = MatrixXd::Zero(factors + assets, assets);
  risk.topRows(factors) = 0.05 * random.matrix(factors, assets);
  risk.bottomRows(assets).diagonal() = 0.1 + 0.1 * random.vector(assets).array().abs();
  const Sparse R = risk.sparseView();
  const VectorXd losses = -0.05 - 0.03 * random.vector(assets).array();
  table.add("Portfolio", Problem{Linear{losses}, Term{L2Ball{0.05}, R}, Term{Simplex{}}});

  const MatrixXd exposures = risk.topRows(factors);
  const VectorXd own_risks = risk.bottomRows(assets).diagonal();
  const Term limit{L2Ball{0.05}, Stack{exposures, own_risks.asDiagonal()}};
  const MatrixXd sum = MatrixXd::Ones(1, assets);
  table.add("Portfolio by factors", Problem{Linear{losses}, limit, Term{Simplex{}}});
  table.add("Portfolio by bounds",
            Problem{Linear{losses}, limit, Term{Box{1, 1}, sum}, Term{NonNegative{}}});
}

void add_matrices(RegretTable& table, Random& random) {
  constexpr Index k = 40;
  const MatrixXd samples = random.matrix(2 * k, k);
  const VectorXd covariance = (samples.transpose() * samples / (2 * k)).reshaped();
  table.add("Graphical LASSO", Problem{PlusLinear{NegativeLogDet{k}, covariance}, L1Norm{0.1}});

  const VectorXd low_rank = (random.matrix(k, 2) * random.matrix(2, k)).reshaped();
  VectorXd spoilt = low_rank;
  std::vector<Index> seen;
  for (Index i = 0; i < k * k; ++i) {
    if (random.below(20) == 0) spoilt[i] += 10;
    if (random.below(2) == 0) seen.push_back(i);
  }
  const NuclearNorm rank{1.0, k, k};
  const VectorXd known = low_rank(seen);
  table.add("Robust PCA", Problem{rank, Translated{L1Norm{0.16}, spoilt}});
  table.add("Matrix completion", Problem{rank, Box{known, known}, Selection{seen, k * k}});

  MatrixXd upper = MatrixXd::Constant(k, k, HUGE_VAL);
  MatrixXd lower = -upper;
  upper.diagonal() = lower.diagonal().setOnes();
  table.add("Max-cut relaxation",
            Problem{PlusLinear{PsdCone{k}, covariance}, Box{lower.reshaped(), upper.reshaped()}});

  const VectorXd masses = VectorXd::Ones(k);
  const Eigen::RowVectorXd ones = masses.transpose();
  table.add("Optimal transport",
            Problem{Linear{random.vector(k * k).cwiseAbs().eval()},
                    Term{Box{masses, masses}, Kronecker{ones, Identity{k}}},
                    Term{Box{masses, masses}, Kronecker{Identity{k}, ones}}, Term{NonNegative{}}});
}

}  // namespace

int main(int argc, char** argv) try {
  RegretTable table(argc > 1 ? argv[1] : "", argc > 2 && std::string(argv[2]) == "--all");
  Random random;
  for (const bool is_bad : {false, true}) {
    const std::string condition = is_bad ? ", bad" : "";
    const double decades = is_bad ? 4 : 0;
    add_fits(table, random, ", tall" + condition, dense_design(random, 1000, 400, decades));
    add_fits(table, random, ", wide" + condition, dense_design(random, 200, 2000, decades));
    add_fits(table, random, ", sparse" + condition, sparse_design(random, 15000, 5000, is_bad));
  }
  add_images(table, random);
  add_classes(table, random);
  add_quadratic_programs(table, random);
  add_portfolio(table, random);
  add_matrices(table, random);
  table.print_summary();
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
