#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <optional>
#include <utility>

#include "defbal/core/detail/fixed_noise.hpp"
#include "defbal/core/detail/unshared_pointer.hpp"
#include "defbal/inner/detail/active_set/dual_steps.hpp"
#include "defbal/inner/detail/active_set/judge.hpp"

namespace defbal::detail {

inline constexpr const char* active_set_name = "active-set";

/// Whole solves by the dual active-set method, with all that lasts from one to the next.
///
/// A solve goes in rounds. Each finds, about the last x as the centre w, the exact minimum of
///
///     f(x) + g(Mx) + 1/2 (x - w)' D (x - w).
///
/// For a definite Hessian D is 0, and a second round, if one is needed, is iterative refinement.
/// Otherwise D is a small diagonal, and the rounds are those of the proximal point method.
template <std::floating_point Scalar>
class ActiveSetProcess {
 public:
  using Real = typename QpSource<Scalar>::Real;

  ActiveSetProcess(Index m, Index n, bool is_identity);
  ActiveSetProcess(const ActiveSetProcess&) = delete;
  ActiveSetProcess& operator=(const ActiveSetProcess&) = delete;
  ~ActiveSetProcess();

  /// `depth` is the number of rows of a matrix inside f.
  static double bytes(Index m, Index n, Index depth) {
    const auto rows = static_cast<double>(m);
    const auto cols = static_cast<double>(n);
    return sizeof(Real) * cols * (3 * cols + 2 * rows + static_cast<double>(depth)) +
           20 * sizeof(Real) * (rows + cols);
  }

  void note_new_map() { has_map_ = false; }

  /// Starts from the result's x and p, which may be empty, and overwrites it.
  void solve(QpSource<Scalar>& source, const Options<Scalar>& options, const Budget& budget,
             Result<Scalar>& result);

 private:
  using Settings = ActiveSetSettings<Scalar>;
  using Test = EntryTest<Scalar>;
  enum { diagonal, shift, centre, slope, scratch, vector_count };

  Index rows() const { return steps_.rows.size(); }
  Index cols() const { return steps_.rows.cols(); }

  bool renew(QpSource<Scalar>& source);
  bool factor(QpSource<Scalar>& source, Real shift_share);
  Real typical_curvature();
  void start(Result<Scalar>& result);
  Status iterate(QpSource<Scalar>& source, const Options<Scalar>& options, const Budget& budget,
                 Result<Scalar>& result);
  std::optional<Status> watch(const Options<Scalar>& options, std::optional<Status> end,
                              Result<Scalar>& result) const;
  std::optional<Status> begin_round(QpSource<Scalar>& source, Result<Scalar>& result);
  bool certify_infeasible(const Test& test, Result<Scalar>& result);

  DualSteps<Scalar> steps_;
  QpJudge<Scalar> judge_;
  Panel<Real> vectors_, factor_of_f_;
  ColumnLengths<Scalar> column_lengths_;
  Vector<Scalar> probe_, image_;  // The Hessian of f times the probe tells when it has changed.
  Vector<Scalar> certificate_;    // A result borrows it.
  std::optional<long> revision_;
  Real shift_share_ = 0;
  bool has_ray_ = false;
  bool has_map_ = false;
  bool has_factor_ = false;
};

// These are not inline, so that they are compiled once: see separate_compilation.hpp.
template <std::floating_point Scalar>
ActiveSetProcess<Scalar>::ActiveSetProcess(Index m, Index n, bool is_identity)
    : steps_(m, n), judge_(m, n), vectors_(n, vector_count), probe_(n), certificate_(m) {
  column_lengths_.reserve(is_identity ? 0 : m, n);
  FixedNoise().fill(probe_);
  image_.setZero(n);
}

template <std::floating_point Scalar>
ActiveSetProcess<Scalar>::~ActiveSetProcess() = default;

/// Takes in whatever has changed since the last solve. Returns whether there is a factor.
template <std::floating_point Scalar>
bool ActiveSetProcess<Scalar>::renew(QpSource<Scalar>& source) {
  const bool had_factor = std::exchange(has_factor_, false);  // In case a function throws.
  Vector<Scalar>& work = judge_.s;
  source.gradient(work.setZero(), judge_.gradient_at_zero);
  bool is_new = source.read_shapes(steps_.rows) || !had_factor;
  const std::optional<long> revision = source.hessian_revision();
  if (!revision || revision != revision_ || !had_factor) {
    source.multiply_hessian(probe_, work);
    is_new |= !std::equal(work.data(), work.data() + cols(), image_.data());
    image_.swap(work);
    revision_ = revision;
  }
  if (has_map_ && !is_new) return has_factor_ = true;

  if (!std::exchange(has_map_, true)) {
    source.read_entries(steps_.rows);
    for (Index i = 0; i < rows(); ++i) is_new |= steps_.rows[i].shape.curvature > 0;
  }
  source.find_column_units(column_lengths_, judge_.units);
  for (Index j = 0; j < cols(); ++j) vectors_[scratch][j] = 1 / Real{judge_.units[j]};
  steps_.rows.set_lengths(vectors_[scratch]);
  if (is_new) return factor(source, 0);
  steps_.clear();
  return has_factor_ = true;
}

/// Takes the least D that serves, from this share of the diagonal on.
template <std::floating_point Scalar>
bool ActiveSetProcess<Scalar>::factor(QpSource<Scalar>& source, Real shift_share) {
  has_factor_ = false;
  Panel<Real>& P = steps_.set.hessian();
  P.set_zero(cols(), cols());
  source.read_hessian(probe_, P, factor_of_f_);
  for (Index i = 0; i < rows(); ++i) {
    const auto& row = steps_.rows[i];
    if (row.shape.curvature == 0) continue;
    if (row.column >= 0) {
      P[row.column][row.column] += row.shape.curvature * row.entry * row.entry;
    } else {
      const Real* const a = steps_.rows.entries(i);
      P.add_outer_product(row.shape.curvature, a, {0, cols(), a});
    }
  }
  for (Index j = 0; j < cols(); ++j) vectors_[diagonal][j] = (std::max)(P[j][j], Real{0});
  judge_.curvature = static_cast<double>(typical_curvature());

  for (shift_share_ = shift_share; !has_factor_ && shift_share_ < 1;) {
    for (Index j = 0; j < cols(); ++j) {
      const Real typical = judge_.curvature * judge_.units[j] * judge_.units[j];
      const Real own = vectors_[diagonal][j];
      vectors_[shift][j] = shift_share_ * (own > epsilon<Real> * typical ? own : typical);
    }
    has_factor_ = steps_.set.factor(vectors_[shift],
                                    shift_share_ > 0 ? shift_share_ / 2 : Settings::singular_share);
    if (!has_factor_)
      shift_share_ =
          shift_share_ > 0 ? Settings::shift_factor * shift_share_ : Settings::first_shift;
  }
  if (has_factor_) steps_.clear();
  return has_factor_;
}

/// The mean of the diagonal where that is not 0, or for a linear cost its slope over a bound.
template <std::floating_point Scalar>
auto ActiveSetProcess<Scalar>::typical_curvature() -> Real {
  Real sum = 0;
  Real count = 0;
  Real steepest = 0;
  for (Index j = 0; j < cols(); ++j) {
    const Real inverse = 1 / Real{judge_.units[j]};
    const Real own = vectors_[diagonal][j] * inverse * inverse;
    sum += own;
    count += own > 0 ? 1 : 0;
    steepest = (std::max)(steepest, std::abs(judge_.gradient_at_zero[j]) * inverse);
  }
  if (count > 0) return sum / count;
  for (Index i = 0; i < rows(); ++i) {
    const auto& row = steps_.rows[i];
    const Real bound = (std::min)(std::abs(row.shape.lower), std::abs(row.shape.upper)) *
                       steps_.rows.inverse_length(i);
    if (!(bound > 1 / extraordinary && bound < extraordinary)) continue;
    sum += std::log(bound);
    ++count;
  }
  return (steepest > 0 ? steepest : 1) / std::exp(count > 0 ? sum / count : 0);
}

template <std::floating_point Scalar>
void ActiveSetProcess<Scalar>::start(Result<Scalar>& result) {
  const bool has_x = result.x.size() > 0;
  const bool has_p = result.p.size() > 0;
  for (Index i = 0; i < rows(); ++i)
    steps_.rows[i].multiplier = has_p ? result.p[i] - steps_.rows[i].shape.slope : 0;
  steps_.rows.clear_values();
  steps_.resume();
  // From the origin, the gradient takes no product.
  for (Index j = 0; j < cols(); ++j) {
    vectors_[centre][j] = has_x ? result.x[j] : 0;
    vectors_[slope][j] = judge_.gradient_at_zero[j] - vectors_[shift][j] * vectors_[centre][j];
  }
  judge_.first_extent = judge_.extent(vectors_[centre]);
  has_ray_ = false;
  std::fill_n(steps_.set.x(), vectors_.height(), 0);
  steps_.minimize(vectors_[slope], vectors_[scratch]);
}

template <std::floating_point Scalar>
void ActiveSetProcess<Scalar>::solve(QpSource<Scalar>& source, const Options<Scalar>& options,
                                     const Budget& budget, Result<Scalar>& result) {
  check_start_vector("the warm start's x", result.x, cols());
  check_start_vector("the warm start's z", result.z, rows());
  check_start_vector("the warm start's p", result.p, rows());
  const bool is_cold = result.p.size() == 0;
  const bool was_used = has_factor_;
  if (renew(source)) {
    if (is_cold && was_used) steps_.clear();
    start(result);
  }
  // The first point of a warm start is only the start, brought up to date.
  static_cast<Summary&>(result) = {.status = Status::numerical_failure,
                                   .inner_iterations = is_cold ? 1 : 0,
                                   .penalty = judge_.curvature};
  if (result.certificate.size() == rows()) result.certificate.swap(certificate_);
  result.certificate.resize(0);
  result.log.clear();
  result.complementarity = 0;
  if (result.method != active_set_name) result.method = active_set_name;
  if (result.x.size() == 0) result.x.setZero(cols());
  if (result.z.size() == 0) result.z.setZero(rows());
  if (result.p.size() == 0) result.p.setZero(rows());
  if (has_factor_) result.status = iterate(source, options, budget, result);
  // Such a solve has made D as small as it can be, which would spoil the next.
  if (result.status == Status::stalled) has_factor_ = false;
  if (result.status != Status::numerical_failure) return;
  // What has overflowed must not reach the next solve.
  has_factor_ = false;
  steps_.set.wipe();
  vectors_.set_zero(cols(), vector_count);
  for (Vector<Scalar>* v : {&result.x, &result.z, &result.p}) v->setZero();
  result.objective.reset();
  result.accuracy = result.primal_residual = result.dual_residual = infinity<double>;
}

template <std::floating_point Scalar>
Status ActiveSetProcess<Scalar>::iterate(QpSource<Scalar>& source, const Options<Scalar>& options,
                                         const Budget& budget, Result<Scalar>& result) {
  const Test test(options);
  const bool is_watched = options.log || options.callback || options.stopping_test;
  const long most_steps = 100 + Settings::most_steps_per_row * (rows() + cols());
  Real violation_share = Settings::violation_share;
  bool has_contradiction = false;
  for (long& count = result.inner_iterations;; ++count) {
    Real* const x = steps_.set.x();
    if (has_contradiction) {
      judge_.measure(source, test, steps_.rows, x, false, result);
      has_contradiction = certify_infeasible(test, result);
    }
    const bool is_optimal =
        steps_.move_multipliers() && !steps_.find_violated_row(violation_share * judge_.extent(x));
    std::optional<Status> end = count < most_steps ? budget.exhausted(count) : Status::stalled;
    if (has_contradiction) end = Status::infeasible;

    if (is_optimal || end || is_watched) {
      judge_.measure(source, test, steps_.rows, x, is_optimal, result);
      if (!std::isfinite(result.primal_residual + result.dual_residual))
        return Status::numerical_failure;
      const bool is_solved = (is_optimal || end) && result.accuracy <= test.tolerance();
      if (is_solved && !options.stopping_test) end = Status::converged;
      if (is_watched) end = watch(options, end, result);
      if (end != Status::infeasible) result.certificate.resize(0);
      if (end) return *end;
    }
    if (is_optimal) {
      if (const std::optional<Status> status = begin_round(source, result)) return *status;
      violation_share /= 10;
    } else {
      has_contradiction = !steps_.change();
    }
  }
}

/// Shows the measured point to the log, the callback and the user's own test, which may end the
/// solve.
template <std::floating_point Scalar>
std::optional<Status> ActiveSetProcess<Scalar>::watch(const Options<Scalar>& options,
                                                      std::optional<Status> end,
                                                      Result<Scalar>& result) const {
  const Progress at{result.outer_iterations, result.inner_iterations, result.inner_iterations,
                    result.penalty};
  const Iterate<Scalar> iterate{
      {at, result.primal_residual, result.dual_residual, result.accuracy, result.lagging},
      result.x,
      result.z,
      result.p,
      judge_.s};
  if (options.stopping_test && options.stopping_test(iterate)) end = Status::converged;
  if (at.inner_iterations == 0) return end;
  if (options.log) result.log.push_back(iterate);
  const bool stops = options.callback && options.callback(iterate) == Decision::stop;
  return stops && end != Status::converged ? Status::stopped : end;
}

/// Centres the next round on the measured point, unless that is hopeless.
template <std::floating_point Scalar>
std::optional<Status> ActiveSetProcess<Scalar>::begin_round(QpSource<Scalar>& source,
                                                            Result<Scalar>& result) {
  const long round = ++result.outer_iterations;
  Vector<Scalar>& ray = judge_.ray;
  if (has_ray_) {
    if (!judge_.is_feasible) return Status::stalled;
    result.certificate = ray / static_cast<Scalar>(std::sqrt(squared_norm(ray)));
    return Status::unbounded;
  }
  if (shift_share_ > 0 && round > 1) {
    for (Index j = 0; j < cols(); ++j)
      ray[j] = static_cast<Scalar>(steps_.set.x()[j] - vectors_[centre][j]);
    has_ray_ = judge_.proves_unbounded(source, steps_.rows, vectors_[diagonal]);
  }
  if (has_ray_) {
    // A ray proves nothing without a feasible point, and far out rounding hides whether x is one.
    // So a last round starts from the origin, without the linear term.
    result.x.setZero();
    judge_.gradient.setZero();
    steps_.rows.clear_values();
    for (Index i = 0; i < rows(); ++i) steps_.rows[i].multiplier = 0;
    steps_.clear();
  }
  if (round > Settings::most_rounds) return Status::stalled;
  // Two rounds suffice unless D holds x back, or the factors have gathered errors.
  if (round > 2 && round % 2 == 1 && !has_ray_) {
    const Real share = (std::max)(shift_share_ / Settings::shift_factor, Settings::least_shift);
    if (!factor(source, shift_share_ > 0 ? share : 0)) return Status::numerical_failure;
  }
  steps_.resume();
  for (Index j = 0; j < cols(); ++j) {
    steps_.set.x()[j] = vectors_[centre][j] = result.x[j];
    vectors_[slope][j] = judge_.gradient[j];
  }
  steps_.minimize(vectors_[slope], vectors_[scratch]);
  return std::nullopt;
}

template <std::floating_point Scalar>
bool ActiveSetProcess<Scalar>::certify_infeasible(const Test& test, Result<Scalar>& result) {
  steps_.write_contradiction(certificate_.setZero(rows()).data());
  const auto length = static_cast<Scalar>(std::sqrt(squared_norm(certificate_)));
  for (Scalar& entry : certificate_) entry /= length;
  if (!judge_.proves_infeasible(test, steps_.rows, certificate_)) return false;
  result.certificate.swap(certificate_);
  return true;
}

#ifdef DEFBAL_SEPARATE_COMPILATION
extern template class ActiveSetProcess<double>;
#endif

/// A process for one problem, made when it is first needed. A copy makes its own.
template <AnyProblem P>
class ActiveSetRunner {
 public:
  using Scalar = typename P::Scalar;

  /// The number of rows of a matrix inside f.
  static Index depth([[maybe_unused]] P& problem) {
    if constexpr (CompositeFunction<FunctionF<P>>)
      return Composite<FunctionF<P>>::map(problem.f).rows();
    return 0;
  }

  static double bytes(P& problem) {
    return ActiveSetProcess<Scalar>::bytes(problem.map.rows(), problem.map.cols(), depth(problem));
  }

  void note_new_map() {
    if (process_) process_->note_new_map();
  }

  void solve(P& problem, const Options<Scalar>& options, const Budget& budget,
             Result<Scalar>& result) {
    if (!process_) {
      process_.reset(new ActiveSetProcess<Scalar>(problem.map.rows(), problem.map.cols(),
                                                  IdentityMap<MapM<P>>));
    }
    QpReader<P> source(problem);
    process_->solve(source, options, budget, result);
  }

 private:
  UnsharedPointer<ActiveSetProcess<Scalar>> process_;
};

}  // namespace defbal::detail
