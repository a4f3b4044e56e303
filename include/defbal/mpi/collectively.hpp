#pragma once

#include <concepts>
#include <exception>
#include <optional>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <utility>

#include "defbal/mpi/detail/communicator.hpp"

namespace defbal::mpi {

/// Thrown where another rank has thrown. It names the first such rank, and repeats its message.
class RankError : public std::runtime_error {
 public:
  RankError(int rank, const std::string& message)
      : std::runtime_error("rank " + std::to_string(rank) + " failed: " + message), rank_(rank) {}

  int rank() const { return rank_; }

 private:
  int rank_;
};

}  // namespace defbal::mpi

namespace defbal::detail {

inline std::string message_of(const std::exception_ptr& error) {
  try {
    if (error) std::rethrow_exception(error);
  } catch (const std::exception& known) {
    return known.what();
  } catch (...) {
    return "an exception that is no std::exception";
  }
  return "";
}

/// Collective. Returns on every rank if none has an error, and otherwise throws on every rank.
inline void throw_together(const Communicator& ranks, const std::exception_ptr& error) {
  const int first = ranks.least(error ? ranks.rank() : ranks.size());
  if (first == ranks.size()) return;
  const std::string message = ranks.broadcast(message_of(error), first);
  if (error) std::rethrow_exception(error);
  throw mpi::RankError(first, message);
}

template <std::invocable Action>
std::exception_ptr error_of(Action&& action) {
  try {
    action();
  } catch (...) {
    return std::current_exception();
  }
  return nullptr;
}

}  // namespace defbal::detail

namespace defbal::mpi {

/// Collective. Runs a rank's own work, which must not communicate, and returns its value. If it
/// throws on any rank, every rank throws: the same exception there, and a RankError elsewhere. So
/// no rank is left waiting for one that could not read its file or state its problem.
///
///     auto f = mpi::collectively(MPI_COMM_WORLD, [&] { return LeastSquares{A, b}; });
template <std::invocable Action>
auto collectively(MPI_Comm communicator, Action action) {
  const detail::Communicator ranks(communicator);
  using Value = std::remove_cvref_t<std::invoke_result_t<Action&>>;
  if constexpr (std::is_void_v<Value>) {
    detail::throw_together(ranks, detail::error_of(action));
  } else {
    std::optional<Value> value;
    detail::throw_together(ranks, detail::error_of([&] { value.emplace(action()); }));
    return Value(std::move(*value));
  }
}

}  // namespace defbal::mpi
