#include <concepts>

#include "defbal/functions/affine_set.hpp"
#include "defbal/functions/box.hpp"
#include "defbal/functions/convex_conjugate.hpp"
#include "defbal/functions/elastic_net.hpp"
#include "defbal/functions/group_l2_norm.hpp"
#include "defbal/functions/half_space.hpp"
#include "defbal/functions/hinge.hpp"
#include "defbal/functions/huber.hpp"
#include "defbal/functions/l1_ball.hpp"
#include "defbal/functions/l1_norm.hpp"
#include "defbal/functions/l2_ball.hpp"
#include "defbal/functions/l2_norm.hpp"
#include "defbal/functions/linf_norm.hpp"
#include "defbal/functions/logistic.hpp"
#include "defbal/functions/nuclear_norm.hpp"
#include "defbal/functions/plus_linear.hpp"
#include "defbal/functions/quantile.hpp"
#include "defbal/functions/scaled.hpp"
#include "defbal/functions/separable_sum.hpp"
#include "defbal/functions/simplex.hpp"
#include "defbal/functions/sorted_l1_norm.hpp"
#include "defbal/functions/squared_l2_norm.hpp"
#include "defbal/functions/total_variation_1d.hpp"
#include "defbal/functions/translated.hpp"
#include "functions/examples.hpp"

namespace defbal::test {
namespace {

template <std::floating_point Scalar, std::copy_constructible... Functions>
bool all_work_in(const Functions&... /*functions*/) {
  return (std::same_as<typename Functions::Scalar, Scalar> && ...);
}

}  // namespace

TEMPLATE_TEST_CASE("The scalar type follows the arguments", "[functions]", float, double) {
  using T = TestType;
  const T one = 1;
  const Vector<T> ones = column<T>({1, 1});
  const detail::Matrix<T> square = seeded_matrix<T>(2, 2);
  const Huber huber{one};
  CHECK(all_work_in<T>(huber, Hinge{ones}, Logistic{ones}, Quantile{one}));
  CHECK(all_work_in<T>(L1Norm{one}, L1Norm{ones}, SquaredL2Norm{one}, ElasticNet{1, one}));
  CHECK(all_work_in<T>(L2Norm{one}, LInfNorm{one}, SortedL1Norm{ones}, TotalVariation1D{one}));
  CHECK(all_work_in<T>(GroupL2Norm{one, 2}, GroupL2Norm{ones, {1, 2}}, NuclearNorm{one, 2, 2}));
  CHECK(all_work_in<T>(Box{0.0, ones}, L1Ball{one}, L2Ball{one}, Simplex{one}));
  CHECK(all_work_in<T>(HalfSpace{ones, 1.0}, AffineSet{square, ones}));
  CHECK(all_work_in<T>(Scaled{huber, 2.0}, Translated{huber, 2.0}, PlusLinear{huber, 2.0}));
  CHECK(all_work_in<T>(ConvexConjugate{huber}, SeparableSum{Sized{huber, 2}}));
}

TEST_CASE("Integer arguments mean double", "[functions]") {
  const Eigen::Vector2i ones(1, 1);
  CHECK(all_work_in<double>(L1Norm{1}, L2Norm{1}, Box{0, 1}, Simplex{1}, GroupL2Norm{1, 2}));
  CHECK(all_work_in<double>(Box{0, INFINITY}, Box{-INFINITY, 0.5}));
  CHECK(all_work_in<double>(Logistic{ones}, SortedL1Norm{ones}, HalfSpace{ones, 1}));
}

}  // namespace defbal::test
