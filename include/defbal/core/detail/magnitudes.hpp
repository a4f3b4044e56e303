#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <iterator>

#include "defbal/core/scaled_problem.hpp"

// How large vectors, data and the terms of products are.
namespace defbal::detail {

/// Where 0 / 0 is 0.
inline double ratio(double part, double whole) { return part == 0 ? 0 : part / whole; }

/// The same number on every process of a distributed problem.
template <AnyProblem P>
double mean_over_processes(ScaledProblem<P>& problem, long double value) {
  double sums[] = {static_cast<double>(value), 1};
  problem.reduce(sums, 2);
  return sums[0] / sums[1];
}

struct Magnitudes {
  double largest = 0;
  /// Among the k entries that are not zero, the largest after the first cbrt(k), if there is one.
  /// Neither a few huge entries decide it, nor the many that tend to zero.
  double typical = 0;
  double least = 0;  ///< The least of those k.

  double typical_or_only() const { return typical > 0 ? typical : largest; }
};

/// Reorders the sizes.
template <std::floating_point Scalar>
Magnitudes magnitudes_of(Vector<Scalar>& sizes) {
  Scalar* const first = sizes.data();
  Scalar* last = first;
  for (const Scalar size : sizes) {
    *last = size;
    last += size > 0 ? 1 : 0;  // A branch would be mispredicted.
  }
  if (last - first < 2) return {last == first ? 0 : static_cast<double>(*first)};
  Scalar* const typical = last - 1 - static_cast<Index>(std::cbrt(last - first));
  std::partial_sort(std::reverse_iterator(last), std::reverse_iterator(typical),
                    std::reverse_iterator(first), std::greater<>());
  return {static_cast<double>(last[-1]), static_cast<double>(*typical),
          static_cast<double>(*std::min_element(first, last))};
}

/// With the means over the processes.
template <AnyProblem P>
Magnitudes shared_magnitudes(ScaledProblem<P>& problem, Vector<typename P::Scalar>& sizes) {
  const Magnitudes own = magnitudes_of(sizes);
  double sums[] = {own.largest, own.typical, own.least, 1};
  problem.reduce(sums, 4);
  return {sums[0] / sums[3], sums[1] / sums[3], sums[2] / sums[3]};
}

/// The upper quartile of the sizes of data, of the ordinary ones if there are any; or else 0. It
/// leaves those sizes in place of the data, in another order.
template <std::floating_point Scalar>
double typical_datum(Vector<Scalar>& sizes) {
  for (Scalar& size : sizes) size = std::abs(size);
  Scalar* const first = sizes.data();
  const auto up_to = [&](double low, double high) {
    return std::partition(first, first + sizes.size(),
                          [=](Scalar v) { return v > low && v < high; });
  };
  Scalar* last = up_to(1 / extraordinary, extraordinary);
  if (last == first) last = up_to(0, extraordinary * extraordinary);
  if (last == first) return 0;
  Scalar* const quartile = first + (last - first - 1) * 3 / 4;
  std::nth_element(first, quartile, last);
  return static_cast<double>(*quartile);
}

/// `absolute_map_product` for the scaled M.
template <bool Adjoint, AnyProblem P, std::floating_point Scalar>
void absolute_product(ScaledProblem<P>& problem, Vector<Scalar>& v, Vector<Scalar>& out,
                      Vector<Scalar>& work) {
  if (Adjoint) problem.scale(v);
  absolute_map_product<Adjoint>(problem.map(), v, out, work);
  if (!Adjoint) problem.scale(out);
}

}  // namespace defbal::detail
