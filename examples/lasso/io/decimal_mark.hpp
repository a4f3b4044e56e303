#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "io/report.hpp"

namespace lasso::io {

/// The one decimal mark of a table. "12,5" and "0.125" show it; "1,234" does not, and is read as a
/// fraction on trust until a later cell confirms that.
class DecimalMark {
 public:
  DecimalMark(std::optional<char> given, Report& report) : mark_(given), report_(report) {}

  /// Settles the mark if `cell` shows it.
  void observe(std::string_view cell, Place place);

  /// Nothing if `cell` is no number with either mark. Fails if it contradicts an earlier cell.
  std::optional<double> read(std::string_view cell, Place place);

  /// Ends the reading. Cells still in doubt stand only if their mark is the `customary` one.
  void finish(std::optional<char> customary, bool note_doubt);

  std::optional<char> known() const { return mark_; }

 private:
  struct Witness {
    std::string cell;
    Place place;
    char mark = '.';
  };

  [[noreturn]] void refuse(const Witness& doubt) const;

  std::optional<char> mark_;
  Report& report_;
  std::optional<Witness> proof_;
  std::optional<Witness> doubt_;
  bool grouping_noted_ = false;
};

}  // namespace lasso::io
