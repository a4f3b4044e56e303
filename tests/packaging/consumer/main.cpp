// Needs the library's headers, Eigen's and C++20, all of which must come with the target.
#include <defbal/functions/l1_norm.hpp>

int main() try {
  const Eigen::VectorXd v = Eigen::Vector3d(3, -1, 0.2);
  Eigen::VectorXd shrunk(3);
  defbal::L1Norm{0.5}.prox(v, 1.0, shrunk);
  return shrunk == Eigen::Vector3d(2.5, -0.5, 0) ? 0 : 1;
} catch (const std::exception&) {
  return 2;
}
