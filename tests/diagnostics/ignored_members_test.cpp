#include "defbal/diagnostics/check_operator.hpp"
#include "defbal/functions/l1_norm.hpp"
#include "defbal/functions/scaled.hpp"
#include "defbal/functions/smooth.hpp"
#include "functions/examples.hpp"

namespace defbal::test::slips {
namespace {

using In = VectorIn<double>;
using Out = VectorOut<double>;

struct Positive {
  void prox(In v, double /*step*/, Out out) const { out = v.cwiseMax(0.0); }
};

struct Doubling {
  Index rows() const { return 2; }
  Index cols() const { return 2; }
  void apply(In x, Out out) const { out = 2 * x; }
};

struct ShortDerivative : Positive {
  void prox_derivative(In /*v*/, Out /*out*/) const {}
};
struct ShortTemplate : Positive {
  void prox_diagonal(const auto& /*v*/, auto /*out*/) const {}
};
struct MutableEntry : Positive {
  double entry_prox(Index /*i*/, double v, double /*step*/) { return v; }
};
struct UnsignedSize : Positive {
  std::size_t size() const { return 3; }
};
struct UnrelatedCurvature : Positive {
  int curvature(int order) const { return order; }
};
struct ProxIntoVector {
  static void prox(In /*v*/, double /*step*/, Eigen::VectorXd& /*out*/) {}
};
struct ReturnedAdjoint : Doubling {
  Eigen::VectorXd apply_adjoint(In y) const { return 2 * y; }
};
struct ShortSolve : Doubling {
  void apply_adjoint(In y, Out out) const { out = 2 * y; }
  void solve_normal(double /*c*/, In /*rhs*/, Out /*out*/) const {}
};

struct WithData : Positive {
  double value = 0;
  Index size = 0;
  Eigen::MatrixXd hessian;
};

void check_names(const Diagnosis& diagnosis, const std::string& member) {
  CAPTURE(diagnosis);
  REQUIRE(diagnosis.faults.size() == 1);
  CHECK(diagnosis.faults[0].starts_with(member + " has the wrong signature"));
}

}  // namespace

TEST_CASE("check_operator names a member that has the wrong signature") {
  check_names(check_operator(ShortDerivative{}, 3), "prox_derivative");
  check_names(check_operator(ShortTemplate{}, 3), "prox_diagonal");
  check_names(check_operator(MutableEntry{}, 3), "entry_prox");
  check_names(check_operator(UnsignedSize{}), "size");
  check_names(check_operator(UnrelatedCurvature{}, 3), "curvature");
  check_names(check_operator(ProxIntoVector{}, 3), "prox");
  check_names(check_operator(Smooth{[](In x) { return x.sum(); }, [](In x) { return x; }}, 3),
              "gradient");
  check_names(check_operator(ReturnedAdjoint{}), "apply_adjoint");
  check_names(check_operator(ShortSolve{}), "solve_normal");
}

TEST_CASE("data, and members that a rule withholds, have no signature to be wrong") {
  CHECK(check_operator(WithData{}, 3).passed());
  CHECK(check_operator(Scaled{L1Norm{}, 2}, 3).passed());
}

}  // namespace defbal::test::slips
