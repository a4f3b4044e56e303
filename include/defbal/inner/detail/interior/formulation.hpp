#pragma once

#include <memory>
#include <vector>

#include "defbal/inner/detail/interior/conic_form.hpp"
#include "defbal/inner/detail/interior/predictor_corrector.hpp"

namespace defbal::detail {

/// A problem as interior-point steps take it, with those steps and their linear system. It lasts
/// from one solve to the next.
struct Formulation {
  /// `model` must outlive this. As a template, it is compiled only where the method is used.
  template <std::derived_from<InteriorModel> Model>
  Formulation(Model& model, SparseFactorization<double> sparse_factorization)
      : stated(model), factorization(sparse_factorization) {}

  InteriorModel& stated;
  SparseFactorization<double> factorization;
  std::vector<bool> curved;  ///< f is linear in the other unknowns.
  bool is_relaxed = false;   ///< Whether the cones may move: see ConicFormBuilder::relax.

  // These are set by a `Formulate`.
  long map_version = -1;
  ConicForm form;
  std::unique_ptr<InteriorModel> conic_model;
  PredictorCorrector<double> method;
  ConeList<double> listed;
  Vector<double> row_scales;

  bool has_cones() const { return conic_model != nullptr; }
  InteriorModel& model() { return has_cones() ? *conic_model : stated; }

  /// Returns whether M is another than at the last call.
  template <AnyProblem P>
  bool take_map(ScaledProblem<P>& problem) {
    if (map_version == problem.map_version()) return false;
    map_version = problem.map_version();
    row_scales.resize(problem.rows());
    for (Index i = 0; i < problem.rows(); ++i)
      row_scales[i] = static_cast<double>(problem.row_scale(i));
    method.system.gain = problem.gain();
    method.system.column_lengths = in_double(scaling_of(problem).uneven_columns);
    return true;
  }

  /// The linear system, which keeps its type until `forget`.
  template <class System>
  System& typed_system(const Deadline& deadline) {
    std::unique_ptr<InteriorKkt>& kkt = method.system.kkt;
    if (!kkt) kkt = std::make_unique<KktAdapter<System>>(factorization);
    kkt->set_deadline(deadline);
    return static_cast<KktAdapter<System>&>(*kkt).system;
  }

  /// Drops what was made for a problem of the other kind, with or without cones.
  void forget() {
    conic_model.reset();
    method.system.kkt.reset();
    method.system.cone_rows = {};
    form = {};
    map_version = -1;
  }
};

/// Brings a formulation up to date with g and M, and returns whether its system has new rows. Only
/// such a function knows the type of that system, so a program compiles only those that it names.
template <AnyProblem P>
using Formulate = bool (*)(Subproblem<P>&, Formulation&);

template <AnyProblem P, Storage Kind>
bool formulate_without_cones(Subproblem<P>& sub, Formulation& out) {
  if (out.has_cones()) out.forget();
  out.method.system.settings = bound_settings;
  if (!out.take_map(sub.problem)) return false;
  out.typed_system<KktSystem<PlainEntries<double, Kind>>>(sub.deadline)
      .set_rows(sub.problem.map(), out.row_scales);
  return true;
}

/// The vectors of a solve by interior-point steps, with those of the subproblem and its tests.
inline double interior_work_space_bytes(Index rows, Index cols) {
  constexpr double for_each_row = 100;
  constexpr double for_each_column = 50;
  return sizeof(double) *
         (for_each_row * static_cast<double>(rows) + for_each_column * static_cast<double>(cols));
}

/// Sets `image` to the Hessian at x times a fixed vector, `probe`. It changes with the Hessian, and
/// is zero where a column is.
template <AnyProblem P, std::floating_point Scalar>
void probe_hessian(ScaledProblem<P>& problem, const Vector<Scalar>& x, Vector<Scalar>& probe,
                   Vector<Scalar>& image) {
  probe.resize(x.size());
  image.resize(x.size());
  FixedNoise().fill(probe);
  auto&& hessian = problem.f().hessian(VectorIn<Scalar>(x));
  multiply<Scalar>(hessian, probe, image);
}

}  // namespace defbal::detail
