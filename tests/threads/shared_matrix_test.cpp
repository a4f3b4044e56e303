#include <thread>
#include <vector>

#include "defbal/admm/admm.hpp"
#include "defbal/functions/l1_norm.hpp"
#include "defbal/functions/least_squares.hpp"
#include "defbal/inner/fista_cd.hpp"
#include "defbal/solve.hpp"
#include "support/catch.hpp"
#include "support/known_lasso.hpp"

namespace defbal::test {

TEST_CASE("eight solvers that share a matrix give their serial results on threads") {
  const Lasso lasso = random_lasso(1, GENERATE(20, 60), 40);
  const Problem problem{LeastSquares{lasso.A, lasso.b}, L1Norm{lasso.nu}};
  const auto run = [&](int k) {
    if (k % 4 == 0) return solve(problem);
    if (k % 4 == 1) return Solver{problem, Admm{}}.solve();
    if (k % 4 == 2) return Solver{problem, Anderson{}}.solve();
    return Solver{problem, AdaptiveRelaxation{}, FistaCd{}}.solve();
  };

  std::vector<Result<>> results(8);
  std::vector<std::thread> threads(8);
  for (int k = 0; k < 8; ++k) threads[k] = std::thread([&, k] { results[k] = run(k); });
  for (std::thread& thread : threads) thread.join();

  for (int k = 0; k < 8; ++k) {
    CAPTURE(results[k].method);
    CHECK(distance(results[k].x, run(k).x) == 0);
    CHECK(distance(results[k].x, lasso.x) < 1e-4);
  }
}

}  // namespace defbal::test
