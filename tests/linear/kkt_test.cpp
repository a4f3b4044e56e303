#include "defbal/linear/kkt_system.hpp"
#include "support/problems.hpp"

namespace defbal::test {
namespace {

template <detail::EigenMatrix Entries, detail::EigenMatrix Hessian>
void check_system(KktSystem<Entries> system, const Hessian& H, const Entries& M) {
  Random random(1);
  VectorXd weights = random.vector(M.rows()).cwiseAbs();
  weights[1] = 0;
  const VectorXd shift = VectorXd::Constant(M.cols(), 0.1);
  system.set_rows(M);
  system.set_hessian(H);
  system.set_weights(weights);
  REQUIRE(system.factor(3, shift));
  const VectorXd top = random.vector(M.cols());
  const VectorXd bottom = random.vector(M.rows());
  VectorXd x;
  VectorXd p;
  CHECK(system.solve(top, bottom, 1e-12, x, p) < 1e-11);
  CHECK(distance(H * x + 0.1 * x + M.transpose() * p, top) < 1e-9);
  CHECK(distance(3 * weights.cwiseProduct(M * x - bottom), p) < 1e-9);
}

/// Each row couples a few random variables, so that the factor fills up.
Sparse scattered_rows(Random& random, int rows, int cols) {
  Sparse M(rows, cols);
  for (int k = 0; k < 5 * rows; ++k)
    M.coeffRef(k % rows, random.integer(0, cols - 1)) = random.uniform(0.5, 2);
  return M;
}

}  // namespace

TEST_CASE("a KKT system is solved whichever side is eliminated") {
  Random random(2);
  const Index rows = GENERATE(5, 90);
  const double density = GENERATE(0.06, 1.0);
  MatrixXd M = random.matrix(rows, 50);
  for (Index k = 0; k < M.size(); ++k) M(k) *= random.uniform(0, 1) < density ? 1 : 0;
  M.row(0) = VectorXd::Unit(50, 3);
  M.row(2).setOnes();
  const MatrixXd root = random.matrix(50, 2);
  const MatrixXd H =
      GENERATE_REF(MatrixXd(MatrixXd::Identity(50, 50)), MatrixXd(root * root.transpose()));
  CAPTURE(rows, density, H(0, 1));
  check_system(KktSystem<MatrixXd>(), H, M);
  check_system(KktSystem<MatrixXd>(), sparse(H), M);
  check_system(KktSystem<Sparse>(), sparse(H), sparse(M));
  check_system(KktSystem<Sparse>(8), sparse(H), sparse(M));
}

TEST_CASE("a factorisation by blocks solves quasi-definite systems of any pattern") {
  Random random(GENERATE(range(0, 20)));
  const int size = random.integer(1, 150);
  const double density = std::pow(10, random.uniform(-2.5, 0));
  MatrixXd K = random.matrix(size, size);
  for (Index k = 0; k < K.size(); ++k) K(k) *= random.uniform(0, 1) < density ? 1 : 0;
  K = MatrixXd(K + K.transpose());
  for (Index j = 0; j < size; ++j)
    K(j, j) = std::copysign(1 + K.col(j).cwiseAbs().sum(), random.uniform(-1, 1));
  const Sparse upper = sparse(MatrixXd(K.triangularView<Eigen::Upper>()));

  detail::BlockFactorizer<double> factorizer(upper, detail::FactorShape(upper, inf).blocks(),
                                             Deadline());
  for (const double factor : {1.0, -2.0}) {
    REQUIRE(factorizer.factor(factor * upper, Deadline()));
    CHECK(factorizer.pivots().cwiseProduct(factor * K.diagonal()).minCoeff() > 0);
    const VectorXd right = random.vector(size);
    VectorXd x = right;
    factorizer.solve_in_place(x);
    CHECK(distance(factor * (K * x), right) < 1e-12);
  }
}

TEST_CASE("a KKT system with much fill is solved, and an indefinite one is told") {
  Random random(4);
  const Sparse M = scattered_rows(random, 700, 1000);
  const Sparse H = sparse(MatrixXd::Identity(1000, 1000));
  check_system(KktSystem<Sparse>(), H, M);
  check_system(KktSystem<Sparse>(8), H, M);

  KktSystem<Sparse> system(8);
  system.set_rows(M);
  system.set_hessian(H);
  system.set_weights(VectorXd::Ones(700));
  CHECK(system.factor(1, VectorXd::Constant(1000, -0.99)));
  CHECK(!system.factor(1, VectorXd::Constant(1000, -1.01)));
}

TEST_CASE("the columns of a Hessian need not be sorted") {
  constexpr int size = 200;
  MatrixXd band = 3 * MatrixXd::Identity(size, size);
  band.diagonal(1).setOnes();
  Eigen::PermutationMatrix<Eigen::Dynamic> reversal(size);
  reversal.indices().setLinSpaced(size - 1, 0);
  Sparse H;
  H = sparse(band).selfadjointView<Eigen::Upper>().twistedBy(reversal);
  check_system(KktSystem<Sparse>(), H, sparse(band));
  check_system(KktSystem<Sparse>(8), H, sparse(band));
}

TEST_CASE("a factor that would fill up is left to conjugate gradients") {
  constexpr int size = 6000;
  Random random(3);
  std::vector<Eigen::Triplet<double>> entries;
  for (int k = 0; k < 4 * size; ++k) {
    const int i = k % size;
    const int j = random.integer(0, size - 1);
    entries.insert(entries.end(), {{i, i, 1.25}, {j, j, 1}, {i, j, -1}, {j, i, -1}});
  }
  Sparse laplacian(size, size);
  laplacian.setFromTriplets(entries.begin(), entries.end());
  KktSystem<Sparse> system;
  system.set_rows(Sparse(0, size));
  system.set_hessian(laplacian);
  CHECK(!system.is_direct());
  REQUIRE(system.factor(1, VectorXd::Zero(size)));
  const VectorXd top = random.vector(size);
  VectorXd x;
  VectorXd p;
  system.solve(top, VectorXd(), 1e-10, x, p);
  CHECK(distance(laplacian * x, top) < 1e-8);
}

}  // namespace defbal::test
