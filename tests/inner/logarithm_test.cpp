#include <cmath>

#include "support/cone_problems.hpp"

namespace defbal::test {
namespace {

/// Each kind of separable term that has a barrier, on three rows, and a part of each kind beside
/// them. The terms are on rows of size `unit`, and the objective is multiplied by `worth`.
struct PlantedTerms {
  ConicQp program;
  AllCones g;

  PlantedTerms(int seed, Index rank, double exponent, double unit = 1, double worth = 1) {
    Random random(seed);
    const std::vector<Part> parts{{Set::zero, 12},
                                  {Set::second_order, 3},
                                  {Set::exponential, 3},
                                  {Set::log_sum_exp, 3},
                                  {Set::non_negative, 2}};
    program = planted(parts, random_rows(parts, 9, random), rank, random);
    program.parts.erase(program.parts.begin());
    program.q *= worth;
    program.P *= worth;

    // The planted multipliers of the first rows are made those of the terms, by a linear term.
    const VectorXd w = vector_of({0.5, 2, 0});
    VectorXd z = unit * random.vector(12).array().exp();
    z[9] = -z[9];
    const auto at = [&](Index start) { return z.segment(start, 3).array(); };
    const VectorXd powers = w / std::pow(unit, exponent - 1);
    VectorXd slopes(12);
    slopes << -unit * w.array() / at(0), at(3).log() + 1, 1 - unit * w.array() / at(6),
        exponent * powers.array() * at(9) * at(9).abs().pow(exponent - 2);
    Terms terms;
    terms.add(NegativeLog{VectorXd(unit * w)});
    terms.add(NegativeEntropy{}, 3);
    terms.add(KullbackLeibler{VectorXd(unit * w)});
    terms.add(AbsolutePower{exponent, powers});
    g.add(RuledTerms{PlusLinear{terms, VectorXd(program.p.head(12) - slopes)}, worth / unit});
    program.M.topRows(12) *= unit;
    program.shift.head(12) = unit * program.shift.head(12) - z;
  }

  ConicProblem problem() const { return conic_qp(program, g); }
};

/// The distribution of most entropy with given means, of which one is that share of its largest.
ConicProblem most_entropy(int seed, double share) {
  constexpr Index n = 40;
  Random random(seed);
  MatrixXd M(n + 4, n);
  M << MatrixXd::Identity(n, n), MatrixXd::Ones(1, n), random.matrix(3, n);
  VectorXd shift = M.rowwise().mean();
  shift.head(n).setZero();
  shift[n + 1] = share * M.row(n + 1).maxCoeff();
  Terms entropy;
  entropy.add(NegativeEntropy{}, n);
  AllCones g;
  g.add(RuledTerms{PlusLinear{entropy, 0.0}, 1});
  return conic_qp({MatrixXd::Zero(n, n), VectorXd::Zero(n), M, shift, {{Set::zero, 4}}}, g);
}

}  // namespace

TEST_CASE("logarithms, entropies and powers stand beside cones, in any units") {
  const auto [unit, worth] =
      GENERATE(table<double, double>({{1, 1}, {1e-5, 1}, {1e5, 1e-4}, {1, 1e6}}));
  const double exponent = GENERATE(1.1, 1.5, 4.0);
  const int seed = GENERATE(1, 2);
  CAPTURE(unit, worth, exponent, seed);
  const PlantedTerms planted(seed, 3 * (seed - 1), exponent, unit, worth);
  const Result<> result = interior_solver(planted.problem()).solve();
  converges_to(planted.program.x, 1e-5)(result);
  CHECK(result.inner_iterations <= 30);
}

TEST_CASE("a solver of logarithms and powers follows new weights in few steps") {
  const PlantedTerms planted(GENERATE(1, 2, 3), 3, 1.5);
  auto solver = interior_solver(planted.problem());
  const Result<> first = solver.solve();
  CHECK(solver.solve({}, first).inner_iterations == 0);

  solver.g().function().function<RuledTerms>(0).set_factor(1.01);
  const Result<> warm = solver.solve({}, first);
  CHECK(warm.inner_iterations <= 3);
  ConicProblem changed = planted.problem();
  changed.g = solver.g();
  converges_to(interior_solver(changed).solve().x, 1e-5)(warm);
  CHECK(distance(warm.x, first.x) > 1e-4);
}

TEST_CASE("means that no distribution has are refuted in a few times the steps of a solve") {
  const int seed = GENERATE(1, 2, 3, 4);
  const Result<> solved = interior_solver(most_entropy(seed, 0.3)).solve();
  REQUIRE(solved.status == Status::converged);

  const ConicProblem problem = most_entropy(seed, GENERATE(1.01, 2.0));
  const Result<> refuted = interior_solver(problem).solve();
  REQUIRE(refuted.status == Status::infeasible);
  CHECK(refuted.inner_iterations <= 4 * solved.inner_iterations);
}

}  // namespace defbal::test
