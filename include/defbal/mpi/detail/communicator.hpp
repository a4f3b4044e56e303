#pragma once

#include <mpi.h>

#include <array>
#include <cmath>
#include <cstddef>
#include <stdexcept>
#include <string>

#include "defbal/core/detail/checks.hpp"

namespace defbal::detail {

/// The least and the greatest of the ranks' values.
struct Spread {
  double lowest = 0;
  double highest = 0;
};

/// All the MPI calls of the library. MPI gives every rank the same result of an all-reduce, which
/// is why a decision that rests on such results alone is the same on every rank.
class Communicator {
 public:
  explicit Communicator(MPI_Comm handle) : handle_(handle) {
    int started = 0;
    int finished = 0;
    check(MPI_Initialized(&started));
    check(MPI_Finalized(&finished));
    if (started == 0 || finished != 0) reject("MPI is not running: call MPI_Init first");
    if (handle == MPI_COMM_NULL) reject("the communicator is MPI_COMM_NULL");
    int joins_two_groups = 0;
    check(MPI_Comm_test_inter(handle, &joins_two_groups));
    if (joins_two_groups != 0) reject("the communicator must not be an inter-communicator");
    check(MPI_Comm_rank(handle, &rank_));
    check(MPI_Comm_size(handle, &size_));
  }

  int rank() const { return rank_; }
  int size() const { return size_; }

  template <std::floating_point Scalar>
  void sum(Scalar* values, Index count) const {
    if constexpr (std::same_as<Scalar, float>) {
      reduce(values, count, MPI_FLOAT, MPI_SUM);
    } else if constexpr (std::same_as<Scalar, double>) {
      reduce(values, count, MPI_DOUBLE, MPI_SUM);
    } else {
      reduce(values, count, MPI_LONG_DOUBLE, MPI_SUM);
    }
  }

  int least(int value) const {
    reduce(&value, 1, MPI_INT, MPI_MIN);
    return value;
  }

  /// A NaN counts as infinity, since its maximum with a number depends on their order.
  template <std::size_t Count>
  std::array<Spread, Count> spreads(const std::array<double, Count>& values) const {
    std::array<double, 2 * Count> signed_values{};
    for (std::size_t i = 0; i < Count; ++i) {
      signed_values[i] = std::isnan(values[i]) ? infinity<double> : values[i];
      signed_values[Count + i] = -signed_values[i];
    }
    reduce(signed_values.data(), 2 * Count, MPI_DOUBLE, MPI_MAX);
    std::array<Spread, Count> result;
    for (std::size_t i = 0; i < Count; ++i)
      result[i] = {-signed_values[Count + i], signed_values[i]};
    return result;
  }

  /// The start of the text that `root` gives.
  std::string broadcast(const std::string& text, int root) const {
    constexpr int length = 2000;
    std::array<char, length + 1> buffer{};
    text.copy(buffer.data(), length);
    check(MPI_Bcast(buffer.data(), length, MPI_CHAR, root, handle_));
    return buffer.data();
  }

 private:
  void reduce(void* values, Index count, MPI_Datatype type, MPI_Op operation) const {
    check(MPI_Allreduce(MPI_IN_PLACE, values, static_cast<int>(count), type, operation, handle_));
  }

  /// MPI returns an error only where the user has replaced its handler, which aborts the job.
  static void check(int code) {
    if (code == MPI_SUCCESS) return;
    std::array<char, MPI_MAX_ERROR_STRING> text{};
    int length = 0;
    MPI_Error_string(code, text.data(), &length);
    throw std::runtime_error(std::string("defbal: an MPI call failed: ") + text.data());
  }

  MPI_Comm handle_;
  int rank_ = 0;
  int size_ = 1;
};

}  // namespace defbal::detail
