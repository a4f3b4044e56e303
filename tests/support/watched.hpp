#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "defbal/core/solver.hpp"
#include "defbal/penalty/fixed_penalty.hpp"

namespace defbal::test {

/// An inner policy that runs another one, and shows the subproblem around each step.
template <detail::AnyProblem P>
class Watched {
 public:
  using Hook = std::function<void(Subproblem<P>&)>;
  struct Stepper {
    Hook begin, step;
  };

  Hook before = [](Subproblem<P>& /*sub*/) {};
  Hook after = before;

  template <InnerPolicy<P> Inner>
  static Watched around(Inner inner) {
    Watched watched;
    watched.make_ = [inner](const Subproblem<P>& subproblem) -> Stepper {
      auto own = std::make_shared<decltype(inner.stepper(subproblem))>(inner.stepper(subproblem));
      return {[own](Subproblem<P>& sub) { own->begin(sub); },
              [own](Subproblem<P>& sub) { own->step(sub); }};
    };
    return watched;
  }

  Stepper stepper(const Subproblem<P>& subproblem) const {
    const Stepper own = make_(subproblem);
    return {own.begin, [own, first = before, last = after](Subproblem<P>& sub) {
              first(sub);
              own.step(sub);
              last(sub);
            }};
  }

 private:
  std::function<Stepper(const Subproblem<P>&)> make_;
};

/// Either outer policy, without resets of the anchor.
struct WithoutResets {
  std::function<std::optional<double>(const InnerError&, long)> relaxation;
  AnchorReset reset{.after = AnchorReset::never};
};

template <OuterPolicy Outer>
WithoutResets without_resets(Outer outer) {
  return {[outer](const InnerError& error, long step) { return outer.relaxation(error, step); }};
}

}  // namespace defbal::test
