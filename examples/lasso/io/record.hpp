#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "io/lines.hpp"
#include "io/read_options.hpp"
#include "io/report.hpp"

namespace lasso::io {

/// Whether a line of a table is a comment or a Markdown code fence. "#,y,x" and "#N/A,1" are not.
bool is_comment(std::string_view line, char separator);

/// One row of a table, split into trimmed cells by the quoting rules of RFC 4180.
class Record {
 public:
  /// The separator ' ' is any run of blanks.
  Record(char separator, const Limits& limits, const Report& report)
      : separator_(separator), limits_(limits), report_(report) {}

  /// Splits the line that `lines` returned last, and takes more while a quote is open.
  void read(std::string_view line, Lines& lines) { split(line, lines.number(), &lines); }

  /// Splits one line on trial: a quote that is left open ends with it.
  void read_alone(std::string_view line, std::size_t number) { split(line, number, nullptr); }

  std::string_view operator[](std::size_t column) const;
  std::size_t size() const { return ends_.size(); }

  /// The number of cells up to the last that is not empty: 0 for a blank row.
  std::size_t width() const;

  std::size_t line() const { return line_; }
  bool starts_quoted() const { return starts_quoted_; }

 private:
  void split(std::string_view rest, std::size_t number, Lines* lines);
  void take_quoted(std::string_view& rest, Lines* lines);
  std::string_view take_unquoted(std::string_view& rest) const;

  char separator_;
  const Limits& limits_;
  const Report& report_;
  std::string text_;  ///< All cells, end to end.
  std::vector<std::size_t> ends_;
  std::size_t line_ = 0;
  bool starts_quoted_ = false;
};

}  // namespace lasso::io
