#pragma once

#include <utility>

#include "defbal/admm/anderson.hpp"
#include "defbal/mpi/solver.hpp"

namespace defbal::mpi {

/// Collective. Solves min sum_i f_i(x) + g(x) without tuning; the solution is the result's z.
///
///     auto result = mpi::solve(MPI_COMM_WORLD, Problem{LeastSquares{A_i, b_i}, L1Norm{nu}});
template <detail::AnyProblem P>
Result<typename P::Scalar> solve(MPI_Comm communicator, P problem,
                                 const Options<typename P::Scalar>& options = {}) {
  return mpi::Solver{communicator, std::move(problem), Anderson{}}.solve(options);
}

}  // namespace defbal::mpi
