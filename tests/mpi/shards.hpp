#pragma once

#include <functional>
#include <limits>
#include <string_view>
#include <utility>

#include "defbal/admm/admm.hpp"
#include "defbal/functions/l1_norm.hpp"
#include "defbal/functions/least_squares.hpp"
#include "defbal/inner/alternating_minimization.hpp"
#include "defbal/inner/fista_cd.hpp"
#include "defbal/mpi/mpi.hpp"
#include "defbal/outer/adaptive_relaxation.hpp"
#include "defbal/outer/fixed_relaxation.hpp"
#include "support/known_lasso.hpp"
#include "world.hpp"

namespace defbal::test {

/// A function that tells a hook of every call. The hook may throw, or ask for a NaN by `true`.
template <std::move_constructible Function>
struct Hooked {
  using Scalar = double;

  Function function;
  std::function<bool(std::string_view member)> hook;

  explicit Hooked(Function wrapped)
      : function(std::move(wrapped)), hook([](std::string_view) { return false; }) {}

  Index size() const { return function.size(); }

  void prox(VectorIn<double> v, double step, VectorOut<double> out) {
    function.prox(v, step, out);
    if (hook("prox")) out[0] = std::numeric_limits<double>::quiet_NaN();
  }
  double value(VectorIn<double> x) {
    hook("value");
    return function.value(x);
  }
  void gradient(VectorIn<double> x, VectorOut<double> out)
    requires HasGradient<Function, double>
  {
    hook("gradient");
    function.gradient(x, out);
  }
  double curvature()
    requires HasGradient<Function, double>
  {
    hook("curvature");
    return function.curvature();
  }
};

using Squares = decltype(LeastSquares{Eigen::MatrixXd(), Eigen::VectorXd()});
using LassoShare = Problem<Hooked<Squares>, Hooked<L1Norm<>>>;

enum class Split { even, uneven, first_empty, all_on_first };

inline Index first_row(Split split, Index rows, Index part, Index parts) {
  if (part == parts) return rows;
  if (split == Split::even) return rows * part / parts;
  if (split == Split::uneven) return rows * part * part * part / (parts * parts * parts);
  if (split == Split::first_empty) return part == 0 ? 0 : rows * (part - 1) / (parts - 1);
  return part == 0 ? 0 : rows;
}

/// A copy of this rank's rows of a LASSO.
inline LassoShare share_of(const Lasso& lasso, Split split = Split::uneven,
                           MPI_Comm communicator = world()) {
  const int part = rank(communicator);
  const Index first = first_row(split, lasso.A.rows(), part, ranks(communicator));
  const Index count = first_row(split, lasso.A.rows(), part + 1, ranks(communicator)) - first;
  Squares squares{Eigen::MatrixXd(lasso.A.middleRows(first, count)), lasso.b.segment(first, count)};
  return {Hooked(std::move(squares)), Hooked(L1Norm{lasso.nu})};
}

inline double objective_of(const Lasso& lasso, const Eigen::VectorXd& x) {
  const Eigen::VectorXd residual = lasso.A * x - lasso.b;
  return residual.squaredNorm() / 2 + lasso.nu * x.lpNorm<1>();
}

struct SharedMethod {
  const char* name;
  Result<> (*solve)(const LassoShare&, const Options<>&);
};

template <std::default_initializable... Policies>
Result<> solve_by(const LassoShare& share, const Options<>& options) {
  return mpi::Solver{world(), share, Policies{}...}.solve(options);
}

inline const SharedMethod shared_methods[] = {
    {"admm", solve_by<Admm>},
    {"anderson", solve_by<Anderson>},
    {"alm-adss", solve_by<FixedRelaxation, AlternatingMinimization>},
    {"alm-ar-adss", solve_by<AdaptiveRelaxation, AlternatingMinimization>},
    {"alm-fista-cd", solve_by<FixedRelaxation, FistaCd>},
    {"alm-ar-fista-cd", solve_by<AdaptiveRelaxation, FistaCd>}};

}  // namespace defbal::test
