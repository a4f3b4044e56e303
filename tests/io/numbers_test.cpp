#include <bit>
#include <cstdint>
#include <cstdlib>
#include <random>

#include "reading.hpp"

namespace lasso::io::test {

TEST_CASE("every number has the bits that strtod gives") {
  std::mt19937_64 random(1);
  const auto digits = [&](std::uint64_t count) {
    std::string text;
    while (count-- > 0) text += static_cast<char>('0' + random() % 10);
    return text;
  };
  Names cells{"0.5",
              "-0",
              "-0.0",
              "9007199254740993",
              "4.9e-324",
              "1.7976931348623157e308",
              "999999999999999",
              "-.5"};
  while (cells.size() < 40'000) {
    std::string cell = (random() % 2 == 0 ? "-" : "") + digits(1 + random() % 12);
    if (random() % 4 != 0) cell += '.' + digits(1 + random() % 12);
    if (random() % 8 == 0) cell += (random() % 2 == 0 ? "e-" : "E+") + digits(2);
    cells.push_back(cell);
  }
  const std::size_t width = GENERATE(2, 100);
  std::string text;
  for (std::size_t i = 0; i < cells.size(); ++i)
    text += cells[i] + ((i + 1) % width == 0 ? '\n' : ';');

  for (const std::string& form : {text, replaced(text, ".", ",")}) {
    const Rows rows = rows_of(read_dataset(Bytes{form}));
    REQUIRE(rows.size() == cells.size() / width);
    Names wrong;
    for (std::size_t i = 0; i < cells.size(); ++i) {
      const auto expected = std::bit_cast<std::uint64_t>(std::strtod(cells[i].c_str(), nullptr));
      if (std::bit_cast<std::uint64_t>(rows[i / width][i % width]) != expected)
        wrong.push_back(cells[i]);
    }
    CAPTURE(wrong);
    CHECK(wrong.empty());
  }
}

TEST_CASE("a mark that may be for thousands is settled by another cell") {
  CHECK(rows_of(parsed("1,234;5\n0,5;6\n")) == Rows{{1.234, 5}, {0.5, 6}});
  const Dataset grouped = parsed("1,234;5\n0.5;6\n");
  CHECK(rows_of(grouped) == Rows{{1234, 5}, {0.5, 6}});
  CHECK(mentions(notes_of(grouped), "line 1, column 1: \"1,234\" and its like"));
  CHECK(rows_of(parsed(repeated("1,234;5\n", 300) + "0,5;6\n")).front()[0] == 1.234);
}

TEST_CASE("a mark that nothing settles is refused, unless custom is clear") {
  for (const char* text :
       {"5;1,234\n", "5;1.234\n", "5\t1,234\n", "5,\"1,234\"\n", "5\t1.234\t1,234\n"}) {
    CAPTURE(text);
    CHECK_THAT(refusal(text), StartsWith("line 1, column 2: "));
    CHECK(mentions(refusal(text), "pass --decimal"));
  }
  CHECK_THAT(refusal(repeated("1,234;5\n", 300) + "0.5;6\n"),
             StartsWith("line 1, column 1: the comma"));
  CHECK(rows_of(parsed("5;1,234\n", with(&ReadOptions::decimal_mark, ','))) == Rows{{5, 1.234}});
  CHECK(rows_of(parsed("5;1,234\n", with(&ReadOptions::decimal_mark, '.'))) == Rows{{5, 1234}});
  CHECK(rows_of(parsed("5,1.234\n")) == Rows{{5, 1.234}});
  CHECK(mentions(notes_of(parsed("5\t1.234\n")), "is read as a fraction"));
}

TEST_CASE("a table has one decimal mark") {
  CHECK(refusal("1,5;2\n3;4.5\n") ==
        "line 2, column 2: \"4.5\" does not fit the decimal comma of \"1,5\" at line 1, column 1");
  CHECK(rows_of(parsed("\"1,5\",2\n3,4\n")) == Rows{{1.5, 2}, {3, 4}});
  CHECK(rows_of(parsed("1.5;2,5;3\n", ignoring({"1"}))) == Rows{{2.5, 3}});
}

}  // namespace lasso::io::test
