#pragma once

#include <limits>
#include <string>
#include <utility>
#include <vector>

#include "defbal/functions/detail/arguments.hpp"
#include "defbal/functions/detail/l2_projection.hpp"
#include "defbal/functions/detail/wide.hpp"

namespace defbal {

/// sum_k weight_k |x_k|_2, where x_1, x_2, ... are consecutive groups of entries: all of one size,
/// or with a size each. The weight is a number, or a vector with an entry per group.
///
///     GroupL2Norm pairs{0.5, 2};
///     GroupL2Norm uneven{Eigen::Vector3d(1, 2, 1), {1, 4, 2}};
template <std::floating_point Real = double>
class GroupL2Norm {
 public:
  using Scalar = Real;

  GroupL2Norm(detail::Parameter<Scalar> weight, Index group_size) : group_size_(group_size) {
    require_group_size(group_size);
    set_weight(std::move(weight));
  }

  GroupL2Norm(detail::Parameter<Scalar> weight, const std::vector<Index>& group_sizes)
      : starts_{0} {
    for (const Index group_size : group_sizes) {
      require_group_size(group_size);
      starts_.push_back(starts_.back() + group_size);
    }
    set_weight(std::move(weight));
  }

  void set_weight(detail::Parameter<Scalar> weight) {
    detail::require_size("the size of the weight of GroupL2Norm", weight.size(),
                         "the number of groups", listed_groups());
    weight_ = std::move(weight).checked("the weight of GroupL2Norm", detail::require_non_negative);
  }

  Index size() const {
    if (!starts_.empty()) return starts_.back();
    return weight_.size() == any_size ? any_size : weight_.size() * group_size_;
  }

  Scalar value(VectorIn<Scalar> x) const {
    detail::require_argument_size(x.size(), size());
    detail::Wide<Scalar> sum = 0;
    const auto add = [&](Scalar weight, Index start, Index length) {
      sum += weight * detail::safe_norm(x.segment(start, length));
    };
    const auto add_batch = [&](Index /*start*/, const Batch& weights, const Batch& norms) {
      sum += (weights * norms).sum();
    };
    for_each_group(x.size(), add, for_each_batch(x, add_batch));
    return static_cast<Scalar>(sum);
  }

  void prox(VectorIn<Scalar> v, Scalar step, VectorOut<Scalar> out) const {
    detail::require_sizes(size(), v, out);
    const auto shrink = [&](Scalar weight, Index start, Index length) {
      const Scalar factor = detail::shrinkage(v.segment(start, length), step * weight);
      for (Index i = start; i < start + length; ++i) out[i] = factor * v[i];
    };
    const auto shrink_batch = [&](Index start, const Batch& weights, const Batch& norms) {
      const Batch factors = (norms - norms.cwiseMin(step * weights)) /
                            norms.cwiseMax((std::numeric_limits<Scalar>::min)());
      // A local copy cannot overlap v, which lets a compiler vectorise the loop.
      Eigen::Matrix<Scalar, 2 * batch, 1> shrunk;
      for (Index k = 0; k < batch; ++k) {
        shrunk[2 * k] = factors[k] * v[start + 2 * k];
        shrunk[2 * k + 1] = factors[k] * v[start + 2 * k + 1];
      }
      out.template segment<2 * batch>(start) = shrunk;
    };
    for_each_group(v.size(), shrink, for_each_batch(v, shrink_batch));
  }

  void prox_derivative(VectorIn<Scalar> v, Scalar step, VectorIn<Scalar> direction,
                       VectorOut<Scalar> out) const {
    detail::require_sizes(size(), v, direction, out);
    for_each_group(v.size(), [&](Scalar weight, Index start, Index length) {
      detail::l2_projection_derivative<Scalar>(v.segment(start, length), step * weight,
                                               direction.segment(start, length),
                                               out.segment(start, length));
    });
    out = direction - out;
  }

  void prox_diagonal(VectorIn<Scalar> v, Scalar step, VectorOut<Scalar> out) const {
    detail::require_sizes(size(), v, out);
    for_each_group(v.size(), [&](Scalar weight, Index start, Index length) {
      out.segment(start, length)
          .setConstant(detail::shrinkage(v.segment(start, length), step * weight));
    });
  }

 private:
  static constexpr int batch = 64;
  using Batch = Eigen::Array<Scalar, batch, 1>;

  static void require_group_size(Index group_size) {
    detail::require_positive("a group size of GroupL2Norm", static_cast<double>(group_size));
  }

  /// Total variation has a pair for each pixel, and their roots are quicker in batches. It calls
  /// visit(first entry, weights, norms), and returns the number of pairs in whole batches.
  template <std::invocable<Index, const Batch&, const Batch&> Visitor>
  Index for_each_batch(const VectorIn<Scalar>& v, Visitor visit) const {
    const Index count = group_size_ == 2 ? v.size() / 2 / batch * batch : 0;
    Batch weights;
    for (Index first = 0; first < count; first += batch) {
      if (first == 0 || weight_.size() != any_size) {
        for (Index k = 0; k < batch; ++k) weights[k] = weight_[first + k];
      }
      visit(2 * first, weights, detail::safe_pair_norms<batch>(v.data() + 2 * first));
    }
    return count;
  }

  Index listed_groups() const {
    return starts_.empty() ? any_size : static_cast<Index>(starts_.size()) - 1;
  }

  template <std::invocable<Scalar, Index, Index> Visitor>
  void for_each_group(Index entries, Visitor visit, Index skipped = 0) const {
    if (starts_.empty() && entries % group_size_ != 0) {
      detail::reject("the size of the argument is " + std::to_string(entries) +
                     ", but the groups of GroupL2Norm have size " + std::to_string(group_size_));
    }
    for (Index k = skipped, start = skipped * group_size_; start < entries; ++k) {
      const Index length = starts_.empty() ? group_size_ : starts_[k + 1] - start;
      visit(weight_[k], start, length);
      start += length;
    }
  }

  detail::Parameter<Scalar> weight_ = 1;
  Index group_size_ = 0;
  std::vector<Index> starts_;  // Empty when every group has group_size_ entries.
};

template <class Weight>
GroupL2Norm(Weight, Index) -> GroupL2Norm<detail::ScalarOf<Weight>>;
template <class Weight>
GroupL2Norm(Weight, std::vector<Index>) -> GroupL2Norm<detail::ScalarOf<Weight>>;

}  // namespace defbal
