// Must not compile. CMakeLists.txt lists what the compiler must say about it.
#include "defbal/core/solver.hpp"
#include "defbal/inner/fista_cd.hpp"
#include "defbal/outer/fixed_relaxation.hpp"

namespace {

struct Nothing {};

struct Prox {
  void prox(defbal::VectorIn<double> v, double step, defbal::VectorOut<double> out) const;
};

struct NoAdjoint {
  long rows() const;
  long cols() const;
  void apply(defbal::VectorIn<double> x, defbal::VectorOut<double> out) const;
};

struct Map : NoAdjoint {
  void apply_adjoint(defbal::VectorIn<double> y, defbal::VectorOut<double> out) const;
};

}  // namespace

int main() {
  defbal::Problem bad_f{Nothing{}, Prox{}};
  defbal::Problem bad_g{Prox{}, Nothing{}};
  defbal::Problem bad_map{Prox{}, Prox{}, NoAdjoint{}};
  defbal::Problem no_argmin{Prox{}, Prox{}, Map{}};
  defbal::Solver{no_argmin, defbal::FixedRelaxation{}, defbal::FistaCd{}}.solve();
}
