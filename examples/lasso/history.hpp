#pragma once

namespace lasso {

struct HistoryPoint {
  long inner_iterations = 0;
  double optimality_distance = 0;
};

}  // namespace lasso
