#pragma once

// The heavy parts of the library, for double. A program that defines DEFBAL_SEPARATE_COMPILATION
// includes this in one source file, compiled with the same flags as the others. The CMake target
// defbal::compiled does both.
//
// A compiler heeds `extern template` only for what is not inline. So each of these classes defines
// the members that lead to its heavy work outside of its body.
#include "defbal/cones/detail/second_order/barrier.hpp"
#include "defbal/cones/detail/semidefinite/barrier.hpp"
#include "defbal/core/detail/link_guard.hpp"
#include "defbal/detail/plan/planned_solver.hpp"
#include "defbal/diagnostics/detail/function_trial.hpp"
#include "defbal/functions/affine_set.hpp"
#include "defbal/functions/detail/gram_svd.hpp"
#include "defbal/inner/detail/interior/conic_formulation.hpp"
#include "defbal/linear/convolution_2d.hpp"
#include "defbal/linear/detail/block_assembly.hpp"
#include "defbal/linear/detail/convexity.hpp"
#include "defbal/linear/detail/dense_cholesky.hpp"
#include "defbal/linear/detail/dense_product.hpp"
#include "defbal/linear/detail/gram.hpp"
#include "defbal/linear/detail/grid_system.hpp"
#include "defbal/linear/detail/symmetric_eigen.hpp"
#include "defbal/linear/kkt_system.hpp"

namespace defbal {

template void AffineSet<double>::factor();
template class Convolution2D<double>;
template class KktSystem<detail::Matrix<double>>;
template class KktSystem<Eigen::SparseMatrix<double>>;

namespace detail {

template class ConvexityCheck<Matrix<double>>;
template class ConvexityCheck<Eigen::SparseMatrix<double>>;
template class DenseCholesky<double>;
template class SymmetricEigen<double>;
template struct GramSvd<double>;
template class BlockAssembly<double>;
template class GridSystem<double>;
template class CosineTransform2D<double>;
template class BlockKkt<double>;
template class KktAdapter<KktSystem<Matrix<double>>>;
template class KktAdapter<KktSystem<Eigen::SparseMatrix<double>>>;
template class KktAdapter<BlockKkt<double>>;
template class ActiveSetProcess<double>;
template class PredictorCorrector<double>;
template class ConicFormBuilder<double>;
template class ConicModel<double>;
template class SecondOrderBarrier<double>;
template class SemidefiniteBarrier<double>;
template class FunctionTrial<double>;
template struct DenseProduct<double>;
template Matrix<double> formed_gram(const DenseMap<double, Eigen::ColMajor>::View&, bool,
                                    const Deadline&);
template Eigen::SparseMatrix<double> formed_gram(
    const SparseMap<Eigen::SparseMatrix<double>>::View&, bool, const Deadline&);
template class MapAdaptor<double, DenseColumns<double>>;
template class MapAdaptor<double, SparseColumns<double>>;
template class FunctionModel<double>;
template class ErasedTerms<double>;
template class Planner<double>;
template std::unique_ptr<Plan<double>> make_plan_among<double, all_variants>(
    Method, Storage, const Wording<double>&);
template void sort_entries(Eigen::SparseMatrix<double>&);
template void copy_sorted(const Eigen::SparseMatrix<double>&, Eigen::SparseMatrix<double>&);

}  // namespace detail
}  // namespace defbal
