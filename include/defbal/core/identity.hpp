#pragma once

#include "defbal/core/detail/checks.hpp"

namespace defbal {

/// M = I. Give a size when neither f nor g knows one, as with two lambdas.
class Identity {
 public:
  Identity() = default;
  explicit Identity(Index size) : size_(size) {
    detail::require(size > 0, "the size of Identity", "positive", static_cast<double>(size));
  }

  Index rows() const { return size_; }
  Index cols() const { return size_; }

  template <detail::DenseMatrix In, detail::DenseMatrix Out>
  void apply(const In& x, Out&& out) const {
    out = x;
  }
  template <detail::DenseMatrix In, detail::DenseMatrix Out>
  void apply_adjoint(const In& y, Out&& out) const {
    out = y;
  }

 private:
  Index size_ = any_size;
};

}  // namespace defbal
