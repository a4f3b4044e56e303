#pragma once

#include <ostream>
#include <string>
#include <vector>

namespace defbal {

/// What `check_operator` found, in sentences.
struct Diagnosis {
  std::vector<std::string> faults;
  std::vector<std::string> untested;  ///< What could not be tried, and why.

  bool passed() const { return faults.empty(); }

  friend std::ostream& operator<<(std::ostream& stream, const Diagnosis& diagnosis) {
    if (diagnosis.passed()) stream << "No fault found.\n";
    for (const std::string& fault : diagnosis.faults) stream << "Fault: " << fault << '\n';
    for (const std::string& gap : diagnosis.untested) stream << "Not tested: " << gap << '\n';
    return stream;
  }
};

}  // namespace defbal
