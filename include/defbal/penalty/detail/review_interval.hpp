#pragma once

namespace defbal::detail {

/// The steps between reviews of c. Each change of direction lengthens the wait, so that c settles.
class ReviewInterval {
 public:
  double steps() const { return steps_; }

  double noted(double factor) {
    if ((factor - 1) * (last_factor_ - 1) < 0) steps_ *= lengthening;
    if (factor != 1) last_factor_ = factor;
    return factor;
  }

 private:
  static constexpr double lengthening = 1.5;

  double steps_ = 25;  // About what a factorisation costs.
  double last_factor_ = 1;
};

}  // namespace defbal::detail
