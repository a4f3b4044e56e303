#include <chrono>
#include <limits>
#include <stdexcept>
#include <thread>

#include "support/problems.hpp"

namespace defbal::test {
namespace {

/// The basic LASSO, whose g calls `before` and `after` around its prox.
auto meddled_with(const std::function<void(Out)>& before, const std::function<void(Out)>& after) {
  auto problem = with_own_g(basic_lasso());
  problem.g.prox = [=, prox = problem.g.prox](In v, double step, Out out) {
    before(out);
    prox(v, step, out);
    after(out);
  };
  return problem;
}

void leave_alone(Out /*out*/) {}

}  // namespace

TEST_CASE("a NaN from a prox is a numerical failure, and does not spoil the next solve") {
  int calls = 0;
  const auto problem = meddled_with(leave_alone, [&](Out out) {
    if (++calls == 3) out[1] = std::numeric_limits<double>::quiet_NaN();
  });
  for (const auto& method : methods_for(problem)) {
    CAPTURE(method.name);
    calls = 0;
    const auto solver = method.make(problem, {});
    ends_as(Status::numerical_failure)(solver->solve({}, {}));
    converges_to(basic_lasso().x)(solver->solve({}, {}));
  }
}

TEST_CASE("an exception from a prox gets out, and does not spoil the next solve") {
  int calls = 0;
  const auto problem = meddled_with(leave_alone, [&](Out /*out*/) {
    if (++calls == 3) throw std::domain_error("from the prox");
  });
  for (const auto& method : methods_for(problem)) {
    CAPTURE(method.name);
    calls = 0;
    const auto solver = method.make(problem, {});
    CHECK_THROWS_AS(solver->solve({}, {}), std::domain_error);
    converges_to(basic_lasso().x)(solver->solve({}, {}));
  }
}

TEST_CASE("the output of a prox never aliases its input") {
  const Lasso lasso = basic_lasso();
  check_methods(meddled_with([](Out out) { out.setZero(); }, leave_alone), converges_to(lasso.x));

  auto problem = from_proxes(lasso);
  problem.f = [prox = problem.f](In v, double step, Out out) {
    out.setZero();
    prox(v, step, out);
  };
  check_methods(problem, converges_to(lasso.x));
}

TEST_CASE("a solve gives the same bits again, however long its prox takes") {
  std::chrono::microseconds nap{0};
  const auto problem =
      meddled_with([&](Out /*out*/) { std::this_thread::sleep_for(nap); }, leave_alone);
  for (const auto& method : methods_for(problem)) {
    CAPTURE(method.name);
    const auto solver = method.make(problem, {});
    nap = {};
    const Result<> quick = solver->solve({}, {});
    nap = std::chrono::microseconds(100);
    const Result<> slow = solver->solve({}, {});
    CHECK(quick.inner_iterations == slow.inner_iterations);
    CHECK(distance(quick.x, slow.x) == 0);
    CHECK(distance(quick.p, slow.p) == 0);
  }
}

}  // namespace defbal::test
