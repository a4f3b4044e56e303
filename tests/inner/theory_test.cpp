#include <vector>

#include "support/problems.hpp"
#include "support/watched.hpp"

// What the paper's proofs assume of an inner process, and what they conclude.
namespace defbal::test {
namespace {

template <detail::AnyProblem P>
std::vector<Watched<P>> watched_policies() {
  return {Watched<P>::around(AlternatingMinimization{}),
          Watched<P>::around(AlternatingMinimization{.nu = 0.5}),
          Watched<P>::around(AlternatingMinimization{.nu = 1.6}),
          Watched<P>::around(FistaCd{}),
          Watched<P>::around(FistaCd{.momentum = Momentum::restarted}),
          Watched<P>::around(SemismoothNewton{})};
}

/// How far `normal` is from being a subgradient of the box at z.
double distance_from_normal_cone(const Qp& qp, const VectorXd& z, const VectorXd& normal) {
  return distance((z + normal).cwiseMax(qp.lower).cwiseMin(qp.upper), z);
}

double subgradient_error(const Qp& qp, const VectorXd& x, const VectorXd& p, const VectorXd& s) {
  return distance(qp.P * x + qp.q + qp.M.transpose() * p, s);
}

/// Follows the anchor by the paper's recursion, and keeps the worst breach of each property.
struct Audit {
  const Qp& qp;
  double c = 0;
  VectorXd w_x = VectorXd::Zero(qp.x.size()), w_z = VectorXd::Zero(qp.p.size());
  VectorXd p = w_z, s_z = w_z;
  double subgradient = 0, report = 0, criterion = 0, lemma = 0;

  double squared_distance() const {
    return (p - qp.p).squaredNorm() + (w_x - qp.x).squaredNorm() +
           (w_z - qp.M * qp.x).squaredNorm();
  }

  void observe(const Iterate<>& at) {
    const VectorXd violation = qp.M * at.x - at.z;
    subgradient = std::max({subgradient, subgradient_error(qp, at.x, at.p, at.s),
                            distance_from_normal_cone(qp, at.z, at.p + s_z),
                            distance(p + c * violation, at.p)});
    const double U = violation.squaredNorm();
    const double S = at.s.squaredNorm() + s_z.squaredNorm();
    const double A = std::abs((at.x - w_x).dot(at.s) + (at.z - w_z).dot(s_z)) / c;
    report = std::max(
        report, distance(vector_of({U, S, A}), vector_of({at.error.U, at.error.S, at.error.A})));
    if (!at.rho) return;

    const double rho = *at.rho;
    criterion =
        std::max(criterion, (2 * rho * A + rho * rho * S) / U - (2 * rho - rho * rho - 0.1));
    const double before = squared_distance();
    w_x -= rho * c * at.s;
    w_z -= rho * c * s_z;
    p += rho * c * violation;
    lemma = std::max(lemma, squared_distance() - (before - 0.1 * c * c * U));
  }
};

template <detail::AnyProblem P>
void check_theory(const Qp& qp, P problem, const WithoutResets& outer, double c) {
  problem.equilibrate = false;
  int policy = 0;
  for (Watched<P>& inner : watched_policies<P>()) {
    Audit audit{qp, c};
    inner.after = [&](Subproblem<P>& sub) {
      if (sub.s_z.size() > 0) audit.s_z = sub.s_z;
    };
    const Result<> result = Solver{problem, outer, inner, FixedPenalty{c}}.solve(
        {.tolerance = 1e-4, .max_iterations = 300, .callback = watching([&](const Iterate<>& at) {
                                                     audit.observe(at);
                                                   })});
    CAPTURE(policy, c);
    CHECK(result.outer_iterations >= 2);
    CHECK(audit.subgradient < 1e-9);
    CHECK(audit.report < 1e-9);
    CHECK(audit.criterion < 1e-6);
    CHECK(audit.lemma < 1e-9);
    ++policy;
  }
}

}  // namespace

TEST_CASE("s is a subgradient, each rho meets the criterion, and (p, w) nears the saddle point") {
  const double c = GENERATE(0.5, 2.0);
  const WithoutResets outer =
      GENERATE(without_resets(FixedRelaxation{.rho = 1.3}), without_resets(AdaptiveRelaxation{}));
  Random random(11);
  const Qp qp = solvable_qp(random);
  check_theory(qp, dense_qp(qp), outer, c);
  check_theory(qp, matrix_free_qp(qp), outer, c);
}

TEST_CASE("the scaled criterion brings (p, w) nearer to the saddle point in its own measure") {
  Random random(11);
  const Qp qp = solvable_qp(random);
  auto problem = dense_qp(qp);
  problem.equilibrate = false;
  auto inner = Watched<decltype(problem)>::around(FistaCd{});
  double gain = 0;
  inner.after = [&](auto& sub) { gain = sub.problem.gain(); };
  VectorXd p = VectorXd::Zero(qp.p.size());
  VectorXd w = VectorXd::Zero(qp.x.size());
  double breach = 0;
  const auto audit = [&](const Iterate<>& at) {
    const double c = at.penalty;
    const double weight = 9 / (c * c * gain * gain);
    CHECK(at.error.S == Approx(weight * at.s.squaredNorm()));
    if (!at.rho) return;
    const auto measure = [&] {
      return (p - qp.p).squaredNorm() + (w - qp.x).squaredNorm() / weight;
    };
    const double before = measure();
    const VectorXd violation = qp.M * at.x - at.z;
    w -= *at.rho * c * weight * at.s;
    p += *at.rho * c * violation;
    breach = std::max(breach, measure() - (before - 0.1 * c * c * violation.squaredNorm()));
  };
  const Result<> result =
      Solver{problem, without_resets(AdaptiveRelaxation{}), inner, AutomaticPenalty{}}.solve(
          {.tolerance = 1e-4, .max_iterations = 200, .callback = watching(audit)});
  CHECK(result.outer_iterations >= 5);
  CHECK(breach < 1e-9);
}

TEST_CASE("the dual Newton process brings (x, w) nearer to the saddle point of the dual") {
  // Its variable is the residual y = Au - b, with the anchor w, and its multiplier is x.
  const Lasso lasso = random_lasso(17, 8, 20);
  const double c = GENERATE(0.3, 3.0);
  const auto f = squares(lasso);
  L1Norm g{lasso.nu};
  using Columns = detail::ColumnGram<double, detail::MapOf<MatrixXd>>;
  Columns columns;
  columns.attach(f.hessian(lasso.x));
  detail::DualNewton<double, Columns, L1Norm<>> process;
  VectorXd x = VectorXd::Zero(20);
  VectorXd w = -lasso.b;
  process.start(columns, g, lasso.gradient(x), x);
  const VectorXd lengths = lasso.A.colwise().norm();
  const auto measure = [&] {
    return c * (x - lasso.x).cwiseProduct(lengths).squaredNorm() +
           (w - lasso.A * lasso.x + lasso.b).squaredNorm();
  };
  for (int update = 0; update < 8; ++update) {
    process.begin(c);
    InnerError error = process.step();
    for (int step = 1; step < 50 && !FixedRelaxation{}.relaxation(error, step); ++step)
      error = process.step();
    const VectorXd s = lasso.A * (process.u() - process.x());
    CHECK(error.S == Approx(s.squaredNorm()).margin(1e-10));
    const double before = measure();
    process.update(1);
    w -= s;
    x = process.x();
    CHECK(measure() <= before - 0.1 * error.U + 1e-9);
  }
}

TEST_CASE("every method reports a true s, also after conjugate gradients or a singular system") {
  Random random(12);
  const Qp qp = solvable_qp(random, {.variables = 12, .rank = GENERATE(2, 12)});
  double worst = 0;
  check_qp(qp,
           [&](const Result<>& result) {
             solves(qp)(result);
             CHECK(std::exchange(worst, 0) < 1e-8);
           },
           {.callback = watching([&](const Iterate<>& at) {
              worst = std::max(worst, subgradient_error(qp, at.x, at.p, at.s));
            })});
}

TEST_CASE("alternating minimisation is the proximal gradient method on the dual subproblem") {
  const double nu = GENERATE(0.5, 1.0, 1.6);
  const double c = 2;
  // With P = I and M = diag(m), the function of z that the paper differentiates is
  // min_x 1/2 x^2 + qx + p (mx - z) + c/2 (mx - z)^2, entry by entry.
  const VectorXd m = vector_of({1, -2, 0.7});
  Qp qp{MatrixXd::Identity(3, 3), vector_of({3, -1, 0.2}), MatrixXd::Zero(3, 3),
        vector_of({-1, -1, -1}), vector_of({1, 1, 1})};
  qp.M.diagonal() = m;
  using P = decltype(dense_qp(qp));

  VectorXd expected(3);
  double worst = 0;
  Watched<P> inner = Watched<P>::around(AlternatingMinimization{.nu = nu});
  inner.before = [&](Subproblem<P>& sub) {
    for (Index i = 0; i < 3; ++i) {
      const double slope = (c * (sub.z[i] + m[i] * qp.q[i]) - sub.p[i]) / (1 + c * m[i] * m[i]);
      expected[i] = std::clamp(sub.z[i] - nu / c * slope, -1.0, 1.0);
    }
  };
  inner.after = [&](Subproblem<P>& sub) { worst = std::max(worst, distance(sub.z, expected)); };
  const Result<> result =
      Solver{dense_qp(qp), without_resets(FixedRelaxation{}), inner, FixedPenalty{c}}.solve();
  converges_to(vector_of({-1, 0.5, -0.2}))(result);
  CHECK(worst < 1e-12);
}

}  // namespace defbal::test
