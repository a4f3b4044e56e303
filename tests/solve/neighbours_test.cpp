#include "support/neighbours.hpp"

namespace defbal::test {
namespace {

struct Tally {
  double solves = 0;
  double undecided = 0;
};

template <detail::AnyProblem P>
Result<> solve_changed(const Method<P>& method, const std::function<P(const Neighbour&)>& state,
                       const Neighbour& made, Change change) {
  Neighbour other = made;
  other.q *= change == Change::near_start ? 1.01 : 1e6;
  const auto solver = method.make(state(change == Change::reused_solver ? other : made), {});
  WarmStart<> start;
  if (change == Change::near_start) start = start_at(method.solve(state(other)));
  if (change == Change::far_start) start.x = 1e6 * made.x.reverse();
  if (change == Change::reused_solver) {
    solver->solve({.max_iterations = 10}, {});
    solver->f() = state(made).f;
  }
  return solver->solve({}, start);
}

template <detail::AnyProblem P, std::invocable<const Neighbour&> State>
void check_kind(Kind kind, State state, const std::vector<Method<P>>& methods, Tally& tally,
                int seeds_per_change = 1) {
  constexpr int changes = static_cast<int>(Change::count);
  for (int seed = 0; seed < seeds_per_change * changes; ++seed) {
    const auto change = static_cast<Change>(seed % changes);
    const Neighbour made = neighbour(kind, change, seed + static_cast<int>(kind));
    for (const Method<P>& method : methods) {
      const Result<> result = solve_changed<P>(method, state, made, change);
      const std::string verdict = made.judge(result);
      CAPTURE(kind, change, seed, method.name, to_string(result.status));
      CHECK(verdict != "false");
      ++tally.solves;
      tally.undecided += verdict == "undecided" ? 1 : 0;
    }
  }
}

/// Those with a prox of f, and the one that `solve` chooses for it.
template <detail::AnyProblem P>
std::vector<Method<P>> lifted_methods(const P& /*problem*/) {
  std::vector<Method<P>> methods = first_order_methods<P>();
  methods.push_back(method_of<P>("alm-ar-newton", AdaptiveRelaxation{}, SemismoothNewton{}));
  return methods;
}

}  // namespace

TEST_CASE("every method solves the neighbours of problems that it solves") {
  Tally tally;
  const Neighbour any = neighbour(Kind::cone, Change::none, 0);
  for (const Kind kind : {Kind::linear, Kind::quadratic})
    check_kind(kind, dense_qp, methods_for(dense_qp(any)), tally);
  check_kind(Kind::cone, cone_problem, methods_for(cone_problem(any)), tally);

  const auto entropy = [](const Neighbour& made) { return prox_problem(made, NegativeEntropy{}); };
  check_kind(Kind::entropy, entropy, lifted_methods(entropy(any)), tally);
  const auto log_det = [](const Neighbour& made) { return prox_problem(made, NegativeLogDet{2}); };
  check_kind(Kind::log_det, log_det, lifted_methods(log_det(any)), tally);
  check_kind(Kind::own, own_problem, smooth_methods<decltype(own_problem(any))>(), tally);
  CHECK(tally.undecided <= 0.01 * tally.solves);
}

TEST_CASE("interior-point steps solve the neighbours of programs with any cone") {
  Tally tally;
  const auto method = method_of<ConicProblem>("interior", AdaptiveRelaxation{}, InteriorPoint{});
  for (const Kind kind : {Kind::cone, Kind::semidefinite, Kind::exponential, Kind::power})
    check_kind<ConicProblem>(kind, in_blocks, {method}, tally, 3);
  CHECK(tally.undecided == 0);
}

}  // namespace defbal::test
