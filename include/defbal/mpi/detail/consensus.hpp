#pragma once

#include <limits>
#include <utility>

#include "defbal/core/problem.hpp"
#include "defbal/mpi/detail/team.hpp"

// min sum_i f_i(x) + g(x) as a Problem in the stacked copies (x_1, ..., x_N), of which each rank
// holds its own. A function that has thrown gives zeros, which trouble no other rank's functions
// until the next sum ends the solve.
namespace defbal::detail {

/// A problem that can be one rank's share: M = I, and f has a prox.
template <class P>
concept ConsensusShare =
    AnyProblem<P> && std::same_as<MapM<P>, Identity> &&
    (Proximable<FunctionF<P>, typename P::Scalar> || HasArgmin<FunctionF<P>, typename P::Scalar>);

/// This rank's term of sum_i f_i(x_i).
template <std::floating_point Real, std::move_constructible F>
struct LocalTerm {
  using Scalar = Real;

  F function;
  Team* team;

  void prox(VectorIn<Scalar> v, Scalar step, VectorOut<Scalar> out) {
    const bool done = team->attempt([&] {
      if constexpr (Proximable<F, Scalar>) {
        detail::prox<Scalar>(function, v, step, out);
      } else {
        function.argmin(v, 1 / step, out);
      }
    });
    if (!done) out.setZero();
  }

  Scalar value(VectorIn<Scalar> x)
    requires HasValue<F, Scalar>
  {
    Scalar result = 0;
    team->attempt([&] { result = function.value(x); });
    return result;
  }

  void gradient(VectorIn<Scalar> x, VectorOut<Scalar> out)
    requires HasGradient<F, Scalar>
  {
    if (!team->attempt([&] { function.gradient(x, out); })) out.setZero();
  }

  double curvature() {
    double result = 0;
    if constexpr (requires { function.curvature(); }) {
      team->attempt([&] { result = function.curvature(); });
    }
    return result;
  }
};

/// g(z) where all z_i equal z, and infinity elsewhere.
template <std::floating_point Real, Proximable<Real> G>
struct ConsensusTerm {
  using Scalar = Real;

  G function;
  Team* team;
  Vector<Scalar> mean{};

  /// Collective: sum_i |z - v_i|^2 is N |z - mean|^2 and a constant.
  void prox(VectorIn<Scalar> v, Scalar step, VectorOut<Scalar> out) {
    mean = v / ranks();
    team->ranks().sum(mean.data(), mean.size());
    if (!team->attempt([&] { detail::prox<Scalar>(function, mean, step / ranks(), out); })) {
      out.setZero();
    }
  }

  /// This rank's share of the value.
  Scalar value(VectorIn<Scalar> z)
    requires HasValue<G, Scalar>
  {
    Scalar result = 0;
    team->attempt([&] { result = function.value(z); });
    return result / ranks();
  }

  Scalar ranks() const { return static_cast<Scalar>(team->ranks().size()); }
};

/// This rank's block of M = I. Its `reduce` makes the core sum every inner product over the ranks.
struct DistributedIdentity : Identity {
  DistributedIdentity(Index size, Team* members) : Identity(size), team(members) {}

  void reduce(double* sums, Index count) const { team->reduce(sums, count); }

  Team* team;
};

template <ConsensusShare P>
using ConsensusProblem =
    Problem<LocalTerm<typename P::Scalar, FunctionF<P>>,
            ConsensusTerm<typename P::Scalar, FunctionG<P>>, DistributedIdentity>;

template <ConsensusShare P>
ConsensusProblem<P> consensus_problem(P share, Team* team) {
  const Index size = share.map.cols();
  require(size <= (std::numeric_limits<int>::max)(), "the size of x", "an MPI count, below 2^31",
          static_cast<double>(size));
  return {{std::move(share.f), team}, {std::move(share.g), team}, DistributedIdentity(size, team)};
}

}  // namespace defbal::detail
