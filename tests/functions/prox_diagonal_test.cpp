#include "defbal/functions/convex_conjugate.hpp"
#include "defbal/functions/group_l2_norm.hpp"
#include "defbal/functions/half_space.hpp"
#include "defbal/functions/l1_ball.hpp"
#include "defbal/functions/l1_norm.hpp"
#include "defbal/functions/l2_ball.hpp"
#include "defbal/functions/l2_norm.hpp"
#include "defbal/functions/linf_norm.hpp"
#include "defbal/functions/plus_linear.hpp"
#include "defbal/functions/rotated_second_order_cone.hpp"
#include "defbal/functions/scaled.hpp"
#include "defbal/functions/second_order_cone.hpp"
#include "defbal/functions/separable_sum.hpp"
#include "defbal/functions/simplex.hpp"
#include "defbal/functions/translated.hpp"
#include "support/catch.hpp"
#include "support/random.hpp"

namespace defbal::test {
namespace {

/// By elimination with full pivoting.
int rank_of(Eigen::MatrixXd matrix) {
  Index i = 0;
  Index j = 0;
  int rank = 0;
  for (; matrix.cwiseAbs().maxCoeff(&i, &j) > 1e-10; ++rank) {
    const Eigen::VectorXd column = matrix.col(j) / matrix(i, j);
    for (Index k = 0; k < matrix.cols(); ++k) matrix.col(k) -= double{matrix(i, k)} * column;
  }
  return rank;
}

template <HasProxDiagonal<double> F>
void check_rank_beyond_diagonal(F f, int rank) {
  STATIC_REQUIRE(detail::DiagonalPlusLowRank<F, double> != std::same_as<F, GroupL2Norm<>>);
  constexpr Index size = 12;
  Random random(3);
  for (const double scale : {0.05, 0.3, 1.0, 5.0}) {
    const Eigen::VectorXd v = scale * random.vector(size);
    Eigen::VectorXd diagonal(size);
    Eigen::MatrixXd rest(size, size);
    f.prox_diagonal(v, 2, diagonal);
    for (Index j = 0; j < size; ++j) {
      f.prox_derivative(v, 2, Eigen::VectorXd::Unit(size, j), rest.col(j));
      rest(j, j) -= diagonal[j];
    }
    CAPTURE(scale, diagonal);
    CHECK(rank_of(rest) <= rank);
    CHECK((diagonal.minCoeff() >= 0 && diagonal.maxCoeff() <= 1));
  }
}

}  // namespace

TEST_CASE("A Jacobian differs from its prox_diagonal by a low rank", "[functions]") {
  check_rank_beyond_diagonal(L2Norm{0.5}, 1);
  check_rank_beyond_diagonal(L2Ball{1.5}, 1);
  check_rank_beyond_diagonal(LInfNorm{1.5}, 1);
  check_rank_beyond_diagonal(L1Ball{3.0}, 1);
  check_rank_beyond_diagonal(Simplex{3.0}, 1);
  check_rank_beyond_diagonal(HalfSpace{Eigen::VectorXd::Ones(12), -0.1}, 1);
  check_rank_beyond_diagonal(SecondOrderCone{}, 2);
  check_rank_beyond_diagonal(RotatedSecondOrderCone{}, 2);
  check_rank_beyond_diagonal(GroupL2Norm{0.2, 6}, 2);
  check_rank_beyond_diagonal(Scaled{Translated{L2Norm{}, 0.3}, 0.4}, 1);
  check_rank_beyond_diagonal(ConvexConjugate{PlusLinear{L2Norm{}, 0.2}}, 1);
  check_rank_beyond_diagonal(SeparableSum{Sized{L1Norm{0.1}, 5}, Sized{L2Norm{0.2}, 7}}, 1);
}

}  // namespace defbal::test
