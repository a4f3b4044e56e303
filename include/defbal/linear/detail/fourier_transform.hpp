#pragma once

#include <array>
#include <vector>

#include "defbal/linear/detail/complex_lanes.hpp"

namespace defbal::detail {

/// The discrete Fourier transform of each lane, by Cooley and Tukey's decimation in frequency. It
/// works in place, and leaves the frequencies out of order. Each prime factor p of the length
/// takes about 2p operations for each entry.
template <std::floating_point Real>
class MixedRadixTransform {
 public:
  using Complex = ComplexLanes<Real>;

  /// The arithmetic instructions for all n entries.
  static double operations(Index n) {
    double each = 0;
    for (Index rest = n; rest > 1; rest /= radix_of(rest)) {
      const Index radix = radix_of(rest);
      each += static_cast<double>(radix % 2 == 0 ? 7 : 7 + 2 * radix);
    }
    return each * static_cast<double>(n);
  }

  explicit MixedRadixTransform(Index n) : roots_(n), places_(n) {
    for (Index rest = n; rest > 1; rest /= radices_.back()) radices_.push_back(radix_of(rest));
    for (Index k = 0; k < n; ++k) {
      roots_[k] = Factor::root(k, n);
      Index digits = k;
      Index span = n;
      for (const Index radix : radices_) {
        span /= radix;
        places_[k] += digits % radix * span;
        digits /= radix;
      }
    }
    terms_.resize(radices_.empty() ? 0 : radices_.back());
  }

  Index size() const { return static_cast<Index>(roots_.size()); }

  /// Where `run` leaves frequency k.
  Index place(Index k) const { return places_[k]; }

  void run(Complex* x) {
    Index span = size();
    for (const Index radix : radices_) {
      span /= radix;
      // The compiler unrolls the loops of the commonest radices.
      if (radix == 4) {
        pass<4>(x, radix, span);
      } else if (radix == 2) {
        pass<2>(x, radix, span);
      } else if (radix == 3) {
        pass<3>(x, radix, span);
      } else if (radix == 5) {
        pass<5>(x, radix, span);
      } else {
        pass<0>(x, radix, span);
      }
    }
  }

 private:
  using Factor = typename Complex::Factor;

  static Index radix_of(Index n) {
    if (n % 4 == 0) return 4;
    for (Index p = 2; p * p <= n; ++p) {
      if (n % p == 0) return p;
    }
    return n;
  }

  /// Splits each transform of radix * span entries into `radix` transforms of `span` entries.
  template <int Fixed>
  void pass(Complex* data, Index any_radix, Index span) {
    const Index radix = Fixed > 0 ? Fixed : any_radix;
    const Index blocks = size() / (radix * span);
    const Factor* const roots = roots_.data();
    std::array<Complex, Fixed> in_registers;
    Complex* const terms = Fixed > 0 ? in_registers.data() : terms_.data();
    for (Index block = 0; block < blocks; ++block) {
      Complex* x = data + block * radix * span;
      for (Index turn = 0; turn < blocks * span; turn += blocks, ++x) {
        if constexpr (Fixed == 2) {
          const Complex difference = x[0] - x[span];
          x[0] = x[0] + x[span];
          x[span] = difference * roots[turn];
        } else if constexpr (Fixed == 4) {
          const Complex even_sum = x[0] + x[2 * span];
          const Complex even_difference = x[0] - x[2 * span];
          const Complex odd_sum = x[span] + x[3 * span];
          const Complex odd_difference = x[span] - x[3 * span];
          x[0] = even_sum + odd_sum;
          x[span] = even_difference.minus_i_times(odd_difference) * roots[turn];
          x[2 * span] = (even_sum - odd_sum) * roots[2 * turn];
          x[3 * span] = even_difference.plus_i_times(odd_difference) * roots[3 * turn];
        } else {
          // Entries q and radix - q meet the same cosines and opposite sines.
          const Complex first = x[0];
          Complex total = first;
          for (Index q = 1; 2 * q < radix; ++q) {
            terms[q] = x[q * span] + x[(radix - q) * span];
            terms[radix - q] = x[q * span] - x[(radix - q) * span];
            total = total + terms[q];
          }
          x[0] = total;
          for (Index r = 1; 2 * r < radix; ++r) {
            Complex cosines = first;
            Complex sines;
            for (Index q = 1, power = r; 2 * q < radix; ++q) {
              const Factor& root = roots[power * blocks * span];
              cosines = cosines + terms[q] * root.re;
              sines = sines + terms[radix - q] * root.im;
              power += power + r < radix ? r : r - radix;
            }
            x[r * span] = cosines.plus_i_times(sines) * roots[r * turn];
            x[(radix - r) * span] = cosines.minus_i_times(sines) * roots[(radix - r) * turn];
          }
        }
      }
    }
  }

  std::vector<Factor> roots_;
  std::vector<Index> places_, radices_;
  std::vector<Complex> terms_;
};

/// The discrete Fourier transform of each lane, in n log n operations for any length n. A length
/// with a large prime factor becomes a convolution of a better length, by Bluestein's chirps.
template <std::floating_point Real>
class FourierTransform {
 public:
  using Complex = ComplexLanes<Real>;

  explicit FourierTransform(Index n) : n_(n), radices_(best_length(n)), data_(radices_.size()) {
    const Index m = radices_.size();
    if (m == n) return;
    for (Index k = 0, square = 0; k < n; square = (square + 2 * k + 1) % (2 * n), ++k) {
      chirp_.push_back(Factor::root(square, 2 * n));
      const Complex one{Eigen::internal::pset1<typename Complex::Packet>(1)};
      data_[k] = data_[(m - k) % m] = one * chirp_[k].conjugate() * (1 / static_cast<Real>(m));
    }
    radices_.run(data_.data());
    for (Index k = 0; k < m; ++k) {
      const Complex& entry = data_[radices_.place(k)];
      response_.push_back({Eigen::internal::pfirst(entry.re), Eigen::internal::pfirst(entry.im)});
    }
    spare_.resize(m);
  }

  /// The arithmetic instructions of `run`.
  double operations() const { return operations(n_, radices_.size()); }

  Complex& input(Index i) { return data_[i]; }
  const Complex& output(Index k) const { return data_[chirp_.empty() ? radices_.place(k) : k]; }

  void run() {
    if (chirp_.empty()) return radices_.run(data_.data());
    const Index m = radices_.size();
    for (Index i = 0; i < m; ++i) data_[i] = i < n_ ? data_[i] * chirp_[i] : Complex{};
    radices_.run(data_.data());
    for (Index k = 0; k < m; ++k) spare_[k] = data_[radices_.place(k)] * response_[k];
    // A second transform undoes the first, but for the order.
    radices_.run(spare_.data());
    for (Index k = 0; k < n_; ++k) data_[k] = spare_[radices_.place(k > 0 ? m - k : 0)] * chirp_[k];
  }

 private:
  using Factor = typename Complex::Factor;

  static double operations(Index n, Index m) {
    const double once = MixedRadixTransform<Real>::operations(m);
    return m == n ? once : 2 * once + 8 * static_cast<double>(m + n);
  }

  static Index best_length(Index n) {
    Index best = n;
    for (Index m : {1, 3, 5, 9}) {
      while (m < 2 * n - 1) m *= 2;
      if (operations(n, m) < operations(n, best)) best = m;
    }
    return best;
  }

  Index n_;
  MixedRadixTransform<Real> radices_;
  std::vector<Complex> data_, spare_;
  std::vector<Factor> chirp_, response_;
};

}  // namespace defbal::detail
