// CMakeLists.txt lists what the compiler must say about it.
#include "defbal/core/problem.hpp"

namespace {

struct Prox {
  void prox(defbal::VectorIn<double> v, double step, defbal::VectorOut<double> out) const;
};

struct OtherSignatures : Prox {
  void prox_derivative(defbal::VectorIn<double> v, defbal::VectorOut<double> out) const;
  int curvature(int order) const;
};

}  // namespace

int main() {
  defbal::Problem ignored{Prox{}, OtherSignatures{}, defbal::Identity{2}};
#ifdef COMPLEX
  defbal::Problem complex{Prox{}, Prox{}, Eigen::MatrixXcd(2, 2)};
#endif
}
