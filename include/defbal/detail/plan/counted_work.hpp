#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include "defbal/detail/plan/choice.hpp"
#include "defbal/detail/plan/wording.hpp"
#include "defbal/linear/detail/dense_kkt.hpp"

// The work of a method, from sizes alone and in the unit of Cost. For a sparse factor it is a lower
// bound, which the symbolic factorisation replaces.
namespace defbal::detail {

struct CountedWork {
  double setup = 0;
  double factor = 0;  ///< One factorisation.
  double factors = 0;
  double step = 0;  ///< One step, without any factorisation.
  double steps = 0;

  /// Takes in the symbolic count of a sparse factor. Each solve reads all of that factor twice.
  void learn_factor(const Cost& counted) {
    constexpr double operations_per_byte = 0.3;
    factor = (std::max)(factor, counted.operations);
    step = (std::max)(step, operations_per_byte * counted.bytes);
  }

  bool factors_each_step() const { return factors >= steps; }
  double whole_step() const { return step + (factors_each_step() ? factor : 0); }

  double total() const { return setup + factors * factor + steps * step; }
};

/// What a method takes on a problem that suits it. The numbers are rounded from runs of
/// benchmarks/regret.cpp.
struct TypicalRun {
  double steps = 0;
  double factors = 0;
  // These are for each step.
  double gradients = 0;
  double proxes = 0;
  double vector_operations = 0;  ///< For each entry of x and z.
};

/// What the terms that have a gradient add up to.
enum class SmoothPart { none, linear, curved };

template <std::floating_point Scalar>
SmoothPart smooth_part_of(const ErasedTerms<Scalar>& terms) {
  SmoothPart found = SmoothPart::none;
  for (const ErasedTerm<Scalar>& term : terms.stated) {
    const ErasedSum<Scalar>& h = term.function;
    if (!h.offers().gradient) continue;
    if (!h.offers().quadratic || h.model().curvature(h.size()) > 0) return SmoothPart::curved;
    const Vector<Scalar> origin = Vector<Scalar>::Zero(h.size());
    Vector<Scalar> slope(h.size());
    h.gradient(origin, slope);
    if (squared_norm(slope) > 0) found = SmoothPart::linear;
  }
  return found;
}

template <std::floating_point Scalar>
bool has_dense_data(const ErasedTerms<Scalar>& terms) {
  return std::any_of(terms.offers.begin(), terms.offers.end(), [](const TermOffers& term) {
    return term.map.dense + term.inner_map.dense > 0 || term.hessian.storage == Storage::dense;
  });
}

/// ADMM takes dozens of steps where g is smooth or on x itself. It takes hundreds to find the
/// active ones among rows with kinks, and more along the chains of a sparse matrix than in a dense
/// one. It takes thousands on a linear or piecewise linear cost, and on many cones.
template <std::floating_point Scalar>
double typical_splitting_steps(const Wording<Scalar>& wording, SmoothPart smooth) {
  const FunctionOffers& g = wording.g().offers();
  const auto cones = static_cast<double>(wording.g().work().cones + wording.f().work().cones);
  if (smooth == SmoothPart::linear || (smooth == SmoothPart::none && g.shapes)) return 5000;
  if (g.gradient || wording.map().offers().identity) return 50;
  if (cones > 0) return 30 * (std::min)(cones, 100.0);
  if (!g.shapes) return 150;
  return has_dense_data(wording.terms()) ? 150 : 1000;
}

constexpr TypicalRun typical_run(Method method, double splitting_steps) {
  switch (method) {
    case Method::piecewise_lbfgs:
      return {.steps = 25, .gradients = 1, .vector_operations = 60};
    case Method::lbfgs:
    case Method::stated_lbfgs:
      return {.steps = 2 * splitting_steps, .gradients = 1.5, .proxes = 3, .vector_operations = 50};
    case Method::transform_splitting:
      return {.steps = 30, .proxes = 10, .vector_operations = 200};
    case Method::dual_newton:
      return {.steps = 15, .factors = 15, .vector_operations = 60};
    case Method::newton:
      return {.steps = 30, .factors = 30, .gradients = 3, .proxes = 10, .vector_operations = 150};
    case Method::interior:
    case Method::conic_interior:
      return {.steps = 15, .factors = 15, .gradients = 1, .proxes = 1, .vector_operations = 300};
    default:
      return {.steps = splitting_steps, .factors = 3, .proxes = 1, .vector_operations = 40};
  }
}

/// The work of the linear systems of a method.
struct SystemWork {
  double setup = 0;
  double factor = 0;
  double solve = 0;
};

/// Dense kernels do so many operations in the time of one sparse operation.
inline constexpr double dense_speed = 10;

/// The factor has at least the entries of a sparse matrix. Eliminating its rows, or else its
/// columns, takes the products of the entries in each.
inline SystemWork sparse_system_work(double entries, Index rows, Index cols) {
  const double pairs = entries * entries / static_cast<double>((std::max)(rows, cols));
  return {.setup = 150 * entries, .factor = 30 * entries + pairs, .solve = 4 * entries};
}

/// A system in the smaller of A'A and AA'.
template <std::floating_point Scalar>
SystemWork gram_system_work(const ErasedMap<Scalar>& A) {
  const MapWork work = A.work();
  if (A.offers().storage != Storage::dense)
    return sparse_system_work(work.entries, A.rows(), A.cols());
  const auto side = static_cast<double>((std::min)(A.rows(), A.cols()));
  return {.setup = side * work.entries / dense_speed,
          .factor = side * side * side / 3 / dense_speed,
          .solve = side * side + (A.cols() > A.rows() ? 2 * work.product : 0)};
}

/// A system in H + M'WM.
template <std::floating_point Scalar>
SystemWork normal_system_work(const Wording<Scalar>& wording, Storage storage, Method method) {
  const ErasedMap<Scalar>& map = wording.map();
  const double entries = map.work().entries + wording.f().work().hessian_entries;
  if (storage == Storage::sparse) return sparse_system_work(entries, map.rows(), map.cols());
  const bool is_diagonal = wording.f().hessian_offers().diagonal;
  const auto side =
      static_cast<double>(is_diagonal ? (std::min)(map.cols(), map.long_rows()) : map.cols());
  SystemWork work{.factor = dense_cost(map.cols(), map.long_rows(), is_diagonal),
                  .solve = side * side};
  // A system in the rows is solved by products with them, and refined.
  constexpr double refining_products = 8;
  if (side < static_cast<double>(map.cols())) work.solve += refining_products * map.work().product;
  // An x-update keeps its product of the rows, as its weights stay the same.
  if (method == Method::factor_splitting)
    work.setup = std::exchange(work.factor, side * side * side / 3 / dense_speed);
  for (std::size_t k = 0; k < wording.terms().count(); ++k) {
    if (wording.role(k) == Role::leading && wording.terms().offers[k].opens)
      work.setup += gram_system_work(wording.terms().opened[k].map).setup;
  }
  return work;
}

template <std::floating_point Scalar>
SystemWork system_work(Method method, Storage storage, const Wording<Scalar>& wording,
                       double products) {
  const ErasedTerms<Scalar>& terms = wording.terms();
  if (method == Method::dual_newton) {
    // Only a share of the columns is active, and only a tall A has its whole Gram matrix formed.
    const ErasedMap<Scalar>& A = terms.innermost(wording.has_rows(0) ? 1 : 0).map;
    const SystemWork whole = gram_system_work(A);
    if (storage == Storage::sparse) return {.factor = whole.factor, .solve = 2 * whole.solve};
    if (A.cols() > A.rows()) return {.factor = whole.setup / 3, .solve = whole.solve};
    return {whole.setup, whole.factor / 3, whole.solve};
  }
  if (storage != Storage::none) return normal_system_work(wording, storage, method);
  if (method == Method::newton || method == Method::factor_splitting) {
    constexpr double conjugate_gradient_steps = 20;
    return {.solve = conjugate_gradient_steps * products};
  }
  const TermOffers& f = terms.offers[0];
  if (method != Method::smooth_splitting || !f.function.quadratic || f.hessian.diagonal) return {};
  if (f.opens) return gram_system_work(terms.opened[0].map);
  const auto n = static_cast<double>(terms.cols());
  if (f.hessian.storage == Storage::dense) return {0, n * n * n / 3 / dense_speed, n * n};
  return sparse_system_work(wording.f().work().hessian_entries, terms.cols(), terms.cols());
}

/// A method that factors asks all maps for their entries.
template <std::floating_point Scalar>
Cost forming_cost(const ErasedTerms<Scalar>& terms, Storage storage) {
  Cost cost;
  for (std::size_t k = 0; storage != Storage::none && k < terms.count(); ++k) {
    const ErasedMap<Scalar>& map = terms.innermost(k).map;
    if (map.offers().implicit) cost = cost + map.work().forming;
  }
  return cost;
}

/// Wider vector instructions speed up a dense factor, but not a step that is bound by memory. The
/// unit of Cost fits vectors of about three entries.
template <std::floating_point Scalar>
inline constexpr double vector_lead =
    Eigen::internal::packet_traits<Scalar>::size * sizeof(Scalar) / 24.0;

template <std::floating_point Scalar>
CountedWork count_work(Method method, Storage storage, const Wording<Scalar>& wording,
                       SmoothPart smooth) {
  const ErasedMap<Scalar>& map = wording.map();
  const FunctionWork f = wording.f().work();
  const TypicalRun run = typical_run(method, typical_splitting_steps(wording, smooth));
  const double products = 2 * map.work().product;
  const SystemWork system = system_work(method, storage, wording, products + f.gradient);

  constexpr double fixed_operations = 2000;
  const double step = fixed_operations + products + system.solve + run.gradients * f.gradient +
                      run.proxes * (f.prox + wording.g().work().prox) +
                      run.vector_operations * static_cast<double>(map.rows() + map.cols());
  return {.setup = system.setup + forming_cost(wording.terms(), storage).operations,
          .factor = system.factor,
          .factors = run.factors,
          .step = step * (has_dense_data(wording.terms()) ? vector_lead<Scalar> : 1),
          .steps = run.steps};
}

/// Whether the dual active-set method is counted as cheaper than any plan, for a QP with m rows, n
/// unknowns, `depth` rows in a matrix inside f, and so many entries in M and the Hessian. Its work
/// grows as n^2 (n + m + depth) however sparse those are, and without the speed of blocked kernels.
/// On x itself, its rival is L-BFGS, which needs no factor.
inline bool favours_active_set(Index m, Index n, Index depth, double entries, bool is_on_x) {
  // What a whole solve by interior-point steps takes at least, for each entry, row and unknown.
  constexpr double interior_work = 3000;
  const double work = std::pow(static_cast<double>(n), 2) * static_cast<double>(n + m + depth);
  return work <= (is_on_x ? 1.6e7 : 1e8) &&
         work <= interior_work * (entries + static_cast<double>(m + n));
}

/// Whether a term that would lead has a Hessian A'A that is larger than a system with the rows of
/// A.
template <std::floating_point Scalar>
bool has_wide_term(const ErasedTerms<Scalar>& terms) {
  const auto k = term_with_hessian(terms.offers, false);
  if (!k || !terms.offers[*k].opens) return false;
  const ErasedMap<Scalar>& A = terms.opened[*k].map;
  if (A.cols() > A.rows()) return true;
  if (A.offers().storage != Storage::sparse) return false;
  if (A.offers().implicit) return true;
  // One long row is enough to fill a sparse A'A.
  const MapEntries<Scalar>& entries = A.entries();
  const auto& matrix = std::get<SparseColumns<Scalar>>(entries.columns).matrix();
  return entries.is_transposed ? !has_modest_gram(matrix.transpose()) : !has_modest_gram(matrix);
}

/// Dense and sparse parts together are stored as dense if that at most doubles their entries.
template <std::floating_point Scalar>
Storage storage_for(Method method, const Wording<Scalar>& wording, bool is_wide) {
  const std::uint64_t variants = variants_for(method, wording.terms().offers, is_wide);
  for (const Storage storage : {Storage::sparse, Storage::dense, Storage::none}) {
    if (variants == variant_bit(method, storage)) return storage;
  }
  const ErasedMap<Scalar>& map = wording.map();
  const Index rows = map.long_rows() + (wording.f().hessian_offers().diagonal ? 0 : map.cols());
  const double as_dense = static_cast<double>(rows) * static_cast<double>(map.cols());
  const double entries = map.work().entries + wording.f().work().hessian_entries;
  return as_dense <= 2 * entries ? Storage::dense : Storage::sparse;
}

}  // namespace defbal::detail
