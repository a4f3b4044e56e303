#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>

namespace bench {

/// Isotropic denoising of a square image by Algorithm 2 of Chambolle and Pock (2011), until
/// `stop(iteration, x)`.
template <std::predicate<long, const Eigen::VectorXd&> Stop>
void chambolle_pock(const Eigen::VectorXd& noisy, Eigen::Index side, double weight, Stop stop) {
  using Eigen::Index;
  Eigen::VectorXd x = noisy;
  Eigen::VectorXd ahead = x;
  Eigen::VectorXd down = Eigen::VectorXd::Zero(x.size());
  Eigen::VectorXd right = down;
  double tau = 1 / std::sqrt(8.0);
  double sigma = tau;
  for (long iteration = 0; !stop(iteration, x); ++iteration) {
    for (Index j = 0, k = 0; j < side; ++j) {
      for (Index i = 0; i < side; ++i, ++k) {
        const double a = i + 1 < side ? down[k] + sigma * (ahead[k + 1] - ahead[k]) : 0;
        const double b = j + 1 < side ? right[k] + sigma * (ahead[k + side] - ahead[k]) : 0;
        const double share = weight / std::max(weight, std::sqrt(a * a + b * b));
        down[k] = share * a;
        right[k] = share * b;
      }
    }
    const double theta = 1 / std::sqrt(1 + 2 * 0.35 * tau);
    for (Index j = 0, k = 0; j < side; ++j) {
      for (Index i = 0; i < side; ++i, ++k) {
        const double divergence =
            down[k] - (i > 0 ? down[k - 1] : 0) + right[k] - (j > 0 ? right[k - side] : 0);
        const double next = (x[k] + tau * (divergence + noisy[k])) / (1 + tau);
        ahead[k] = next + theta * (next - x[k]);
        x[k] = next;
      }
    }
    tau *= theta;
    sigma /= theta;
  }
}

}  // namespace bench
