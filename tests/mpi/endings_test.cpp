// Whatever happens on one rank ends the solve on all. A hang shows as the test's time-out.
#include <stdexcept>
#include <string>

#include "shards.hpp"
#include "support/catch.hpp"

namespace defbal::test {
namespace {

struct Mishap : std::runtime_error {
  Mishap() : std::runtime_error("a mishap") {}
};

/// The odd rank must get an Original that says `text`, and the others a RankError that repeats it.
template <std::derived_from<std::exception> Original>
void check_odd_rank_fails(const std::string& text, const std::function<void()>& action) {
  std::string message;
  try {
    action();
  } catch (const mpi::RankError& error) {
    message = error.what();
    CHECK(!is_odd_rank());
    CHECK(error.rank() == odd_rank());
    CHECK(mentions(message, "rank " + std::to_string(odd_rank())));
  } catch (const Original& error) {
    message = error.what();
    CHECK(is_odd_rank());
  }
  CAPTURE(text, message);
  CHECK(mentions(message, text));
}

const Lasso& small_lasso() {
  static const Lasso lasso = random_lasso(7, 40, 6);
  return lasso;
}

}  // namespace

TEST_CASE("an exception in any call of one rank's f or g is thrown on all, and leaves no trace") {
  const bool in_f = GENERATE(true, false);
  mpi::Solver solver{world(), share_of(small_lasso()), Anderson{}};
  long calls = 0;
  long fatal_call = 0;
  (in_f ? solver.f().hook : solver.g().hook) = [&](std::string_view) {
    if (++calls == fatal_call && is_odd_rank()) throw Mishap();
    return false;
  };
  const Result<> undisturbed = solver.solve({.tolerance = 1e-3});
  const long all_calls = calls;
  for (fatal_call = 1; fatal_call <= all_calls; ++fatal_call) {
    calls = 0;
    CAPTURE(in_f, fatal_call);
    check_odd_rank_fails<Mishap>("a mishap", [&] { solver.solve({.tolerance = 1e-3}); });
  }
  fatal_call = 0;
  CHECK(solver.solve({.tolerance = 1e-3}).z == undisturbed.z);
}

TEST_CASE("an exception in one rank's callback or stopping test is thrown on all") {
  const long when = GENERATE(1, 3, 5);
  const auto test = [when](const Iterate<>& at) {
    if (is_odd_rank() && at.inner_iterations == when) throw Mishap();
    return false;
  };
  const auto callback = [test](const Iterate<>& at) {
    return test(at) ? Decision::stop : Decision::proceed;
  };
  const LassoShare share = share_of(small_lasso());
  for (const SharedMethod& method : shared_methods) {
    CAPTURE(method.name, when);
    check_odd_rank_fails<Mishap>(
        "a mishap", [&] { method.solve(share, {.max_iterations = 5, .stopping_test = test}); });
    check_odd_rank_fails<Mishap>(
        "a mishap", [&] { method.solve(share, {.max_iterations = 5, .callback = callback}); });
  }
}

TEST_CASE("a NaN on one rank is a numerical failure on all") {
  const bool in_f = GENERATE(true, false);
  for (const SharedMethod& method : shared_methods) {
    LassoShare share = share_of(small_lasso());
    (in_f ? share.f.hook : share.g.hook) = [calls = 0](std::string_view member) mutable {
      return member == "prox" && ++calls == 3 && is_odd_rank();
    };
    const Result<> result = method.solve(share, {});
    CAPTURE(method.name, in_f);
    CHECK(result.status == Status::numerical_failure);
    CHECK(result.z.allFinite());
    CHECK(is_same_everywhere(result));
  }
}

TEST_CASE("one rank's callback stops all after one more step") {
  for (const SharedMethod& method : shared_methods) {
    long calls = 0;
    Options<> options;
    if (is_odd_rank()) {
      options.callback = [&](const Iterate<>&) {
        return ++calls == 3 ? Decision::stop : Decision::proceed;
      };
    }
    const Result<> result = method.solve(share_of(small_lasso()), options);
    CAPTURE(method.name);
    CHECK(result.status == Status::stopped);
    CHECK(result.inner_iterations == 4);
    CHECK(calls == (is_odd_rank() ? 3 : 0));
    CHECK(is_same_everywhere(result));
  }
}

TEST_CASE("one rank's time limit ends all") {
  for (const SharedMethod& method : shared_methods) {
    const Result<> result =
        method.solve(share_of(small_lasso()), {.time_limit = is_odd_rank() ? 0 : 1e6});
    CAPTURE(method.name);
    CHECK(result.status == Status::time_limit);
    CHECK(result.inner_iterations == 1);
    CHECK(is_same_everywhere(result));
  }
}

TEST_CASE("a bad argument on one rank is refused on all") {
  const auto refused = check_odd_rank_fails<std::invalid_argument>;
  const bool odd = is_odd_rank();
  const LassoShare share = share_of(small_lasso());
  refused("relaxation", [&] { mpi::Solver{world(), share, Admm{odd ? 2.0 : 1.0}}; });
  refused("nu", [&] { mpi::collectively(world(), [&] { return L1Norm{odd ? -1 : 1}; }); });

  mpi::Solver solver{world(), share, Admm{}};
  refused("time_limit", [&] { solver.solve({.time_limit = odd ? -1.0 : 1.0}); });
  refused("warm start's z", [&] { solver.solve({}, {.z = Eigen::VectorXd::Ones(odd ? 5 : 6)}); });
  if (odd) solver.g().function.set_weight(vector_of({1, 1}));
  refused("the size of g is 2", [&] { solver.solve(); });
}

TEST_CASE("a bad argument on all ranks is refused as in a serial solve") {
  const LassoShare share = share_of(small_lasso());
  CHECK(mentions(rejection([&] { mpi::solve(world(), share, {.tolerance = -1}); }), "in (0, 1)"));
  CHECK(mentions(rejection([&] { mpi::solve(world(), share, {.max_iterations = 0}); }), "max_"));
  CHECK(mentions(rejection([&] { mpi::solve(MPI_COMM_NULL, share); }), "MPI_COMM_NULL"));
}

TEST_CASE("ranks that were given different tasks all say so") {
  const auto differs = [](const std::string& what, const std::function<void()>& action) {
    const std::string message = rejection(action);
    CAPTURE(what, message);
    CHECK(mentions(message, what + " must be the same on all ranks") == (ranks() > 1));
  };
  const bool odd = is_odd_rank();
  LassoShare share = share_of(small_lasso());
  differs("the size of x", [&] { mpi::solve(world(), share_of(random_lasso(1, 9, odd ? 4 : 5))); });
  differs("parameters", [&] { mpi::Solver{world(), share, Anderson{.memory = odd ? 3 : 4}}; });
  differs("parameters", [&] { shared_methods[odd ? 0 : 1].solve(share, {}); });

  mpi::Solver solver{world(), share, Anderson{}};
  const Eigen::VectorXd start = Eigen::VectorXd::Ones(odd ? 6 : 0);
  differs("tolerance", [&] { solver.solve({.tolerance = odd ? 1e-3 : 1e-4}); });
  differs("max_iterations", [&] { solver.solve({.max_iterations = odd ? 3 : 4}); });
  differs("both x and p", [&] { solver.solve({}, {.x = start, .p = start}); });
  Options<> options;
  if (odd) options.stopping_test = [](const Iterate<>&) { return true; };
  differs("stopping_test", [&] { solver.solve(options); });
  if (odd) solver.g().function.set_weight(0.6);
  differs("g", [&] { solver.solve({.max_iterations = 50}); });
}

}  // namespace defbal::test
