#pragma once

#include <array>
#include <iterator>

#include "defbal/core/types.hpp"

namespace defbal::detail {

/// Keeps the vectors of objects that last for one solve, so that the next solve need not allocate
/// them. A copy starts empty.
template <std::floating_point Scalar>
class VectorPool {
 public:
  VectorPool() = default;
  VectorPool(const VectorPool& /*other*/) noexcept {}
  VectorPool& operator=(const VectorPool& /*other*/) noexcept {
    for (Vector<Scalar>& v : spare_) Vector<Scalar>().swap(v);
    count_ = 0;
    return *this;
  }
  ~VectorPool() = default;

  /// Gives an empty vector this size, with any entries.
  void take(Vector<Scalar>& v, Index size) {
    for (int k = count_ - 1; k >= 0; --k) {
      if (spare_[k].size() != size) continue;
      v.swap(spare_[k]);
      spare_[k].swap(spare_[--count_]);
      return;
    }
    v.resize(size);
  }

  /// Leaves the vector empty.
  void give(Vector<Scalar>& v) noexcept {
    Vector<Scalar> given;
    given.swap(v);
    if (given.size() > 0 && count_ < std::ssize(spare_)) spare_[count_++].swap(given);
  }

  void add_spare(Index size, int count) {
    for (int k = 0; k < count; ++k) {
      Vector<Scalar> v(size);
      give(v);
    }
  }

  /// Takes memory for some vectors, and gives it back. It must be declared after them.
  class Loan {
   public:
    using Vectors = std::array<Vector<Scalar>*, 5>;

    Loan(VectorPool& pool, Index size, const Vectors& vectors) : pool_(pool), vectors_(vectors) {
      for (Vector<Scalar>* v : vectors) {
        if (v != nullptr) pool.take(*v, size);
      }
    }
    Loan(const Loan&) = delete;
    Loan& operator=(const Loan&) = delete;
    ~Loan() {
      for (Vector<Scalar>* v : vectors_) {
        if (v != nullptr) pool_.give(*v);
      }
    }

   private:
    VectorPool& pool_;
    Vectors vectors_;
  };

 private:
  std::array<Vector<Scalar>, 64> spare_;
  int count_ = 0;
};

template <std::floating_point Scalar>
using Loan = typename VectorPool<Scalar>::Loan;

}  // namespace defbal::detail
