#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "io/number.hpp"
#include "io/report.hpp"
#include "io/text.hpp"

namespace lasso::io {

inline std::string name_of(char mark) { return mark == '.' ? "point" : "comma"; }
inline char other_than(char mark) { return mark == '.' ? ',' : '.'; }

/// The one decimal mark of a table. "12,5" and "0.125" show it; "1,234" does not, and is read as a
/// fraction on trust until a later cell confirms that.
class DecimalMark {
 public:
  DecimalMark(std::optional<char> given, Report& report) : mark_(given), report_(report) {}

  /// Settles the mark if `cell` shows it.
  void observe(std::string_view cell, Place place) {
    if (mark_ || cell.find_first_of(".,") == cell.npos) return;
    const bool with_point = parse_number(cell, '.').has_value();
    if (with_point == parse_number(cell, ',').has_value()) return;
    mark_ = with_point ? '.' : ',';
    proof_ = Witness{std::string(cell), place, *mark_};
    if (doubt_ && doubt_->mark != *mark_) refuse(*doubt_);
  }

  /// Nothing if `cell` is no number with either mark. Fails if it contradicts an earlier cell.
  std::optional<double> read(std::string_view cell, Place place) {
    observe(cell, place);
    const char own_mark = cell.find(',') == cell.npos ? '.' : ',';
    const char mark = mark_.value_or(own_mark);
    const auto number = parse_number(cell, mark);
    if (!number) {
      if (!parse_number(cell, other_than(mark))) return std::nullopt;
      const std::string source =
          proof_ ? excerpt(proof_->cell) + " at " + describe(proof_->place) : "--decimal";
      report_.fail(place,
                   excerpt(cell) + " does not fit the decimal " + name_of(mark) + " of " + source);
    }
    if (!mark_ && cell.find(mark) != cell.npos) {
      if (!doubt_) doubt_ = Witness{std::string(cell), place, mark};
      if (doubt_->mark != mark) refuse(*doubt_);
    }
    if (number->grouped && !grouping_noted_) {
      grouping_noted_ = true;
      report_.note(place, excerpt(cell) + " and its like are read as having thousands separators");
    }
    return number->value;
  }

  /// Ends the reading. Cells still in doubt stand only if their mark is the `customary` one.
  void finish(std::optional<char> customary, bool note_doubt) {
    if (mark_ || !doubt_) return;
    if (doubt_->mark != customary) refuse(*doubt_);
    mark_ = customary;
    if (note_doubt) {
      report_.note(doubt_->place, excerpt(doubt_->cell) +
                                      " is read as a fraction; if it is in the " +
                                      "thousands, pass --decimal " + name_of(other_than(*mark_)));
    }
  }

  std::optional<char> known() const { return mark_; }

 private:
  struct Witness {
    std::string cell;
    Place place;
    char mark = '.';
  };

  [[noreturn]] void refuse(const Witness& doubt) const {
    report_.fail(doubt.place, "the " + name_of(doubt.mark) + " in " + excerpt(doubt.cell) +
                                  " may mark decimals or thousands; pass --decimal point or "
                                  "--decimal comma");
  }

  std::optional<char> mark_;
  Report& report_;
  std::optional<Witness> proof_;
  std::optional<Witness> doubt_;
  bool grouping_noted_ = false;
};

}  // namespace lasso::io
