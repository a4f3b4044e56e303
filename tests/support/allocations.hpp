#pragma once

namespace defbal::test {

/// The number of heap allocations that this thread has made, through Eigen or through `new`.
long allocations();

}  // namespace defbal::test
