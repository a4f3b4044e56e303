#pragma once

#include <Eigen/SparseCholesky>
#include <algorithm>
#include <memory>
#include <vector>

#include "defbal/linear/sparse_factorization.hpp"

namespace defbal::detail {

template <std::floating_point Scalar>
class SimplicialFactorizer final : public Factorizer<Scalar> {
 public:
  bool factor(const Eigen::SparseMatrix<Scalar>& upper) override {
    if (pivots_.size() == 0) ldlt_.analyzePattern(upper);
    ldlt_.factorize(upper);
    pivots_ = ldlt_.vectorD();
    return ldlt_.info() == Eigen::Success;
  }

  /// Spelled out, because Eigen's own solve allocates.
  void solve_in_place(Vector<Scalar>& x) override {
    const Eigen::SparseMatrix<Scalar>& lower = ldlt_.matrixL().nestedExpression();
    const int* starts = lower.outerIndexPtr();
    const int* rows = lower.innerIndexPtr();
    const Scalar* values = lower.valuePtr();
    for (Index j = 0; j < x.size(); ++j) {
      const Scalar known = x[j];
      for (int k = starts[j]; k < starts[j + 1]; ++k) x[rows[k]] -= values[k] * known;
    }
    for (Index j = x.size() - 1; j >= 0; --j) {
      Scalar sum = x[j] / pivots_[j];
      for (int k = starts[j]; k < starts[j + 1]; ++k) sum -= values[k] * x[rows[k]];
      x[j] = sum;
    }
  }

  const Vector<Scalar>& pivots() const override { return pivots_; }

 private:
  Eigen::SimplicialLDLT<Eigen::SparseMatrix<Scalar>, Eigen::Upper, Eigen::NaturalOrdering<int>>
      ldlt_;
  Vector<Scalar> pivots_;
};

/// LDL' of symmetric matrices of one pattern, without pivoting.
template <std::floating_point Scalar>
class SparseLdl {
 public:
  using Entries = std::vector<Eigen::Triplet<Scalar>>;

  /// Orders a matrix, given by one triangle with all of its diagonal. Returns the operations of a
  /// factorisation, or infinity once they exceed `most`. Nothing of the factor's size is allocated.
  double analyze(Index size, Entries entries, double most, SparseFactorization<Scalar> kind = {}) {
    kind_ = kind;
    factorizer_ = {};
    upper_.resize(size, size);
    upper_.setFromTriplets(entries.begin(), entries.end());
    Eigen::PermutationMatrix<Eigen::Dynamic, Eigen::Dynamic, int> order;
    Eigen::AMDOrdering<int>()(upper_, order);
    place_.resize(size);
    for (int k = 0; k < size; ++k) place_[order.indices()[k]] = k;
    for (auto& entry : entries) {
      const auto [row, column] = std::minmax(place_[entry.row()], place_[entry.col()]);
      entry = {row, column, 0};
    }
    upper_.setFromTriplets(entries.begin(), entries.end());
    work_.resize(size);
    return count_operations(most);
  }

  /// All entries, in an order of their own.
  auto values() { return upper_.coeffs(); }
  Scalar& diagonal(Index i) { return upper_.valuePtr()[upper_.outerIndexPtr()[place_[i] + 1] - 1]; }
  /// Of the pattern, in either triangle.
  Scalar& entry(Index i, Index j) {
    const auto [row, column] = std::minmax(place_[i], place_[j]);
    return upper_.coeffRef(row, column);
  }

  /// Moves each diagonal entry away from zero by this share of all that elimination will add to it.
  /// Without that, a small entry is lost in their rounding, and may leave a pivot of zero.
  void reinforce(Scalar share) {
    const int* const starts = upper_.outerIndexPtr();
    Scalar* const entries = upper_.valuePtr();
    for (Index j = 0; j < upper_.cols(); ++j) {
      Scalar& own = entries[starts[j + 1] - 1];
      Scalar added = 0;
      for (int k = starts[j]; k < starts[j + 1] - 1; ++k)
        added += entries[k] * entries[k] * work_[upper_.innerIndexPtr()[k]];
      work_[j] = 1 / (std::abs(own) + added);
      own += std::copysign(share * added, own);
    }
  }

  bool factor() {
    if (!factorizer_.own) {
      factorizer_.own =
          kind_.make ? kind_.make() : std::make_unique<SimplicialFactorizer<Scalar>>();
    }
    return factorizer_.own->factor(upper_);
  }

  /// The diagonal entry stands in for a pivot that is not known.
  Scalar pivot(Index i) {
    const Vector<Scalar>& pivots = factorizer_.own->pivots();
    return pivots.size() > 0 ? pivots[place_[i]] : diagonal(i);
  }

  /// The right side and the solution are in two parts.
  void solve_in_place(Vector<Scalar>& head, Vector<Scalar>& tail) {
    if (!factorizer_.own) factor();
    const int* const tail_place = place_.data() + head.size();
    for (Index i = 0; i < head.size(); ++i) work_[place_[i]] = head[i];
    for (Index i = 0; i < tail.size(); ++i) work_[tail_place[i]] = tail[i];
    factorizer_.own->solve_in_place(work_);
    for (Index i = 0; i < head.size(); ++i) head[i] = work_[place_[i]];
    for (Index i = 0; i < tail.size(); ++i) tail[i] = work_[tail_place[i]];
  }

 private:
  /// Eigen's factorisations cannot be copied, so a copy factors again when first used.
  struct Uncopied {
    Uncopied() = default;
    ~Uncopied() = default;
    Uncopied(const Uncopied& /*other*/) {}
    Uncopied& operator=(const Uncopied& other) {
      if (this != &other) own.reset();
      return *this;
    }

    std::unique_ptr<Factorizer<Scalar>> own;
  };

  /// The sum of the squared column counts, by walking up the elimination tree from each entry.
  double count_operations(double most) const {
    constexpr double most_entries = 3e8;  // Well within an int, and some gigabytes.
    std::vector<int> parent(upper_.cols(), -1);
    std::vector<int> visited(parent);
    std::vector<int> count(upper_.cols());
    double operations = 0;
    double entries = 0;
    for (int k = 0; k < upper_.cols(); ++k) {
      visited[k] = k;
      for (typename Eigen::SparseMatrix<Scalar>::InnerIterator above(upper_, k); above; ++above) {
        for (int i = above.index(); visited[i] != k; i = parent[i]) {
          if (parent[i] < 0) parent[i] = k;
          visited[i] = k;
          operations += 2.0 * count[i]++ + 1;
          ++entries;
        }
      }
      if (operations > most || entries > most_entries) return infinity<double>;
    }
    return operations;
  }

  SparseFactorization<Scalar> kind_;
  Eigen::SparseMatrix<Scalar> upper_;
  std::vector<int> place_;
  Uncopied factorizer_;
  Vector<Scalar> work_;
};

/// Some minutes of work.
inline constexpr double bearable_operations = 1e12;

/// Beyond so many operations, iterate: thousands of products with a matrix solve most systems.
inline double affordable_operations(Index entries) {
  return (std::max)(1e8, 5e3 * static_cast<double>(entries));
}

}  // namespace defbal::detail
