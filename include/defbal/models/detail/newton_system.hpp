#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>
#include <vector>

#include "defbal/models/detail/restricted_problem.hpp"

namespace defbal::detail {

/// The Gram matrix as DualNewton meets it. With groups, its system on the active columns J is
///
///     (G_JJ + diag(d) - sum over groups of w w') e = rhs,
///
/// where d_j = shift_j + l1_j^2 / h and w_j = l1_j^2 x_j / h^(3/2) come from the Hessian of a
/// group's length h. It is factored as it stands, or reduced to the rows of A if those are fewer.
template <std::floating_point Scalar>
class NewtonSystem {
 public:
  explicit NewtonSystem(const RestrictedProblem<Scalar>& problem)
      : gram_(problem.gram), terms_(problem.terms) {}

  const Vector<double>& diagonal() const { return gram_.diagonal(); }
  void add_product(const Vector<double>& x, Vector<double>& out) { gram_.add_product(x, out); }

  bool is_factored() const {
    return gram_.is_formed() || (terms_.has_groups() && gram_.work({}).can_reduce_to_rows());
  }

  void solve(const ActiveSystem<double>& system, Vector<double>& e) {
    if (!terms_.has_groups()) return gram_.solve(system, e);
    find_hessians(system);
    Work work = gram_.work({});
    work.support = static_cast<double>(system.columns.size());
    if (work.can_reduce_to_rows() && !(gram_.is_formed() && work.by_columns() < work.by_rows())) {
      solve_by_rows(system, e);
    } else if (gram_.is_formed()) {
      solve_by_columns(system, e);
    } else {
      iterate(system, e);
    }
  }

 private:
  using Map = std::function<void(const Vector<double>&, Vector<double>&)>;

  /// A group's place in the system. `slack` is 1 - w' diag(d)^-1 w, found without cancellation.
  struct Block {
    Index first, end;
    double slack;
  };

  void find_hessians(const ActiveSystem<double>& system) {
    d_ = system.shift;
    w_.setZero(d_.size());
    blocks_.clear();
    for (Index i = 0; i < d_.size(); i += terms_.span(system.columns[i])) {
      const Index k = system.columns[i];
      const GroupTerm term = terms_.group(k);
      const double* x = system.point.data() + k;
      const double h = term.size > 1 ? term.length(x) : 0;
      if (h == 0) continue;
      double slack = 0;
      for (Index j = 0; j < term.size; ++j) {
        const double curvature = term.l1[j] / h * term.l1[j], unit = term.l1[j] * x[j] / h;
        d_[i + j] += curvature;
        w_[i + j] = std::sqrt(curvature) * unit;
        slack += unit * unit * system.shift[i + j] / d_[i + j];
      }
      blocks_.push_back({i, i + term.size, slack});
    }
  }

  void solve_by_columns(const ActiveSystem<double>& system, Vector<double>& e) {
    const Index size = d_.size();
    matrix_.resize(size, size);
    for (Index j = 0; j < size; ++j) {
      const double* column = gram_.column(system.columns[j]).values;
      for (Index i = 0; i < size; ++i) matrix_(i, j) = column[system.columns[i]];
      matrix_(j, j) += d_[j] - system.shift[j];
    }
    for (const Block& block : blocks_) {
      for (Index j = block.first; j < block.end; ++j) add(block, -w_[j], w_, &matrix_(0, j));
    }
    cholesky_.solve_anew(matrix_, system.shift, system.rhs, e);
  }

  /// With S S' the inverse of diag(d) - sum w w', and C = A_J S, the system is (I + C'C) z = S' rhs
  /// for e = S z. Its inverse is I - C' (I + C C')^-1 C. That loses digits where C is large, so it
  /// serves as a preconditioner.
  void solve_by_rows(const ActiveSystem<double>& system, Vector<double>& e) {
    const Index rows = gram_.rows();
    // S = diag(d)^(-1/2) (I + w w'), once w is rescaled.
    d_ = d_.cwiseSqrt().cwiseInverse();
    w_.array() *= d_.array();
    for (const Block& block : blocks_) {
      const double root = std::sqrt(block.slack);
      for (Index j = block.first; j < block.end; ++j) w_[j] /= std::sqrt(root * (1 + root));
    }
    const auto stretch = [this](double* v) {
      for (const Block& block : blocks_) add(block, dot(block, w_, v), w_, v);
    };
    transposed_.resize(d_.size(), rows);
    for (Index j = 0; j < d_.size(); ++j) {
      const double* column = gram_.dense_column(system.columns[j]);
      for (Index i = 0; i < rows; ++i) transposed_(j, i) = d_[j] * column[i];
    }
    for (Index i = 0; i < rows; ++i) stretch(&transposed_(0, i));

    DenseDesign<double> C(DenseDesign<double>::Map(transposed_), {d_.size(), {}, false});
    std::vector<Index> all(rows);
    std::iota(all.begin(), all.end(), 0);
    matrix_.setZero(rows, rows);
    C.add_products(all, 0, matrix_);
    const Vector<double> ones = Vector<double>::Ones(rows);
    bool factored = false;
    const Map product = [&](const Vector<double>& v, Vector<double>& out) {
      out = v + C.combination(all, C.products(all, v));
    };
    const Map inverse = [&](const Vector<double>& v, Vector<double>& out) {
      if (std::exchange(factored, true)) {
        cholesky_.solve_again(C.products(all, v), out);
      } else {
        cholesky_.solve_anew(matrix_, ones, C.products(all, v), out);
      }
      out = v - C.combination(all, out);
    };
    Vector<double> rhs = d_.cwiseProduct(system.rhs);
    stretch(rhs.data());
    e.setZero(rhs.size());
    iteration_.solve(product, inverse, rhs, system.reduction, e);
    stretch(e.data());
    e.array() *= d_.array();
  }

  /// The preconditioner has only the diagonal of G.
  void iterate(const ActiveSystem<double>& system, Vector<double>& e) {
    const Map product = [&](const Vector<double>& v, Vector<double>& out) {
      out = d_.cwiseProduct(v);
      for (const Block& block : blocks_) add(block, -dot(block, w_, v.data()), w_, out.data());
      gram_.add_active_product(system.columns, v, out);
    };
    Vector<double> scales = d_;
    for (Index j = 0; j < d_.size(); ++j) scales[j] = 1 / (d_[j] + diagonal()[system.columns[j]]);
    const Vector<double> scaled = scales.cwiseProduct(w_);
    const Map inverse = [&](const Vector<double>& v, Vector<double>& out) {
      out = scales.cwiseProduct(v);
      for (const Block& block : blocks_) {
        const double slack = (std::max)(block.slack, 1 - dot(block, scaled, w_.data()));
        add(block, dot(block, scaled, v.data()) / slack, scaled, out.data());
      }
    };
    e.setZero(d_.size());
    iteration_.solve(product, inverse, system.rhs, system.reduction, e);
  }

  static double dot(const Block& block, const Vector<double>& a, const double* b) {
    double sum = 0;
    for (Index j = block.first; j < block.end; ++j) sum += a[j] * b[j];
    return sum;
  }

  static void add(const Block& block, double weight, const Vector<double>& a, double* out) {
    for (Index j = block.first; j < block.end; ++j) out[j] += weight * a[j];
  }

  WorkingGram<Scalar>& gram_;
  const Terms& terms_;
  std::vector<Block> blocks_;
  Vector<double> d_, w_;
  Matrix<double> matrix_, transposed_;
  UpdatedCholesky cholesky_;
  ConjugateGradient<double> iteration_;
};

}  // namespace defbal::detail
