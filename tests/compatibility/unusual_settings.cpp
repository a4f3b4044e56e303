// The same program must give the same answers under settings that a user's build may have.
#define EIGEN_DEFAULT_TO_ROW_MAJOR
#define EIGEN_DEFAULT_DENSE_INDEX_TYPE int

// Unlike the standard library of Windows, libstdc++ cannot follow these macros.
#include <bits/stdc++.h>

// As in windows.h.
#define min(a, b) (((a) < (b)) ? (a) : (b))
#define max(a, b) (((a) > (b)) ? (a) : (b))
#define near
#define far
#define small char

#define WITH_SLOW_PARTS
#include "released_names.cpp"

static_assert(min(1, 2) == 1 && max(1, 2) == 2 && same_as<small near far, char>);
