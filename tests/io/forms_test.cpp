#include "reading.hpp"

namespace lasso::io::test {

TEST_CASE("a table reads the same however it was saved") {
  const std::string header = GENERATE("", "price,größe,age\n");
  const std::string clean = header + "1250.5,34.25,12\n-310.75,0.125,7\n2200,1.234,45000\n";
  const std::string semicolons = replaced(clean, ",", ";");
  const std::string european = replaced(semicolons, ".", ",");
  const std::string unended = clean.substr(0, clean.size() - 1);
  const std::vector<std::string> forms{
      clean,
      unended,
      "\xEF\xBB\xBF" + clean,
      replaced(clean, "\n", "\r\n"),
      replaced(clean, "\n", "\r"),
      replaced(clean, "7\n", "7\r\n"),
      "\n\n" + clean + "\n\n",
      replaced(clean, "7\n", "7\n   \n,,\n\n"),
      clean + ",,\n,,,,\n",
      replaced(clean, "\n", ",\n"),
      replaced(clean, ",", ", "),
      replaced(replaced(clean, ",", " ,"), "\n", " \n"),
      '"' + replaced(replaced(unended, ",", "\",\""), "\n", "\"\n\"") + '"',
      semicolons,
      european,
      replaced(european, ";", "\t"),
      replaced(european, ";", " "),
      replaced(clean, ",", "\t"),
      replaced(clean, ",", "|"),
      replaced(clean, ",", " "),
      "  " + replaced(replaced(clean, ",", "   "), "\n", " \n  "),
      "sep=;\n" + semicolons,
      "Sales report,,\n,,\n" + clean,
      "Sales report\n" + european,
      "# Exported: 2021-07-03\n# Source: a \"shop, somewhere\n" + clean,
      repeated("# a long licence\n", 500) + clean,
      "```csv\n" + clean + "```\n",
      replaced(replaced(clean, "1250.5", "1.2505E+03"), "0.125", "125e-3"),
      replaced(replaced(clean, "2200", "+2200."), "0.125", ".125"),
      replaced(clean, ",12\n", ",12.0\n"),
      replaced(clean, "-", "−"),
      replaced(clean, "-310.75", "(310.75)"),
      replaced(european, "-310,75", "310,75-"),
      replaced(replaced(clean, "1250.5", "\"1,250.5\""), "45000", "\"45,000\""),
      replaced(replaced(european, "1250", "1.250"), "45000", "45.000"),
      replaced(replaced(european, "1250", "1\u00A0250"), "45000", "45\u202F000"),
      replaced(semicolons, "45000", "45'000")};
  for (const std::string& form : forms) {
    CAPTURE(form);
    const Dataset data = parsed(form);
    CHECK(rows_of(data) == Rows{{1250.5, 34.25, 12}, {-310.75, 0.125, 7}, {2200, 1.234, 45000}});
    CHECK(data.names == (header.empty() ? Names{} : Names{"größe", "age"}));
    CHECK(data.target_name == (header.empty() ? "" : "price"));
  }
  CHECK(parsed(clean).notes.empty());
}

TEST_CASE("a cell that is not a number is named by line and column") {
  const std::string cell =
      GENERATE("", "NA", "n/a", "NaN", "inf", "-inf", "#DIV/0!", "#N/A", "5 kg", "$5", "5%", "(5",
               "(-5)", "-5-", "(5)-", "€5", "１２", "—", "1e999", "0x10", "1.2.3", "--5", "-", ".",
               "1e", "1 234", "\"1\"2", "2021-07-03");
  CAPTURE(cell);
  CHECK_THAT(refusal(cell + ",2,3\n4,6,5\n7,9,8\n"), StartsWith("line 1, column 1: "));
  CHECK_THAT(refusal("4,6,5\n1," + cell + ",3\n"), StartsWith("line 2, column 2: "));
  CHECK_THAT(refusal("y,a,b\r\n4,6,5\r\n\r\n1,2," + cell + "\r\n"),
             StartsWith("line 4, column 3: in \"b\", "));
  CHECK_THAT(refusal(repeated("1.5,2,3\n", 300) + cell + ",2,3\n"),
             StartsWith("line 301, column 1: "));
}

TEST_CASE("the message gives the cause") {
  CHECK(mentions(refusal("y,a\n1,\n"), "the cell is empty"));
  CHECK(mentions(refusal("y,a\n1,NA\n"), "\"NA\" is a missing"));
  CHECK(refusal("y,a\n1,2\n3,about 5\n") ==
        "line 3, column 2: in \"a\", \"about 5\" is not a number");
  CHECK(mentions(refusal("y,a\n1,1e999\n"), "beyond the range"));
  CHECK(mentions(refusal("y,a,remarks\n1,2,checked\n"), "--ignore 3"));
  CHECK(mentions(refusal("y,a\n1,2\u00A0\n"), "invisible character"));
  CHECK(refusal("") == "there are no rows of data");
  CHECK(refusal("y,a\n") == "line 1: there are no rows of data below the header");
  CHECK(mentions(refusal("1\n2\n"), "no feature"));
}

TEST_CASE("a ragged row is refused") {
  CHECK(refusal("1,5,3\n4,5\n") == "line 2, column 3: the row has 2 columns, but line 1 has 3");
  CHECK(refusal("y a\n1 2\n3 4 5\n6 7\n") ==
        "line 3, column 3: the row has 3 columns, but the header on line 1 has 2");
  CHECK_THAT(refusal("1,2\n3,4,6\n5,6,8\n"), StartsWith("line 2, column 3: "));
  CHECK_THAT(refusal("1\t\t3\n4\t5\t7\n"), StartsWith("line 1, column 2: the cell is empty"));
  CHECK_THAT(refusal("1 2 x\n3 4 \n", ignoring({"3"})), StartsWith("line 2, column 3: "));
  CHECK(mentions(refusal("y,a\n1,5,2,5\n"), "a comma within a cell needs quotes"));
}

TEST_CASE("quoted cells may hold separators, quotes and line ends") {
  const Dataset data =
      parsed("id,y,\"a, \"\"b\"\"\r\n(kg)\"\n\"x,1\n2\",1,2\n5\" nail,3,4\n", ignoring({"id"}));
  CHECK(data.names == Names{"a, \"b\" (kg)"});
  CHECK(rows_of(data) == Rows{{1, 2}, {3, 4}});
  CHECK(mentions(notes_of(data), "line 3: a quoted cell runs over several lines"));
}

TEST_CASE("a stray quote does not swallow rows") {
  CHECK(refusal("y,a\n1,\"2\n3,4\n") ==
        "line 2, column 2: the quote that opens here is never closed");
  CHECK_THAT(refusal("id,y,a\n\"p,1,2\n\"q\",3,4\n", ignoring({"id"})),
             StartsWith("line 2, column 1: the quote"));
}

TEST_CASE("text in an ignored column does not mislead about the separator") {
  for (const char* text : {"Sample 1\t1\t2\nSample 2\t3\t4\n", "Doe, J.;1;2\nRoe, 7;3;4\n",
                           "a b c,1,2\nd;e,3,4\n", "12:30 1 2\n12:45 3 4\n",
                           "2021-07-03 12:30,1,2\n2021-07-03 12:45,3,4\n", "#1,1,2\n#2,3,4\n"}) {
    CAPTURE(text);
    CHECK(rows_of(parsed(text, ignoring({"1"}))) == Rows{{1, 2}, {3, 4}});
  }
}

TEST_CASE("the separator can be given") {
  CHECK(rows_of(parsed("1:2\n3:4\n", with(&ReadOptions::separator, ':'))) == Rows{{1, 2}, {3, 4}});
  CHECK(rows_of(parsed("1 \t2\t3\n", with(&ReadOptions::separator, ' '))) == Rows{{1, 2, 3}});
  CHECK(mentions(refusal("1-2\n", with(&ReadOptions::separator, '-')), "cannot separate"));
}

}  // namespace lasso::io::test
