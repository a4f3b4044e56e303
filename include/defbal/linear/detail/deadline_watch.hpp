#pragma once

#include "defbal/core/deadline.hpp"

namespace defbal::detail {

/// Interrupts a loop of short steps at its deadline. It reads the clock about once a millisecond.
class DeadlineWatch {
 public:
  explicit DeadlineWatch(const Deadline& deadline) : deadline_(deadline) {}

  /// Takes roughly the operations of a step.
  void count(Index operations) {
    if ((left_ -= operations) > 0) return;
    left_ = interval;
    deadline_.interrupt_if_passed();
  }

 private:
  static constexpr Index interval = 1 << 18;

  const Deadline& deadline_;
  Index left_ = interval;
};

}  // namespace defbal::detail
