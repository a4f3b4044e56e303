#include "defbal/functions/group_l2_norm.hpp"
#include "defbal/linear/differences_2d.hpp"
#include "support/problems.hpp"

namespace defbal::test {

TEST_CASE("a map's own solve is the x-update, or preconditions it") {
  // Two halves of 8 x 5 pixels meet along 8 edges. Each moves by 8 weights over its mass.
  const Index half = 40;
  const double left_mass = GENERATE(1.0, 4.0);
  VectorXd roots = VectorXd::Ones(2 * half);
  roots.head(half) *= std::sqrt(left_mass);
  VectorXd image = VectorXd::Constant(2 * half, 5);
  image.head(half).setOnes();
  const Result<> result = solve(Problem{LeastSquares{roots.asDiagonal(), roots.cwiseProduct(image)},
                                        GroupL2Norm{2.0, 2}, Differences2D{8, 10}});

  image.head(half).array() += 8 * 2 / (half * left_mass);
  image.tail(half).array() -= 8.0 * 2 / half;
  converges_to(image)(result);
  CHECK(result.method == "admm");
  CHECK(result.inner_iterations < 40);
}

}  // namespace defbal::test
