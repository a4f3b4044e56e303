#pragma once

#include <memory>

namespace defbal::detail {

/// Owns work space whose parts refer to each other. A copy starts empty, and makes its own.
template <class T>
struct UnsharedPointer : std::unique_ptr<T> {
  UnsharedPointer() = default;
  UnsharedPointer(const UnsharedPointer& /*other*/) : std::unique_ptr<T>() {}
  UnsharedPointer(UnsharedPointer&&) noexcept = default;
  UnsharedPointer& operator=(UnsharedPointer other) noexcept {
    this->swap(other);
    return *this;
  }
};

}  // namespace defbal::detail
