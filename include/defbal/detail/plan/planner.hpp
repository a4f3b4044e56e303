#pragma once

#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "defbal/detail/plan/counted_work.hpp"
#include "defbal/detail/plan/course.hpp"
#include "defbal/inner/detail/domain.hpp"

namespace defbal::detail {

/// Solves a list of terms by the candidate that is counted as cheaper, and changes to the other if
/// that count proves wrong. Cheap steps prove it by not ending, and a factor by its symbolic count.
template <std::floating_point Scalar>
class Planner {
 public:
  /// `finisher` is the method that has ended an earlier solve, if any has.
  Planner(ErasedTerms<Scalar> terms, PlanMaker<Scalar> make, Method finisher);
  Planner(const Planner&) = delete;
  Planner& operator=(const Planner&) = delete;
  ~Planner();

  Result<Scalar> solve(const Options<Scalar>& options, const WarmStart<Scalar>& start,
                       const Budget& budget);

  /// To be called before each later solve. Returns false if a map inside a function has been
  /// replaced, and the plans no longer hold.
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
    double expected = 0;  ///< What it would still take in this solve; infinite once it is out.
    std::unique_ptr<Plan<Scalar>> plan;
  };

  /// A change of method is not worth a gain of less than this.
  static constexpr double least_gain = 2e5;
  /// Once cheap steps were given up, a factor may cost so many times its count before they go on.
  static constexpr double count_margin = 3;

  Candidate& first_candidate();
  bool attempt(Candidate& candidate, Course<Scalar>& course, const Options<Scalar>& options,
               const WarmStart<Scalar>& start);
  std::vector<Vector<Scalar>> fingerprints() const;

  ErasedTerms<Scalar> terms_;
  PlanMaker<Scalar> make_;
  Method finisher_;
  std::optional<Candidate> sure_, cheap_;
  std::optional<StatedPoint<Scalar>> point_;
  std::vector<Vector<Scalar>> fingerprints_;  // A product with each map inside a function.
};

// These are not inline, so that they are compiled once: see separate_compilation.hpp.
template <std::floating_point Scalar>
Planner<Scalar>::Planner(ErasedTerms<Scalar> terms, PlanMaker<Scalar> make, Method finisher)
    : terms_(std::move(terms)), make_(make), finisher_(finisher), fingerprints_(fingerprints()) {
  const Candidates candidates = candidates_for(terms_.offers);
  const bool is_wide = has_wide_term(terms_);
  sure_.emplace(terms_, candidates.sure, is_wide);
  if (candidates.cheap != Method::none) cheap_.emplace(terms_, candidates.cheap, is_wide);
}

template <std::floating_point Scalar>
Planner<Scalar>::~Planner() = default;

template <std::floating_point Scalar>
std::vector<Vector<Scalar>> Planner<Scalar>::fingerprints() const {
  std::vector<Vector<Scalar>> images;
  for (std::size_t k = 0; k < terms_.count(); ++k) {
    if (!terms_.offers[k].opens) continue;
    Vector<Scalar> probe(terms_.cols());
    FixedNoise().fill(probe);
    const ErasedMap<Scalar>& A = terms_.opened[k].map;
    A.apply(probe, images.emplace_back(A.rows()));
  }
  return images;
}

template <std::floating_point Scalar>
bool Planner<Scalar>::renew(bool has_new_map) {
  for (std::size_t k = 0; k < terms_.count(); ++k) {
    if (terms_.offers[k].opens) terms_.opened[k].map.forget();
    if (has_new_map) terms_.stated[k].map.forget();
  }
  if (fingerprints() != fingerprints_) return false;
  if (!has_new_map) return true;
  point_.reset();
  for (std::optional<Candidate>* candidate : {&sure_, &cheap_}) {
    if (*candidate && (*candidate)->plan) (*candidate)->plan->renew_maps((*candidate)->wording);
  }
  return true;
}

template <std::floating_point Scalar>
auto Planner<Scalar>::first_candidate() -> Candidate& {
  sure_->expected = 0;
  if (!cheap_) return *sure_;
  if (finisher_ == sure_->method) {
    cheap_->expected = (std::numeric_limits<double>::max)();  // It is only for lack of memory.
    return *sure_;
  }
  const bool curved = is_curved(terms_);
  for (Candidate* candidate : {&*sure_, &*cheap_}) {
    const double known_factor = candidate->work.factor;
    candidate->work = count_work(candidate->method, candidate->storage, candidate->wording, curved);
    candidate->work.factor = (std::max)(candidate->work.factor, known_factor);
    candidate->expected = candidate->work.total();
  }
  cheap_->expected += least_gain;
  const bool starts_cheap = finisher_ == cheap_->method || cheap_->expected < sure_->expected;
  return starts_cheap ? *cheap_ : *sure_;
}

/// Returns whether the solve has ended.
template <std::floating_point Scalar>
bool Planner<Scalar>::attempt(Candidate& candidate, Course<Scalar>& course,
                              const Options<Scalar>& options, const WarmStart<Scalar>& start) {
  const bool is_sure = &candidate == &*sure_;
  typename Course<Scalar>::Allowance allowance;
  allowance.forming_bytes = forming_cost(terms_, candidate.storage).bytes;
  if (!is_sure) allowance.steps = sure_->expected / candidate.work.step;
  if (is_sure && cheap_ && finisher_ != candidate.method)
    allowance.factor = cheap_->expected / (std::max)(1.0, candidate.work.factors);

  if (!candidate.plan)
    candidate.plan = make_(candidate.method, candidate.storage, candidate.wording);
  const bool is_reworded = !candidate.wording.is_as_stated();
  if (is_reworded && !point_) point_.emplace(terms_);
  if (is_reworded) point_->begin_solve(options);

  // The rough point of cheap steps would only delay a method that starts from few active columns,
  // or from the centre.
  const bool starts_anew = candidate.method == Method::dual_newton ||
                           candidate.method == Method::interior ||
                           candidate.method == Method::conic_interior;
  const auto& best = course.best();
  const WarmStart<Scalar> reached =
      best ? WarmStart<Scalar>{best->x, best->z, best->p} : WarmStart<Scalar>{};
  return course.run(*candidate.plan, candidate.wording, is_reworded ? &*point_ : nullptr,
                    best && !starts_anew ? reached : start, allowance);
}

template <std::floating_point Scalar>
Result<Scalar> Planner<Scalar>::solve(const Options<Scalar>& options,
                                      const WarmStart<Scalar>& start, const Budget& budget) {
  constexpr double never = infinity<double>;
  Course<Scalar> course(options, budget);
  Candidate* candidate = &first_candidate();
  for (;;) {
    const bool is_sure = candidate == &*sure_;
    Candidate* const other = !cheap_ ? nullptr : is_sure ? &*cheap_ : &*sure_;
    const bool has_other = other && other->expected < never;
    try {
      if (attempt(*candidate, course, options, start) || is_sure || !has_other) break;
      candidate->expected = course.has_stalled() ? never : count_margin * other->expected;
    } catch (const OverBudget& refusal) {
      if (!has_other && course.best()) return course.finish();
      if (!has_other) throw;
      candidate->work.factor = (std::max)(candidate->work.factor, refusal.cost.operations);
      candidate->expected = refusal.is_for_memory ? never : candidate->work.total();
    } catch (const OutsideDomain&) {
      if (is_sure || !has_other) throw;
      candidate->expected = never;
    }
    candidate = other;
  }
  Result<Scalar> result = course.finish();
  if (result.status == Status::converged && result.inner_iterations > 0)
    finisher_ = candidate->method;
  return result;
}

#ifdef DEFBAL_SEPARATE_COMPILATION
extern template class Planner<double>;
#endif

}  // namespace defbal::detail
