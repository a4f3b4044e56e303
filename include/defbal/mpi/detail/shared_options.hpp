#pragma once

#include "defbal/core/options.hpp"
#include "defbal/mpi/detail/team.hpp"

namespace defbal::detail {

/// The options under which no rank ends the loop alone. The result refers to both arguments.
template <std::floating_point Scalar>
Options<Scalar> shared_options(const Options<Scalar>& own, Team& team) {
  Options<Scalar> shared = own;
  shared.time_limit = infinity<double>;
  if (own.stopping_test) {
    // The verdict is on this very point, so it cannot wait for the next step's sum.
    shared.stopping_test = [&own, &team](const Iterate<Scalar>& at) {
      bool holds = false;
      team.attempt([&] { holds = own.stopping_test(at); });
      return team.all_hold(holds);
    };
  }
  shared.callback = [&own, &team](const Iterate<Scalar>& at) {
    if (own.callback && team.ending() != Status::stopped) {
      team.attempt([&] {
        if (own.callback(at) == Decision::stop) team.ask_to_stop();
      });
    }
    return team.ending() ? Decision::stop : Decision::proceed;
  };
  return shared;
}

}  // namespace defbal::detail
