// Your own f and g: the probabilities that are nearest to a given vector.
//
// A function needs only its prox, out = argmin f(x) + |x - v|^2 / (2 step).
#include <defbal/solve.hpp>
#include <iostream>

using In = Eigen::Ref<const Eigen::VectorXd>;
using Out = Eigen::Ref<Eigen::VectorXd>;

// As a class: f(x) = |x - target|^2 / 2 where the entries of x sum to 1, and infinity elsewhere.
struct NearTarget {
  Eigen::VectorXd target;

  Eigen::Index size() const { return target.size(); }

  void prox(In v, double step, Out out) const {
    out = (v + step * target) / (1 + step);
    out.array() += (1 - out.sum()) / static_cast<double>(size());
  }
};

int main() try {
  const NearTarget f{Eigen::Vector3d(0.5, 2, 1.5)};
  // As a lambda: g(x) = 0 where x >= 0, and infinity elsewhere.
  const auto g = [](In v, double /*step*/, Out out) { out = v.cwiseMax(0.0); };

  const auto result = defbal::solve(defbal::Problem{f, g});

  // z comes from the prox of g, so it is exactly non-negative; x agrees with it to the tolerance.
  std::cout << to_string(result.status) << " after " << result.inner_iterations
            << " iterations: " << result.z.transpose() << '\n';
  const double error = (result.z - Eigen::Vector3d(0, 0.75, 0.25)).norm();
  return result.status == defbal::Status::converged && error < 1e-5 ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
