#include <concepts>

#include "reading.hpp"

namespace lasso::io::test {

namespace {

template <std::integral Unit>
std::string bytes_of(const std::basic_string<Unit>& text, bool big_endian) {
  std::string bytes;
  for (const Unit unit : text) {
    for (std::size_t i = 0; i < sizeof unit; ++i) {
      bytes += static_cast<char>(unit >> 8 * (big_endian ? sizeof unit - 1 - i : i));
    }
  }
  return bytes;
}

}  // namespace

TEST_CASE("UTF-16 and UTF-32 are decoded") {
  const bool big_endian = GENERATE(false, true);
  const std::u16string text = u"y\t温度𝛽\r\n1.5\t2\r\n3\t4\r\n";
  for (const std::string& bytes :
       {bytes_of(u'\uFEFF' + text, big_endian), bytes_of(text, big_endian),
        bytes_of(std::u32string(U"\uFEFFy,温度𝛽\n1.5,2\n3,4"), big_endian)}) {
    const Dataset data = read_dataset(Bytes{bytes});
    CHECK(data.names == Names{"温度𝛽"});
    CHECK(rows_of(data) == Rows{{1.5, 2}, {3, 4}});
  }
  const std::string sparse = bytes_of(std::u16string(u"\uFEFF1 2:3\r\n"), big_endian);
  CHECK(rows_of(read_dataset(Bytes{sparse})) == Rows{{1, 0, 3}});
}

TEST_CASE("characters and line ends may straddle the pieces of a long file") {
  // Rows of 7 units, and pieces of a power of two: in 7 pieces, every cut occurs.
  std::u16string text = u"\uFEFF";
  for (int row = 0; row < 40'000; ++row) text += u"𝛽,1,2\n";
  const std::string bytes = bytes_of(text, false);
  CHECK(rows_of(read_dataset(Bytes{bytes}, ignoring({"1"}))) == Rows(40'000, {1, 2}));
  CHECK_THAT(refusal(repeated("1,2\r\n", 70'000) + "1,x"), StartsWith("line 70001, column 2: "));
}

TEST_CASE("broken UTF-16 is refused with its line") {
  const std::string good = bytes_of(std::u16string(u"\uFEFF1,2\n3,4\n"), false);
  for (const std::string& bytes : {good + '5', good + "\x01\xDC\x35\x01"}) {
    CHECK(failure_of([&] { read_dataset(Bytes{bytes}); }) == "input: line 3: not valid UTF-16LE");
  }
}

TEST_CASE("names in a legacy code page become UTF-8") {
  const Dataset western = parsed(
      "\x80;gr\xF6\xDF"
      "e\n1\xA0"
      "200,5;2\n",
      with(&ReadOptions::target, "€"));
  CHECK(western.names == Names{"größe"});
  CHECK(rows_of(western) == Rows{{1200.5, 2}});
  CHECK(mentions(notes_of(western), "pass --encoding"));

  const Dataset cyrillic = parsed("y,\xE2\xE5\xF1\n1,2\n", with(&ReadOptions::encoding, "cp1251"));
  CHECK(cyrillic.names == Names{"вес"});
  CHECK(cyrillic.notes.empty());
  CHECK(mentions(refusal("1,2\n", with(&ReadOptions::encoding, "no-such")), "unknown encoding"));
}

TEST_CASE("names and messages hold only printable UTF-8") {
  CHECK(parsed("y,a\x1B[0m,\xC0\xAF,\xED\xA0\x80,b\xEF\xBF\xBF\n1,2,4,3,5\n").names ==
        Names{"a [0m", "À¯", "í €", "b"});
  CHECK(mentions(refusal("1,2\n3,x" + repeated("é", 100) + '\n'),
                 "\"x" + repeated("é", 19) + "...\""));
}

TEST_CASE("what is not text is called by its name") {
  CHECK(mentions(refusal("PK\x03\x04rest"), "save it as CSV"));
  CHECK(mentions(refusal("\x1F\x8B\x08"), "gzip"));
  CHECK_THAT(refusal(std::string("1,2\n3,4") + '\0' + "5\n"), StartsWith("line 2: a zero byte"));
}

}  // namespace lasso::io::test
