#pragma once

#include <variant>

#include "defbal/linear/detail/entries.hpp"
#include "defbal/linear/kkt_system.hpp"

namespace defbal::detail {

/// The members of KktSystem that interior-point steps use. Behind this interface, the steps are
/// compiled once for dense and sparse systems, with or without cones.
class InteriorKkt {
 public:
  using Doubles = Vector<double>;

  virtual ~InteriorKkt() = default;

  virtual void set_hessian(const SparseOrDense<double>& hessian) = 0;
  virtual void set_deadline(const Deadline& deadline) = 0;
  virtual void equilibrate(double unit, double gain, const Doubles& column_lengths) = 0;
  virtual const Doubles& row_scales() const = 0;
  virtual const Doubles& column_scales() const = 0;
  virtual void factor(const Doubles& weights, const Doubles& shift,
                      double static_regularization) = 0;
  virtual double solve(Doubles& top, Doubles& bottom, double accuracy, Doubles& x, Doubles& p) = 0;
  virtual void solve_in_place(Doubles& x, Doubles& p) = 0;
};

/// `System` is a KktSystem or a BlockKkt.
template <class System>
class KktAdapter final : public InteriorKkt {
 public:
  System system;

  explicit KktAdapter(SparseFactorization<double> factorization) : system(1, factorization) {}

  void set_hessian(const SparseOrDense<double>& hessian) override {
    if (const auto* const sparse = std::get_if<0>(&hessian)) return system.set_hessian(*sparse);
    if constexpr (std::same_as<System, KktSystem<Matrix<double>>>) {
      system.set_hessian(std::get<1>(hessian));
    } else {
      copy_in_order(std::get<1>(hessian), sparse_hessian_);
      system.set_hessian(sparse_hessian_);
    }
  }
  void set_deadline(const Deadline& deadline) override { system.set_deadline(deadline); }
  void equilibrate(double unit, double gain, const Doubles& column_lengths) override {
    system.equilibrate(unit, gain, column_lengths);
  }
  const Doubles& row_scales() const override { return system.row_scales(); }
  const Doubles& column_scales() const override { return system.column_scales(); }

  void factor(const Doubles& weights, const Doubles& shift, double static_regularization) override {
    system.set_weights(weights);
    system.factor(1, shift, static_regularization);
  }
  double solve(Doubles& top, Doubles& bottom, double accuracy, Doubles& x, Doubles& p) override {
    return system.solve(top, bottom, accuracy, x, p);
  }
  void solve_in_place(Doubles& x, Doubles& p) override { system.solve_in_place(x, p); }

 private:
  typename System::Sparse sparse_hessian_;
};

#ifdef DEFBAL_SEPARATE_COMPILATION
extern template class KktAdapter<KktSystem<Matrix<double>>>;
extern template class KktAdapter<KktSystem<Eigen::SparseMatrix<double>>>;
#endif

}  // namespace defbal::detail
