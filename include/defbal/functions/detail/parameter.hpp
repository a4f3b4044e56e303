#pragma once

#include <utility>

#include "defbal/core/detail/checks.hpp"
#include "defbal/functions/detail/sizes.hpp"

namespace defbal::detail {

/// The argument of a setter: one number for every entry, or a number per entry. It reads the
/// caller's vector in place, and evaluates only an expression.
template <std::floating_point Scalar>
class ParameterIn {
 public:
  template <Number T>
  ParameterIn(T value) : common_(static_cast<Scalar>(value)) {}
  template <DenseMatrix T>
  ParameterIn(const T& values) : size_(values.size()) {
    if constexpr (std::same_as<typename T::Scalar, Scalar> && T::IsVectorAtCompileTime &&
                  (T::Flags & Eigen::DirectAccessBit) != 0) {
      first_ = values.data();
      stride_ = values.innerStride();
    } else {
      owned_ = as_vector<Scalar>("a parameter", values);
      first_ = owned_.data();
      stride_ = 1;
    }
  }
  ParameterIn(const ParameterIn&) = delete;
  ParameterIn& operator=(const ParameterIn&) = delete;
  ~ParameterIn() = default;

  Scalar operator[](Index i) const { return first_[i * stride_]; }
  Index size() const { return size_; }

  /// Calls `check(name, value)` on every value, and returns the argument.
  template <std::invocable<const char*, Scalar> Check>
  const ParameterIn& checked(const char* name, Check check) const {
    for (Index i = 0; i < (size_ == any_size ? 1 : size_); ++i) check(name, (*this)[i]);
    return *this;
  }

 private:
  Scalar common_ = 0;
  Vector<Scalar> owned_;
  const Scalar* first_ = &common_;
  Index stride_ = 0;
  Index size_ = any_size;
};

/// One number for every entry, or a number per entry.
template <std::floating_point Scalar>
class Parameter {
 public:
  template <Number T>
  Parameter(T value) : common_(static_cast<Scalar>(value)) {}
  template <DenseMatrix T>
  Parameter(const T& values)
      : values_(as_vector<Scalar>("a parameter", values)), size_(values_.size()) {}

  /// It allocates only for a new size.
  void assign(const ParameterIn<Scalar>& given) {
    size_ = given.size();
    if (size_ == any_size) {
      common_ = given[0];
      return;
    }
    values_.resize(size_);
    for (Index i = 0; i < size_; ++i) values_[i] = given[i];
  }

  Scalar operator[](Index i) const { return size_ == any_size ? common_ : values_[i]; }
  Index size() const { return size_; }

  /// Calls `check(name, value)` on every value, and returns the parameter.
  template <std::invocable<const char*, Scalar> Check>
  Parameter checked(const char* name, Check check) && {
    if (size_ == any_size) check(name, common_);
    for (const Scalar value : values_) check(name, value);
    return std::move(*this);
  }

 private:
  Scalar common_ = 0;
  Vector<Scalar> values_;
  Index size_ = any_size;
};

template <class T>
struct ParameterScalar {
  using type = RealScalar<T>;
};
template <Number T>
struct ParameterScalar<T> {
  using type = RealOf<T>;
};

/// The scalar type of a number or a vector, for deduction guides.
template <class T>
using ScalarOf = typename ParameterScalar<T>::type;

}  // namespace defbal::detail
