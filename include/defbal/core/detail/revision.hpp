#pragma once

#include <algorithm>

namespace defbal::detail {

/// Counts the changes of a function's matrix. An assignment to the whole function is one too.
class Revision {
 public:
  Revision() = default;
  Revision(const Revision&) = default;
  Revision& operator=(const Revision& other) noexcept {
    count_ = (std::max)(count_, other.count_) + 1;
    return *this;
  }
  ~Revision() = default;

  void advance() noexcept { ++count_; }

  /// The count of a function that has this as its friend, and as its member `revision_`.
  template <class F>
  static auto of(const F& f) -> decltype(f.revision_.count_) {
    return f.revision_.count_;
  }

 private:
  long count_ = 0;
};

}  // namespace defbal::detail
