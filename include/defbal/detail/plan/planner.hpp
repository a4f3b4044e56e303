#pragma once

#include <algorithm>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "defbal/detail/plan/counted_work.hpp"
#include "defbal/detail/plan/course.hpp"
#include "defbal/inner/detail/domain.hpp"

namespace defbal::detail {

/// Solves a list of terms by the candidate that is counted as cheapest, and changes to another if
/// that count proves wrong. Cheap steps prove it by not ending, and a factor by its symbolic count.
template <std::floating_point Scalar>
class Planner {
 public:
  /// `finisher` is the method that has ended an earlier solve, if any has.
  Planner(std::unique_ptr<ErasedTerms<Scalar>> terms, PlanMaker<Scalar> make, Method finisher);
  Planner(const Planner&) = delete;
  Planner& operator=(const Planner&) = delete;
  ~Planner();

  /// Overwrites the result. If `has_failed`, it is that of a method which has begun this solve.
  void solve(const Options<Scalar>& options, const WarmStart<Scalar>& start, const Budget& budget,
             bool has_failed, Result<Scalar>& result);

  /// To be called before each later solve. Returns false if the plans no longer hold, since a map
  /// has other rows, or one inside a function has been replaced.
  bool renew(bool has_new_map);

  Method finisher() const { return finisher_; }

 private:
  struct Candidate {
    Candidate(ErasedTerms<Scalar>& terms, Method chosen, bool is_wide)
        : method(chosen),
          wording(terms, chosen, is_wide),
          storage(storage_for(chosen, wording, is_wide)) {}

    Method method;
    Wording<Scalar> wording;
    Storage storage;
    CountedWork work;
    double expected = 0;  ///< What it would still take in this solve; `never` once it is out.
    std::unique_ptr<Plan<Scalar>> plan;
  };
  using Place = typename std::vector<Candidate>::iterator;

  static constexpr double never = infinity<double>;
  /// The nearly exact point of Newton steps is worth a wait of so many operations.
  static constexpr double least_gain = 2e5;
  /// A method that was given up goes on if the next turns out to cost so many times its count.
  static constexpr double count_margin = 3;

  void count();
  bool renew_fingerprints();
  bool attempt(Place chosen, Course<Scalar>& course, const WarmStart<Scalar>& start);
  void note_refusal(Place chosen, const OverBudget& refusal);

  /// The least work that is expected of a candidate in this range.
  static double least_expected(Place first, Place last) {
    double least = never;
    for (; first != last; ++first) least = (std::min)(least, first->expected);
    return least;
  }
  double least_of_surer(Place chosen) { return least_expected(chosen + 1, candidates_.end()); }
  double least_of_others(Place chosen) {
    return (std::min)(least_expected(candidates_.begin(), chosen), least_of_surer(chosen));
  }

  std::unique_ptr<ErasedTerms<Scalar>> terms_;
  PlanMaker<Scalar> make_;
  Method finisher_;
  std::vector<Candidate> candidates_;
  std::unique_ptr<StatedPoint<Scalar>> point_;
  // The last two products of the probe with each map inside a function.
  std::vector<std::pair<Vector<Scalar>, Vector<Scalar>>> fingerprints_;
  Vector<Scalar> probe_;
};

// These are not inline, so that they are compiled once: see separate_compilation.hpp.
template <std::floating_point Scalar>
Planner<Scalar>::Planner(std::unique_ptr<ErasedTerms<Scalar>> terms, PlanMaker<Scalar> make,
                         Method finisher)
    : terms_(std::move(terms)), make_(make), finisher_(finisher), fingerprints_(terms_->count()) {
  renew_fingerprints();
  const Candidates methods = candidates_for(terms_->offers);
  const bool is_wide = has_wide_term(*terms_);
  candidates_.reserve(methods.end() - methods.begin());
  for (const Method method : methods) candidates_.emplace_back(*terms_, method, is_wide);
  if (candidates_.size() > 1) count();
}

template <std::floating_point Scalar>
Planner<Scalar>::~Planner() = default;

template <std::floating_point Scalar>
void Planner<Scalar>::count() {
  const SmoothPart smooth = smooth_part_of(*terms_);
  for (Candidate& candidate : candidates_)
    candidate.work = count_work(candidate.method, candidate.storage, candidate.wording, smooth);
}

/// Returns whether they are as they were.
template <std::floating_point Scalar>
bool Planner<Scalar>::renew_fingerprints() {
  bool are_same = true;
  for (std::size_t k = 0; k < terms_->count(); ++k) {
    if (!terms_->offers[k].opens) continue;
    auto& [image, earlier] = fingerprints_[k];
    const ErasedMap<Scalar>& A = terms_->opened[k].map;
    image.swap(earlier);
    image.resize(A.rows());
    if (probe_.size() != terms_->cols()) {
      probe_.resize(terms_->cols());
      FixedNoise().fill(probe_);
    }
    A.apply(probe_, image);
    are_same &= image.size() == earlier.size() && image == earlier;
  }
  return are_same;
}

template <std::floating_point Scalar>
bool Planner<Scalar>::renew(bool has_new_map) {
  for (std::size_t k = 0; k < terms_->count(); ++k) {
    if (!terms_->opened[k].map.renew()) return false;
    if (has_new_map && !terms_->stated[k].map.renew()) return false;
  }
  if (!renew_fingerprints()) return false;
  if (!has_new_map) return true;
  point_.reset();
  for (Candidate& candidate : candidates_) {
    if (candidate.plan) candidate.plan->renew_maps(candidate.wording);
  }
  return true;
}

/// Returns whether the solve has ended.
template <std::floating_point Scalar>
bool Planner<Scalar>::attempt(Place chosen, Course<Scalar>& course,
                              const WarmStart<Scalar>& start) {
  typename Course<Scalar>::Allowance allowance;
  allowance.patience = {least_of_surer(chosen) / chosen->work.whole_step(), course.tolerance(),
                        !chosen->work.factors_each_step()};
  allowance.forming_bytes = forming_cost(*terms_, chosen->storage).bytes;
  if (chosen->storage == Storage::sparse && chosen->method != finisher_)
    allowance.factor = least_of_others(chosen) / chosen->work.factors;

  if (!chosen->plan) chosen->plan = make_(chosen->method, chosen->storage, chosen->wording);
  const bool is_reworded = !chosen->wording.is_as_stated();
  if (is_reworded && !point_) point_ = std::make_unique<StatedPoint<Scalar>>(*terms_);

  // The rough point of cheap steps would only delay a method that starts from few active columns,
  // or from the centre.
  const bool starts_anew = chosen->method == Method::dual_newton ||
                           chosen->method == Method::interior ||
                           chosen->method == Method::conic_interior;
  WarmStart<Scalar> reached;
  if (const auto& best = course.best()) reached = {best->x, best->z, best->p};
  return course.run(*chosen->plan, chosen->wording, is_reworded ? point_.get() : nullptr,
                    course.best() && !starts_anew ? reached : start, allowance);
}

/// The sparse systems of all methods have much the same factor.
template <std::floating_point Scalar>
void Planner<Scalar>::note_refusal(Place chosen, const OverBudget& refusal) {
  if (refusal.is_for_memory) chosen->expected = never;
  for (Candidate& candidate : candidates_) {
    if (refusal.is_for_memory || candidate.storage != Storage::sparse) continue;
    candidate.work.learn_factor(refusal.cost);
    candidate.expected = (std::max)(candidate.expected, candidate.work.total());
  }
}

template <std::floating_point Scalar>
void Planner<Scalar>::solve(const Options<Scalar>& options, const WarmStart<Scalar>& start,
                            const Budget& budget, bool has_failed, Result<Scalar>& result) {
  for (Candidate& candidate : candidates_) {
    const double handicap = candidate.work.factors_each_step() ? 0 : least_gain;
    candidate.expected = candidate.method == finisher_ ? 0 : candidate.work.total() + handicap;
  }
  Course<Scalar> course(options, budget);
  if (has_failed) course.follow(result);
  const auto is_cheaper = [](const Candidate& a, const Candidate& b) {
    return a.expected < b.expected;
  };
  for (;;) {
    const auto chosen = std::min_element(candidates_.begin(), candidates_.end(), is_cheaper);
    const double surer = least_of_surer(chosen);
    try {
      if (attempt(chosen, course, start) || surer == never) {
        if (course.has_converged_by_steps()) finisher_ = chosen->method;
        return course.finish(result);
      }
      // Methods with still cheaper steps would fare no better.
      for (auto lesser = candidates_.begin(); lesser <= chosen; ++lesser)
        lesser->expected = (std::max)(lesser->expected, count_margin * surer);
      if (course.has_stalled()) chosen->expected = never;
    } catch (const OverBudget& refusal) {
      if (least_of_others(chosen) == never && course.best()) return course.finish(result);
      if (least_of_others(chosen) == never) throw;
      note_refusal(chosen, refusal);
    } catch (const OutsideDomain&) {
      if (surer == never) throw;
      chosen->expected = never;
    }
  }
}

#ifdef DEFBAL_SEPARATE_COMPILATION
extern template class Planner<double>;
#endif

}  // namespace defbal::detail
