#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <span>
#include <type_traits>
#include <utility>
#include <vector>

#include "defbal/core/detail/map_work.hpp"
#include "defbal/linear/detail/conjugate_gradient.hpp"
#include "defbal/linear/detail/dense_kkt.hpp"
#include "defbal/linear/detail/equilibration.hpp"
#include "defbal/linear/detail/sparse_kkt.hpp"

namespace defbal {

/// Solves, for a positive semidefinite H and weights W >= 0,
///
///     [ H + diag(shift)       M'     ] [x]   [ top  ]
///     [        M          -1 / (c W) ] [p] = [bottom],
///
/// which is quasi-definite, and so has a factorisation in any order. Short rows of M are folded
/// into the top block. `Entries` is Eigen's plain dense or sparse matrix, so that a program
/// compiles this once for all its problems. The analysis is kept while the patterns are.
///
///     system.set_rows(M);  system.set_hessian(H);  system.set_weights(W);
///     if (system.factor(c, shift)) system.solve(top, bottom, accuracy, x, p);
template <detail::EigenMatrix Entries>
class KktSystem {
 public:
  using Scalar = typename Entries::Scalar;
  using Sparse = Eigen::SparseMatrix<Scalar>;
  using Dense = detail::Matrix<Scalar>;

  /// Folding a row of several entries is quicker, but loses digits if its weight is extreme.
  explicit KktSystem(Index longest_folded_row = 1, SparseFactorization<Scalar> factorization = {});
  KktSystem(const KktSystem& other);
  KktSystem& operator=(const KktSystem& other);
  ~KktSystem();

  /// M, from a matrix or a map that has entries, with its rows multiplied by `scales` if given.
  /// Each row may have a limit of its own for being folded.
  template <detail::EntrySource Rows>
  void set_rows(const Rows& matrix, const Vector<Scalar>& scales = {},
                const std::vector<Index>& longest_folded = {}) {
    admit_rows(matrix);
    std::span<const Index> longest = longest_folded;
    if (longest.empty()) longest = {&longest_folded_, 1};
    const bool was_analyzed = std::exchange(is_analyzed_, false);  // In case it throws.
    is_analyzed_ =
        splitter_.split(matrix, scales, longest, folded_, kept_, deadline_) && was_analyzed;
    has_new_rows_ = true;
  }

  /// New values for those rows, compressed by rows in their pattern.
  template <std::same_as<Scalar> Value>  // Or Clang 14 would instantiate it for a dense system too.
  void set_row_values(const std::vector<int>& starts, const std::vector<Value>& values)
    requires detail::SparseMatrix<Entries>
  {
    folded_.take_values(starts, values);
    has_new_rows_ |= kept_.take_values(starts, values);
  }

  /// Weights by blocks: adds a positive semidefinite matrix, compressed and with both triangles, to
  /// 1 / (c W) in the first rows, none of which may be folded.
  void set_coupling(const Sparse& coupling)
    requires detail::SparseMatrix<Entries>
  {
    has_new_rows_ |= coupling.size() > 0;
    is_analyzed_ &= detail::assign_sorted(coupling, coupling_);
  }

  /// With both triangles.
  void set_hessian(const Sparse& hessian);
  void set_hessian(const Dense& hessian)
    requires detail::DenseMatrix<Entries>
  {
    dense_hessian_ = hessian;
    detail::clear_to_size(hessian_, 0, 0);
  }

  /// Conjugate gradients end there. The deadline of a solve may also refuse or interrupt
  /// `set_rows`, `is_direct` and `factor` by an exception; repeat that call before going on.
  void set_deadline(const Deadline& deadline) {
    deadline_ = deadline;
    iteration_.set_deadline(deadline);
  }

  void set_weights(const Vector<Scalar>& weights) {
    weights_ = weights;
    has_new_weights_ = true;
  }

  /// Sets scales that bring the largest entry of each row and column near 1, with H in the `unit`
  /// of a penalty and rows of about the length `gain`. Residuals are then measured in those scales.
  /// Columns in very different units need their lengths, by which they are divided first.
  void equilibrate(Scalar unit, Scalar gain, const Vector<Scalar>& column_lengths = {});
  void set_scales(const detail::Equilibration<Scalar>& scales) { scales_ = scales; }
  const Vector<Scalar>& column_scales() const { return scales_.columns; }
  const Vector<Scalar>& row_scales() const { return scales_.rows; }

  /// The diagonal of H + c M'WM.
  Vector<Scalar> normal_diagonal(Scalar c) const;

  /// Whether a factor is small enough to form. If not, `solve` runs conjugate gradients.
  bool is_direct();

  /// What `is_direct` has counted for a sparse system's factor; infinite if it is too large.
  double operations() const { return cost_.operations; }

  /// Whether H + diag(shift) + c M'WM is positive definite, as far as rounding lets one tell. A
  /// `static_regularization` of a few epsilon keeps the pivots clear of rounding; refinement undoes
  /// it. If the factorisation broke down altogether, every solve gives NaN.
  bool factor(Scalar c, const Vector<Scalar>& shift, Scalar static_regularization = 0);

  /// Takes the right side in x and p, unrefined. An empty p stands for zero, and stays so.
  void solve_in_place(Vector<Scalar>& x, Vector<Scalar>& p);

  /// Whether all of p is eliminated before x is solved for, which needs no refinement of x.
  bool is_eliminated() const {
    return kept_.size() == 0 || way_ == Way::iterative || (way_ == Way::dense && !dense_.is_wide());
  }

  /// Refines the solution until its residual is the share `accuracy` of the right side, or falls no
  /// more, and returns that share.
  double solve(const Vector<Scalar>& top, const Vector<Scalar>& bottom, double accuracy,
               Vector<Scalar>& x, Vector<Scalar>& p);

 private:
  enum class Way { sparse, dense, iterative };
  struct None {};

  static constexpr bool is_sparse = detail::SparseMatrix<Entries>;
  static constexpr int most_refinements = 5;
  static constexpr double reduction = 1e-6;     ///< Conjugate gradients cut the residual by this.
  static constexpr double ordering_bytes = 64;  ///< For each entry of the matrix.

  bool has_dense_hessian() const { return hessian_.size() == 0; }

  const Dense& dense_rows() const {
    if constexpr (is_sparse) {
      return dense_rows_;
    } else {
      return kept_.columns;
    }
  }

  /// An implicit map is formed only if the least that a dense factor would take is admitted too.
  template <class Rows>
  void admit_rows(const Rows& matrix) const {
    if constexpr (detail::CountsWork<Rows>) {
      if (!detail::offers_of_map<Scalar>(matrix).implicit) return;
      const detail::MapWork work = matrix.work();
      const auto full_rows = static_cast<Index>(work.entries / static_cast<double>(matrix.cols()));
      const detail::Cost least =
          is_sparse ? detail::Cost{}
                    : detail::dense_factor_cost<Scalar>(matrix.cols(), full_rows, true);
      deadline_.admit("forming the matrix of M", work.forming + least);
    }
  }

  void analyze() {
    if constexpr (is_sparse) {
      if (!is_analyzed_) choose_way(sparse_);
    }
  }

  double sparse_entries() const {
    if constexpr (is_sparse) {
      return static_cast<double>(hessian_.nonZeros()) +
             static_cast<double>(folded_.columns.nonZeros() + kept_.columns.nonZeros());
    }
    return 0;
  }

  void admit_factor() const {
    if (way_ == Way::sparse) deadline_.admit("a sparse factorisation", cost_);
    if (way_ == Way::iterative)
      deadline_.admit("an iterative solve", detail::iteration_cost(2 * sparse_entries()));
    if (way_ != Way::dense) return;
    const auto has_weight = [&](Index i) { return weights_[i] > 0; };
    const Index rows = std::count_if(kept_.numbers.begin(), kept_.numbers.end(), has_weight);
    const bool diagonal = !has_dense_hessian() && detail::is_diagonal(hessian_);
    deadline_.admit("a dense factorisation",
                    detail::dense_factor_cost<Scalar>(kept_.columns.rows(), rows, diagonal));
  }

  void take_values() {
    if constexpr (is_sparse) {
      if (way_ == Way::sparse && (has_new_hessian_ || has_new_rows_))
        sparse_.set_values(hessian_, kept_.columns, coupling_);
      if (way_ == Way::dense && has_new_rows_) dense_rows_ = kept_.columns;
    }
    if (way_ == Way::dense && has_new_hessian_ && !has_dense_hessian()) {
      if (detail::is_diagonal(hessian_)) {
        dense_hessian_ = hessian_.diagonal();
      } else {
        dense_hessian_ = hessian_;
      }
    }
    if (way_ == Way::dense && (has_new_weights_ || has_new_rows_)) {
      kept_.gather(weights_, part_);
      dense_.set_weights(part_);
    }
    has_new_hessian_ = has_new_rows_ = has_new_weights_ = false;
  }

  // A template, or Clang 14 would instantiate it with a dense system too.
  template <std::same_as<detail::SparseKkt<Scalar>> Factors>
  void choose_way(Factors& factors) {
    const double entries = sparse_entries();
    deadline_.admit("a sparse ordering", {.bytes = ordering_bytes * entries});
    // Conjugate gradients cope with extreme weights only where those are on the diagonal.
    const bool is_coupled = coupling_.size() > 0;
    const bool folds_entries = detail::has_single_entries(folded_.columns);
    const bool may_iterate = kept_.size() == 0 && (folds_entries || longest_folded_ > 1);
    const double most = is_coupled    ? (std::numeric_limits<double>::max)()
                        : may_iterate ? detail::affordable_operations(entries)
                                      : detail::bearable_operations;
    const bool may_be_dense = folds_entries && !factorization_.make && !is_coupled;
    const double dense = may_be_dense ? detail::dense_cost(hessian_.cols(), kept_.size(),
                                                           detail::is_diagonal(hessian_))
                                      : detail::infinity<double>;
    const double budget = (std::min)(most, dense - detail::sparse_overhead * entries);
    cost_ = budget > 0 ? factors.analyze(hessian_, folded_.columns, kept_.columns, coupling_,
                                         budget, factorization_, deadline_)
                       : detail::Cost{.operations = detail::infinity<double>};
    way_ = std::isfinite(cost_.operations) ? Way::sparse
           : dense <= most                 ? Way::dense
                                           : Way::iterative;
    if (way_ == Way::dense) cost_.operations = dense;
    is_analyzed_ = true;
    has_new_rows_ = has_new_hessian_ = way_ != Way::sparse;  // The analysis has taken the values.
  }

  void solve_both_blocks(Vector<Scalar>& x, Vector<Scalar>& kept_p) {
    if constexpr (is_sparse) {
      if (way_ == Way::sparse) return sparse_.solve_in_place(x, kept_p);
    }
    dense_.solve_wide(dense_rows(), x, kept_p);
  }

  void solve_top(Vector<Scalar>& x) {
    if (way_ == Way::dense && !dense_.is_wide()) return dense_.solve_top(x);
    part_.resize(0);
    if (way_ != Way::iterative) return solve_both_blocks(x, part_);
    work_ = x;
    x.setZero();
    part_.resize(weights_.size());
    const auto product = [&](const Vector<Scalar>& v, Vector<Scalar>& out) {
      multiply_top(v, out);
      const auto weigh = [&](Index i, Scalar image) { part_[i] = c_ * weights_[i] * image; };
      folded_.multiply(v, weigh);
      kept_.multiply(v, weigh);
      add_adjoint(part_, out);
    };
    iteration_.solve(product, work_, reduction, x);
  }

  void multiply_top(const Vector<Scalar>& x, Vector<Scalar>& out) const {
    out = shift_.cwiseProduct(x);
    if (has_dense_hessian()) {
      out.noalias() += dense_hessian_ * x;
    } else {
      out.noalias() += hessian_ * x;
    }
  }

  void add_adjoint(const Vector<Scalar>& p, Vector<Scalar>& out) const {
    const auto entry = [&](Index i) { return p[i]; };
    folded_.add_to(out, entry);
    kept_.add_to(out, entry);
  }

  /// The rows that are eliminated hold by the way their p is found.
  double residual(const Vector<Scalar>& top, const Vector<Scalar>& bottom, const Vector<Scalar>& x,
                  const Vector<Scalar>& p) {
    multiply_top(x, top_error_);
    add_adjoint(p, top_error_);
    top_error_ = top - top_error_;
    bottom_error_.setZero(p.size());
    if (!is_eliminated()) {
      kept_.multiply(x, [&](Index i, Scalar product) {
        if (weights_[i] > 0) bottom_error_[i] = bottom[i] - product + p[i] / (c_ * weights_[i]);
      });
      detail::for_each_entry(
          coupling_, [&](Index i, Index k, Scalar value) { bottom_error_[k] += value * p[i]; });
    }
    return size_of(top_error_, bottom_error_);
  }

  double size_of(const Vector<Scalar>& top, const Vector<Scalar>& bottom) const {
    if (scales_.columns.size() == 0)
      return std::sqrt(detail::squared_norm(top) + detail::squared_norm(bottom));
    // A row of slight weight hardly acts, whatever its right side.
    const auto acting =
        (c_ / scales_.unit * weights_.cwiseQuotient(scales_.rows)).cwiseMin(scales_.rows);
    return std::hypot(top.cwiseProduct(scales_.columns).norm() / scales_.unit,
                      bottom.cwiseProduct(acting).norm());
  }

  template <detail::EigenMatrix Columns>
  void add_squares(const detail::RowSet<Columns>& rows, Scalar c, Vector<Scalar>& sums) const {
    detail::for_each_entry(rows.columns, [&](Index j, Index k, Scalar value) {
      sums[j] += c * weights_[rows.numbers[k]] * value * value;
    });
  }

  Index longest_folded_;
  SparseFactorization<Scalar> factorization_;
  Sparse hessian_, coupling_;
  Dense dense_hessian_, dense_rows_;
  detail::RowSplitter splitter_;
  detail::RowSet<Sparse> folded_;
  detail::RowSet<Entries> kept_;
  detail::Equilibration<Scalar> scales_;
  Way way_ = Way::dense;
  bool is_analyzed_ = false;
  bool has_new_hessian_ = false;
  bool has_new_rows_ = false;
  bool has_new_weights_ = false;
  detail::Cost cost_;
  Deadline deadline_;
  Scalar c_ = 1;
  std::conditional_t<is_sparse, detail::SparseKkt<Scalar>, None> sparse_;
  detail::DenseKkt<Scalar> dense_;
  detail::ConjugateGradient<Scalar> iteration_;
  Vector<Scalar> weights_, shift_, part_, work_, top_error_, bottom_error_, better_x_, better_p_;
};

// Not inline, so that they are compiled once: see separate_compilation.hpp.

template <detail::EigenMatrix Entries>
KktSystem<Entries>::KktSystem(Index longest_folded_row, SparseFactorization<Scalar> factorization)
    : longest_folded_(is_sparse ? longest_folded_row : 1), factorization_(factorization) {}
template <detail::EigenMatrix Entries>
KktSystem<Entries>::KktSystem(const KktSystem& other) = default;
template <detail::EigenMatrix Entries>
KktSystem<Entries>& KktSystem<Entries>::operator=(const KktSystem& other) = default;
template <detail::EigenMatrix Entries>
KktSystem<Entries>::~KktSystem() = default;

template <detail::EigenMatrix Entries>
void KktSystem<Entries>::set_hessian(const Sparse& hessian) {
  is_analyzed_ &= detail::assign_sorted(hessian, hessian_);
  has_new_hessian_ = true;
}

template <detail::EigenMatrix Entries>
void KktSystem<Entries>::equilibrate(Scalar unit, Scalar gain,
                                     const Vector<Scalar>& column_lengths) {
  scales_.column_lengths = column_lengths;
  scales_.unit = unit;
  scales_.gain = gain;
  scales_.rows.resize(folded_.size() + kept_.size());
  if constexpr (!is_sparse) {
    if (has_dense_hessian()) return scales_.fit(dense_hessian_, folded_, kept_);
  }
  scales_.fit(hessian_, folded_, kept_);
}

template <detail::EigenMatrix Entries>
auto KktSystem<Entries>::normal_diagonal(Scalar c) const -> Vector<Scalar> {
  Vector<Scalar> diagonal = has_dense_hessian() ? Vector<Scalar>(dense_hessian_.diagonal())
                                                : Vector<Scalar>(hessian_.diagonal());
  add_squares(folded_, c, diagonal);
  add_squares(kept_, c, diagonal);
  return diagonal;
}

template <detail::EigenMatrix Entries>
bool KktSystem<Entries>::is_direct() {
  analyze();
  return way_ != Way::iterative;
}

template <detail::EigenMatrix Entries>
bool KktSystem<Entries>::factor(Scalar c, const Vector<Scalar>& shift,
                                Scalar static_regularization) {
  analyze();
  admit_factor();
  take_values();
  c_ = c;
  shift_ = work_ = shift;
  add_squares(folded_, c, work_);
  if (way_ == Way::dense)
    return dense_.factor(dense_hessian_, dense_rows(), c, work_, static_regularization, deadline_);
  if constexpr (is_sparse) {
    if (way_ == Way::sparse)
      return sparse_.factor(folded_, kept_, weights_, c, work_, static_regularization, deadline_);
  }
  iteration_.set_diagonal(normal_diagonal(c) + shift);
  return true;
}

template <detail::EigenMatrix Entries>
void KktSystem<Entries>::solve_in_place(Vector<Scalar>& x, Vector<Scalar>& p) {
  const auto weighted = [&](Index i) { return c_ * weights_[i] * p[i]; };
  const auto recover = [&](Index i, Scalar product) { p[i] = c_ * weights_[i] * (product - p[i]); };
  if (p.size() > 0) folded_.add_to(x, weighted);
  if (is_eliminated()) {
    if (p.size() > 0) kept_.add_to(x, weighted);
    solve_top(x);
    if (p.size() > 0) kept_.multiply(x, recover);
  } else {
    part_.setZero(kept_.size());
    if (p.size() > 0) kept_.gather(p, part_);
    solve_both_blocks(x, part_);
    if (p.size() > 0) kept_.scatter(part_, p);
  }
  if (p.size() > 0) folded_.multiply(x, recover);
}

template <detail::EigenMatrix Entries>
double KktSystem<Entries>::solve(const Vector<Scalar>& top, const Vector<Scalar>& bottom,
                                 double accuracy, Vector<Scalar>& x, Vector<Scalar>& p) {
  x = top;
  p = bottom;
  better_x_.resize(x.size());  // Or the first solve that is refined would allocate.
  better_p_.resize(p.size());
  solve_in_place(x, p);
  const double right_side = size_of(top, bottom);
  double left = residual(top, bottom, x, p);
  for (int step = 0; step < most_refinements && left > accuracy * right_side; ++step) {
    better_x_.swap(top_error_);
    better_p_.swap(bottom_error_);
    solve_in_place(better_x_, better_p_);
    better_x_ += x;
    better_p_ += p;
    const double before = std::exchange(left, residual(top, bottom, better_x_, better_p_));
    if (!(left < before)) return before / right_side;
    x.swap(better_x_);
    p.swap(better_p_);
    if (left > before / 2) break;
  }
  return left == 0 ? 0 : left / right_side;
}

#ifdef DEFBAL_SEPARATE_COMPILATION
extern template class KktSystem<detail::Matrix<double>>;
extern template class KktSystem<Eigen::SparseMatrix<double>>;
#endif

}  // namespace defbal
