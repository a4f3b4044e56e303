#pragma once

#include <memory>

#include "defbal/core/detail/map_work.hpp"
#include "defbal/core/detail/stopping/sizes.hpp"
#include "defbal/inner/detail/interior/conic_form_builder.hpp"
#include "defbal/inner/detail/interior/conic_model.hpp"
#include "defbal/inner/detail/interior/formulation.hpp"
#include "defbal/linear/detail/blocks/block_kkt.hpp"

namespace defbal::detail {

template <AnyProblem P>
void list_cones(ScaledProblem<P>& problem, ConeList<double>& list) {
  list.clear();
  if (problem.g_offers().cones) problem.g().list_cones(0, problem.rows(), list);
}

/// The work space of a solve with cones, and the copies of M in its form and its systems.
template <AnyProblem P>
double conic_work_space_bytes(ScaledProblem<P>& problem, double entries) {
  constexpr double copies = 6;
  return interior_work_space_bytes(problem.rows(), problem.cols()) +
         copies * (sizeof(double) + sizeof(int)) * entries;
}

/// Brings the form up to date with M and the listed cones, and returns whether it was built anew.
template <AnyProblem P, std::same_as<double> Real = double>
bool renew_conic_form(Subproblem<P>& sub, Formulation& out, bool has_new_map) {
  using Sparse = Eigen::SparseMatrix<Real>;
  ScaledProblem<P>& problem = sub.problem;
  ConicFormBuilder<Real> builder(out.form, {out.stated.shapes, out.listed, out.row_scales,
                                            out.curved, Sizes<P>::rounding_share()});
  const bool has_values =
      !has_new_map || (problem.map_offers().holds_entries() && builder.take_values(problem.map()));
  if (has_values && builder.renew()) return false;
  const MapWork map = work_of(problem.map());
  sub.deadline.admit("the conic form of InteriorPoint",
                     map.forming + Cost{.bytes = conic_work_space_bytes(problem, map.entries)});
  RowSet<Sparse> none;
  RowSet<Sparse> all;
  constexpr Index longest_in_none = -1;
  RowSplitter().split(problem.map(), out.row_scales, {&longest_in_none, 1}, none, all,
                      sub.deadline);
  builder.build(all.columns);
  if (out.is_relaxed) builder.relax();
  return true;
}

/// The `Formulate` for a g that may list cones. If it lists none, the system has that storage.
template <AnyProblem P, Storage Kind, std::same_as<double> Real = double>
bool formulate_with_cones(Subproblem<P>& sub, Formulation& out) {
  out.listed.factor = out.is_relaxed ? 0 : 1;
  list_cones(sub.problem, out.listed);
  if (out.listed.cones.empty()) return formulate_without_cones<P, Kind>(sub, out);
  if (!out.has_cones()) {
    out.forget();
    out.conic_model = std::make_unique<ConicModel<Real>>(out.stated, out.form, out.is_relaxed);
  }
  const bool has_new_map = out.take_map(sub.problem);
  const bool is_rebuilt = renew_conic_form(sub, out, has_new_map);
  const ConicForm& form = out.form;
  Cost cost = form.step_cost;
  cost.bytes += conic_work_space_bytes(sub.problem, static_cast<double>(form.rows.nonZeros()));
  sub.deadline.admit("a step of InteriorPoint on the cones (try Anderson)", cost);
  require(form.dense_operations <= bearable_operations,
          "the work of InteriorPoint on the cones (try Anderson)", "at most 1e12 operations a step",
          form.dense_operations);

  static_cast<ConicModel<Real>&>(*out.conic_model).restart();
  out.method.system.settings = cone_settings;
  out.method.system.cone_rows = form.cone_rows();
  if (is_rebuilt)
    out.typed_system<BlockKkt<Real>>(sub.deadline).set_rows(form.rows, form.weights());
  return is_rebuilt || has_new_map;
}

#ifdef DEFBAL_SEPARATE_COMPILATION
extern template class KktAdapter<BlockKkt<double>>;
#endif

}  // namespace defbal::detail
