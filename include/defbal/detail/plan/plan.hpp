#pragma once

#include <memory>
#include <string>

#include "defbal/core/detail/stopping/monitor.hpp"
#include "defbal/core/limits.hpp"
#include "defbal/detail/plan/wording.hpp"

namespace defbal::detail {

/// A method on one wording of a problem. It keeps its work space and factors between solves.
template <std::floating_point Scalar>
class Plan {
 public:
  Plan() = default;
  Plan(const Plan&) = delete;
  Plan& operator=(const Plan&) = delete;
  virtual ~Plan() = default;

  /// As in `Result::method`.
  virtual const char* name() const = 0;

  /// `left` has the iterations and seconds that remain.
  virtual Result<Scalar> run(const SolveSetting<Scalar>& setting, const Limits& left) = 0;

  virtual VectorPool<Scalar>& pool() = 0;

  /// Says that the maps have new entries, and the same sizes.
  virtual void renew_maps(const Wording<Scalar>& wording) = 0;

  // What a test of the present point in another wording needs to know.
  virtual const Complementarity& complementarity() const = 0;
  virtual double natural_curvature() const = 0;
};

template <std::floating_point Scalar>
using PlanMaker = std::unique_ptr<Plan<Scalar>> (*)(Method, Storage, const Wording<Scalar>&);

}  // namespace defbal::detail
