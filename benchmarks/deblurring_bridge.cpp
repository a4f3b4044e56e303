// Lets scripts/beside_scipy_admm.py deblur an image by `solve`.
#include <cstdio>
#include <defbal/functions/group_l2_norm.hpp>
#include <defbal/functions/least_squares.hpp>
#include <defbal/linear/convolution_2d.hpp>
#include <defbal/linear/differences_2d.hpp>
#include <defbal/solve.hpp>

#include "support/cost.hpp"

/// The image and the kernel are square. A child process solves, so `x` must be shared memory.
/// Returns whether the solve converged.
extern "C" bool defbal_deblur(const double* blurred, long side, const double* kernel,
                              long kernel_side, double weight, double tolerance, double* x,
                              bench::Cost* cost) try {
  *cost = bench::cost_of([&] {
    const defbal::Convolution2D A{Eigen::MatrixXd::Map(kernel, kernel_side, kernel_side), side,
                                  side};
    auto result = defbal::solve(
        defbal::Problem{defbal::LeastSquares{A, Eigen::VectorXd::Map(blurred, side * side)},
                        defbal::GroupL2Norm{weight, 2}, defbal::Differences2D{side, side}},
        {.tolerance = tolerance});
    Eigen::VectorXd::Map(x, side * side) = result.x;
    return result;
  });
  return true;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return false;
}
