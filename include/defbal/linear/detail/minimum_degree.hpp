#pragma once

#include <Eigen/OrderingMethods>
#include <atomic>
#include <chrono>
#include <cstdint>
#include <exception>
#include <memory>
#include <system_error>
#include <thread>
#include <utility>

#include "defbal/core/deadline.hpp"
#include "defbal/linear/detail/split_rows.hpp"

namespace defbal::detail {

/// Eigen's minimum degree ordering, which cannot be interrupted. So under a time limit a large one
/// runs on a thread that owns its data. If the time is up first, the thread finishes alone, and a
/// later call for the same pattern takes its result.
template <std::floating_point Scalar>
class MinimumDegree {
 public:
  using Sparse = Eigen::SparseMatrix<Scalar>;

  /// Orders the symmetric matrix that has this compressed upper triangle.
  Eigen::VectorXi order(const Sparse& upper, const Deadline& deadline) {
    if (job_ && !have_same_pattern(job_->upper, upper)) forget();
    if (!job_ && deadline.interrupts() && upper.nonZeros() >= fewest_entries) {
      deadline.interrupt_if_passed();
      start(upper);
    }
    if (!job_) return compute(upper);
    while (!job_->is_done) {
      deadline.interrupt_if_passed();
      std::this_thread::sleep_for(std::chrono::microseconds(200));
    }
    if (job_->error) std::rethrow_exception(std::exchange(job_, nullptr)->error);
    return job_->order;
  }

  /// Frees the last pattern and its order.
  void forget() { job_.reset(); }

 private:
  struct Job {
    Sparse upper;
    Eigen::VectorXi order;
    std::exception_ptr error;
    std::atomic<bool> is_done = false;
  };

  static constexpr Index fewest_entries = 100'000;  ///< Fewer take at most tenths of a second.

  /// It works in 64 bits, since Eigen hashes a row by the sum of its indices.
  static Eigen::VectorXi compute(const Sparse& upper) {
    const Eigen::SparseMatrix<Scalar, Eigen::ColMajor, std::int64_t> wide = upper;
    Eigen::PermutationMatrix<Eigen::Dynamic, Eigen::Dynamic, std::int64_t> permutation;
    Eigen::AMDOrdering<std::int64_t>()(wide.template selfadjointView<Eigen::Upper>(), permutation);
    return permutation.indices().template cast<int>();
  }

  void start(const Sparse& upper) {
    const auto job = std::make_shared<Job>();
    job->upper = upper;
    const auto run = [job] {
      try {
        job->order = compute(job->upper);
      } catch (...) {
        job->error = std::current_exception();
      }
      job->is_done = true;
    };
    try {
      std::thread(run).detach();
    } catch (const std::system_error&) {
      run();  // No thread is to be had.
    }
    job_ = job;
  }

  std::shared_ptr<const Job> job_;
};

}  // namespace defbal::detail
