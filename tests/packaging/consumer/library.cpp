// A user's library, which has other flags than some of the programs that link to it.
#include <defbal/core/types.hpp>

int answer() { return static_cast<int>(defbal::Vector<double>(3).size()); }
