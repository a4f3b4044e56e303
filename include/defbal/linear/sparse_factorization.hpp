#pragma once

#include <Eigen/SparseCholesky>
#include <memory>

#include "defbal/core/deadline.hpp"
#include "defbal/core/types.hpp"

namespace defbal {
namespace detail {

/// Factors symmetric matrices of one pattern, given by their upper triangles in the order in which
/// to eliminate.
template <std::floating_point Scalar>
class Factorizer {
 public:
  Factorizer() = default;
  Factorizer(const Factorizer&) = delete;
  Factorizer& operator=(const Factorizer&) = delete;
  virtual ~Factorizer() = default;

  /// Asks `factor` to move each pivot away from zero by this share of all that elimination adds to
  /// it. Returns whether it will.
  virtual bool set_regularization(Scalar /*share*/) { return false; }
  /// It may be called again after the deadline has interrupted it.
  virtual bool factor(const Eigen::SparseMatrix<Scalar>& upper, const Deadline& deadline) = 0;
  virtual void solve_in_place(Vector<Scalar>& x) = 0;
  /// Empty if they are not known.
  virtual const Vector<Scalar>& pivots() const = 0;
};

template <std::default_initializable Solver>
class ForeignFactorizer final : public Factorizer<typename Solver::Scalar> {
 public:
  using Scalar = typename Solver::Scalar;

  bool factor(const Eigen::SparseMatrix<Scalar>& upper, const Deadline& /*deadline*/) override {
    const bool analyzed = symmetric_.size() > 0;
    symmetric_ = upper.template selfadjointView<Eigen::Upper>();
    if (!analyzed) solver_.analyzePattern(symmetric_);
    solver_.factorize(symmetric_);
    return solver_.info() == Eigen::Success;
  }
  void solve_in_place(Vector<Scalar>& x) override { x = Vector<Scalar>(solver_.solve(x)); }
  const Vector<Scalar>& pivots() const override { return none_; }

 private:
  Solver solver_;
  Eigen::SparseMatrix<Scalar> symmetric_;  // Since a solver may read either triangle.
  Vector<Scalar> none_;
};

}  // namespace detail

/// Which factorisation a sparse KktSystem uses. By default it is LDL' row by row, or
/// Eigen's dense LDLT block by block where the factor fills up.
///
///     SparseFactorization<>::by<Eigen::CholmodSimplicialLDLT<Eigen::SparseMatrix<double>>>()
template <std::floating_point Scalar = double>
struct SparseFactorization {
  /// `Solver` has Eigen's analyzePattern, factorize, info and solve, and takes indefinite matrices.
  template <std::default_initializable Solver>
  static SparseFactorization by() {
    return {[]() -> std::unique_ptr<detail::Factorizer<Scalar>> {
      return std::make_unique<detail::ForeignFactorizer<Solver>>();
    }};
  }

  std::unique_ptr<detail::Factorizer<Scalar>> (*make)() = nullptr;
};

}  // namespace defbal
