#include "defbal/functions/non_negative.hpp"
#include "defbal/functions/psd_cone.hpp"
#include "defbal/functions/scaled.hpp"
#include "defbal/functions/soft_box.hpp"
#include "support/neighbours.hpp"

// Problems one small step away from easy ones: by a tiny datum, a domain, units or a start.
namespace defbal::test {
namespace {

/// A sum of one smooth term for each entry, as a user would write it.
struct OwnSum {
  using Term = std::function<double(Index, double)>;
  Term term, slope, bend;

  double value(In x) const {
    double sum = 0;
    for (Index j = 0; j < x.size(); ++j) sum += term(j, x[j]);
    return std::fmin(sum, inf);  // Also for a NaN.
  }
  void gradient(In x, Out out) const {
    for (Index j = 0; j < x.size(); ++j) out[j] = slope(j, x[j]);
  }
  MatrixXd hessian(In x) const {
    MatrixXd H = MatrixXd::Zero(x.size(), x.size());
    for (Index j = 0; j < x.size(); ++j) H(j, j) = bend(j, x[j]);
    return H;
  }
};

void check_own_sum(const OwnSum& f, double lower, double upper, const VectorXd& answer,
                   const WarmStart<>& start = {}) {
  const Problem problem{f, Box{lower, upper}, Identity{answer.size()}};
  for (const auto& method : smooth_methods<std::remove_const_t<decltype(problem)>>()) {
    const Result<> result = method.solve(problem, {}, start);
    CAPTURE(method.name, result.inner_iterations, result.x);
    converges_to(answer)(result);
    CHECK(std::isfinite(result.objective.value_or(inf)));
  }
}

/// 50 max(0, z - 2)^2, which is flat about 0.
struct Wall {
  using Scalar = double;

  double entry_prox(Index /*i*/, double v, double step) const {
    return v <= 2 ? v : 2 + (v - 2) / (1 + 100 * step);
  }
  double entry_prox_derivative(Index /*i*/, double v, double step) const {
    return v <= 2 ? 1 : 1 / (1 + 100 * step);
  }
  void prox(In v, double step, Out out) const {
    for (Index i = 0; i < v.size(); ++i) out[i] = entry_prox(i, v[i], step);
  }
  Shape<> entry_shape(Index /*i*/, double z) const {
    return {.slope = 100 * std::max(0.0, z - 2), .curvature = z > 2 ? 100.0 : 0.0};
  }
};

/// The plan with these sums that minimises <costs, plan> + weight sum plan log plan.
Result<> transport(const MatrixXd& costs, double weight, const VectorXd& from, const VectorXd& to) {
  const Index n = from.size();
  std::vector<Eigen::Triplet<double>> ones;
  for (int k = 0; k < n * n; ++k)
    ones.insert(ones.end(), {{int(k % n), k, 1}, {int(n + k / n), k, 1}});
  Sparse sums(2 * n, n * n);
  sums.setFromTriplets(ones.begin(), ones.end());
  const VectorXd margins = (VectorXd(2 * n) << from, to).finished();
  return solve(Problem{PlusLinear{Scaled{NegativeEntropy{}, weight}, VectorXd(costs.reshaped())},
                       Box{margins, margins}, sums});
}

Result<> graphical_lasso(const MatrixXd& S, double nu) {
  const MatrixXd weights = nu * (1 - MatrixXd::Identity(S.rows(), S.rows()).array());
  return solve(Problem{PlusLinear{NegativeLogDet{S.rows()}, VectorXd(S.reshaped())},
                       L1Norm{VectorXd(weights.reshaped())}},
               {.max_iterations = 2000});
}

struct EverySecondStep {
  std::optional<double> relaxation(const InnerError& /*error*/, long step) const {
    return step % 2 == 0 ? std::optional(1.0) : std::nullopt;
  }
};

}  // namespace

TEST_CASE("a tiny bound, Hessian or empty row changes no answer") {
  Qp qp{MatrixXd::Zero(2, 2), vector_of({-3, -5}),
        MatrixXd{{1, 0}, {0, 2}, {3, 2}, {1, 0}, {0, 1}, {0, 0}},
        vector_of({-inf, -inf, -inf, 0, 0, -inf}), vector_of({4, 12, 18, inf, inf, inf})};
  const std::array places{&qp.lower[3], &qp.P(0, 0), &qp.lower[5]};
  *places[GENERATE(0, 1, 2)] = GENERATE(1e-12, 3e-17);
  check_qp(qp, converges_to(vector_of({2, 6})));
}

TEST_CASE("constraints that miss by less than the tolerance are met") {
  const double miss = GENERATE(1e-12, 1e-9, 1e-7);
  CAPTURE(miss);
  const Qp qp{MatrixXd::Zero(1, 1), vector_of({1}), MatrixXd::Ones(2, 1),
              vector_of({-inf, 1 + miss}), vector_of({1, inf})};
  check_qp(qp, converges_to(vector_of({1})));
}

TEST_CASE("SoftBox gives the answer that misses its bounds by the least") {
  // x <= 0 weighs less than x >= 1, and y >= 2 as much as y <= 1 and y <= 3 together.
  const SoftBox g{vector_of({-inf, 1, 2, -1e20, -inf}), vector_of({0, 1e30, inf, 1, 3}),
                  vector_of({1, 2, 3, 2, 1})};
  const Result<> result =
      solve(Problem{Zero{}, g, MatrixXd{{1, 0}, {1, 0}, {0, 1}, {0, 1}, {0, 1}}});
  converges_to(vector_of({1, 2}), 1e-5)(result);
  CHECK(result.objective == Approx(3));
}

TEST_CASE("entropic transport is solved where the plan has zeros or tiny entries") {
  const VectorXd even = VectorXd::Constant(4, 0.25);
  const VectorXd from =
      GENERATE(vector_of({0, 1. / 3, 1. / 3, 1. / 3}), vector_of({0, 0.5, 0.25, 0.25}));
  const MatrixXd plan = from * even.transpose();
  converges_to(plan.reshaped(),
               1e-5)(transport(MatrixXd::Constant(4, 4, GENERATE(0.0, 1e-300)), 1, from, even));
}

TEST_CASE("entropic transport gives Sinkhorn's plan") {
  constexpr Index n = 20;
  Random random(1);
  const MatrixXd points = random.matrix(2, 2 * n) / 4;
  MatrixXd costs(n, n);
  for (Index k = 0; k < n * n; ++k)
    costs(k) = (points.col(k % n) - points.col(n + k / n)).squaredNorm();
  MatrixXd plan = (-costs / 0.01).array().exp();
  while (distance(n * plan.rowwise().sum(), VectorXd::Ones(n)) > 1e-7) {
    plan.array().colwise() /= n * plan.rowwise().sum().eval().array();
    plan.array().rowwise() /= n * plan.colwise().sum().eval().array();
  }
  const VectorXd even = VectorXd::Constant(n, 1.0 / n);
  converges_to(plan.reshaped(), 1e-5)(transport(costs, 0.01, even, even));
}

TEST_CASE("a function without a minimum gives no false first penalty") {
  const Index n = GENERATE(1, 3);
  const VectorXd I = MatrixXd::Identity(n, n).reshaped();
  const SeparableSum g{Translated{PsdCone{n}, -0.1 * I}, Translated{PsdCone{n}, -0.2 * I}};
  const MatrixXd M = -MatrixXd::Identity(n * n, n * n).replicate(2, 1);
  converges_to(0.1 * I, 1e-5)(solve(Problem{NegativeLogDet{n}, g, M}));
}

TEST_CASE("a graphical LASSO that falls ever more slowly does not converge") {
  CHECK(graphical_lasso(MatrixXd{{1, 0}, {0, 0}}, 0.1).status != Status::converged);
}

TEST_CASE("the graphical LASSO is solved in any units") {
  Random random(2);
  const MatrixXd samples = random.matrix(30, 6);
  const MatrixXd S = samples.transpose() * samples / 30;
  const Result<> usual = graphical_lasso(S, 0.1);
  const double unit = GENERATE(1e-12, 1e12);
  const Result<> scaled = graphical_lasso(unit * S, unit * 0.1);
  CAPTURE(unit);
  converges_to(usual.x / unit, 1e-4 / unit)(scaled);
  CHECK(scaled.inner_iterations <= 2 * usual.inner_iterations + 5);
}

TEST_CASE("a solve stays in the domain of f") {
  check_own_sum({[](Index, double x) { return x * x / 2 + 10 * x - std::log(1 + x); },
                 [](Index, double x) { return x + 10 - 1 / (1 + x); },
                 [](Index, double x) { return 1 + 1 / ((1 + x) * (1 + x)); }},
                -10, 10, VectorXd::Constant(2, (std::sqrt(85.0) - 11) / 2));
}

TEST_CASE("a solve comes back from where f is nearly flat") {
  check_own_sum(
      {[](Index, double x) { return x - 10 * std::log(x); },
       [](Index, double x) { return 1 - 10 / x; }, [](Index, double x) { return 10 / (x * x); }},
      0, inf, vector_of({10}), {.x = vector_of({1e6})});
}

TEST_CASE("a warm start outside the domain of f does not pass for a solution") {
  const VectorXd a = vector_of({0.45, 0.6, 0});
  const VectorXd half = VectorXd::Constant(3, 0.5);
  check_own_sum({[&](Index j, double x) { return (x - a[j]) * std::log(x - a[j]); },
                 [&](Index j, double x) { return std::log(x - a[j]) + 1; },
                 [&](Index j, double x) { return 1 / (x - a[j]); }},
                0.5, 5, (a.array() + std::exp(-1)).max(0.5),
                {half, half, VectorXd::Constant(3, -1 - std::log(0.5))});
}

TEST_CASE("a term of g may begin to bend anywhere") {
  const double weight = GENERATE(0.0, 1.0);
  const Result<> result = solve(Problem{
      Quadratic{MatrixXd(weight * MatrixXd::Identity(2, 2)), vector_of({-5, -50})}, Wall{}});
  CHECK(result.method == "alm-ar-interior");
  converges_to(vector_of({205, 250}) / (100 + weight), 1e-5)(result);
}

TEST_CASE("a multiplier may be updated after any step of a warm start") {
  Random random(3);
  const Qp qp = solvable_qp(random);
  using P = decltype(dense_qp(qp));
  for (const Method<P>& method : {method_of<P>("interior", EverySecondStep{}, InteriorPoint{}),
                                  method_of<P>("newton", EverySecondStep{}, SemismoothNewton{})}) {
    CAPTURE(method.name);
    converges_to(qp.x)(
        method.solve(dense_qp(qp), {}, {.x = 10 * random.vector(6), .p = random.vector(8)}));
  }
}

}  // namespace defbal::test
