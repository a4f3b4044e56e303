#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "defbal/functions/detail/clip.hpp"
#include "defbal/functions/detail/sizes.hpp"
#include "defbal/functions/detail/wide.hpp"

namespace defbal {

/// sum_k weight_k |x|_(k), where |x|_(1) >= |x|_(2) >= ... are the sorted magnitudes and the
/// weights do not increase: the penalty of SLOPE. The prox sorts |v|, takes off step * weight, and
/// averages neighbours until the result is in order again.
///
///     SortedL1Norm g{Eigen::Vector3d(3, 2, 1)};
template <std::floating_point Real = double>
class SortedL1Norm {
 public:
  using Scalar = Real;

  template <detail::DenseMatrix Weights>
  explicit SortedL1Norm(const Weights& weights) {
    set_weight(weights);
  }

  template <detail::DenseMatrix Weights>
  void set_weight(const Weights& weights) {
    const char* name = "the weights of SortedL1Norm";
    Vector<Scalar> copy = detail::as_vector<Scalar>(name, weights);
    for (Index k = 0; k < copy.size(); ++k) {
      detail::require_non_negative("each of the weights of SortedL1Norm", copy[k]);
      if (k > 0 && copy[k] > copy[k - 1]) {
        detail::reject(std::string(name) + " must not increase, but do at entry " +
                       std::to_string(k));
      }
    }
    weights_ = std::move(copy);
    order_.resize(size());
    runs_.resize(size());
  }
  Index size() const { return weights_.size(); }

  Scalar value(VectorIn<Scalar> x) {
    detail::require_argument_size(x.size(), size());
    sort_by_magnitude(x);
    Wide sum = 0;
    for (Index k = 0; k < size(); ++k) sum += weights_[k] * std::abs(x[order_[k]]);
    return static_cast<Scalar>(sum);
  }

  void prox(VectorIn<Scalar> v, Scalar step, VectorOut<Scalar> out) {
    detail::require_sizes(size(), v, out);
    for (const Run& run : pool(v, step)) {
      const auto magnitude = static_cast<Scalar>(detail::positive_part(run.mean()));
      for (const Index i : entries_of(run)) out[i] = std::copysign(magnitude, v[i]);
    }
  }

  void prox_derivative(VectorIn<Scalar> v, Scalar step, VectorIn<Scalar> direction,
                       VectorOut<Scalar> out) {
    detail::require_sizes(size(), v, direction, out);
    const auto sign = [&v](Index i) { return std::copysign(Scalar{1}, v[i]); };
    for (const Run& run : pool(v, step)) {
      Run change{run.first, run.length, 0};
      if (run.sum >= 0) {
        for (const Index i : entries_of(run)) change.sum += sign(i) * direction[i];
      }
      for (const Index i : entries_of(run)) out[i] = sign(i) * static_cast<Scalar>(change.mean());
    }
  }

 private:
  using Wide = detail::Wide<Scalar>;

  /// Neighbours in the sorted order that the prox gives one magnitude.
  struct Run {
    Index first;
    Index length;
    Wide sum;

    Wide mean() const { return sum / static_cast<Wide>(length); }
  };

  std::span<const Index> entries_of(const Run& run) const {
    return {order_.data() + run.first, static_cast<std::size_t>(run.length)};
  }

  void sort_by_magnitude(const VectorIn<Scalar>& x) {
    std::iota(order_.begin(), order_.end(), Index{0});
    if (x.hasNaN()) return;  // std::sort needs a consistent order.
    std::sort(order_.begin(), order_.end(),
              [&x](Index i, Index j) { return std::abs(x[i]) > std::abs(x[j]); });
  }

  /// The pool-adjacent-violators algorithm.
  std::span<const Run> pool(const VectorIn<Scalar>& v, Scalar step) {
    sort_by_magnitude(v);
    std::size_t count = 0;
    for (Index k = 0; k < size(); ++k) {
      Run run{k, 1, std::abs(v[order_[k]]) - Wide{step} * weights_[k]};
      while (count > 0 && runs_[count - 1].mean() < run.mean()) {
        const Run& before = runs_[--count];
        run = {before.first, before.length + run.length, before.sum + run.sum};
      }
      runs_[count++] = run;
    }
    return {runs_.data(), count};
  }

  Vector<Scalar> weights_;
  std::vector<Index> order_;
  std::vector<Run> runs_;
};

template <detail::DenseMatrix Weights>
SortedL1Norm(Weights) -> SortedL1Norm<detail::RealOf<typename Weights::Scalar>>;

}  // namespace defbal
