#include "reading.hpp"

namespace lasso::io::test {

namespace {

const ReadOptions coding_text = with(&ReadOptions::text_is_categorical, true);
const std::string regions =
    "y,region,a\n1.5,west,2.5\n3.5,north,4.5\n5.5,south,6.5\n7.5,north,8.5\n";

}  // namespace

TEST_CASE("categories read as the file coded by hand") {
  const Dataset by_hand = parsed(
      "y,region=north,region=south,region=west,a\n"
      "1.5,0,0,1,2.5\n3.5,1,0,0,4.5\n5.5,0,1,0,6.5\n7.5,1,0,0,8.5\n");
  for (const std::string& form :
       {regions, replaced(replaced(regions, ",", ";"), ".", ","), replaced(regions, ",", " "),
        replaced(regions, "7.5,north", "7.5,\" north\u00A0\"")}) {
    for (const ReadOptions& options :
         {coding_text, with(&ReadOptions::categorical, Names{"Region"})}) {
      CAPTURE(form);
      const Dataset data = parsed(form, options);
      CHECK(rows_of(data) == rows_of(by_hand));
      CHECK(data.names == by_hand.names);
    }
  }
}

TEST_CASE("numbers are categories only if their column is named") {
  const std::string text = "1,10,Zone 1\n2,07,Zone 2\n4,10,none\n";
  CHECK(parsed(text, coding_text).names ==
        Names{"column 2", "column 3=Zone 1", "column 3=Zone 2", "column 3=none"});
  CHECK(rows_of(parsed(text, with(&ReadOptions::categorical, Names{"2"}, coding_text))) ==
        Rows{{1, 0, 1, 1, 0, 0}, {2, 1, 0, 0, 1, 0}, {4, 0, 1, 0, 0, 1}});
  CHECK_THAT(refusal("y,a\n1,2\n3,oops\n5,6\n", coding_text), StartsWith("line 3, column 2: "));
  CHECK(mentions(refusal("y,a\n1,5 kg\n3,6 kg\n", coding_text), "--categorical 2"));
}

TEST_CASE("levels that differ only in letter case get a note") {
  CHECK(mentions(notes_of(parsed(regions + "1,North,2\n", coding_text)), "\"north\" also occurs"));
  CHECK(parsed(regions, coding_text).notes.empty());
}

TEST_CASE("levels that differ only in how an accent is encoded get a note") {
  const auto notes = [](const std::string& first, const std::string& second) {
    return notes_of(parsed("y,town\n1," + first + "\n2," + second + "\n", coding_text));
  };
  CHECK(mentions(notes("Orl\u00E9ans", "Orle\u0301ans"), "a combining and a composed accent"));
  CHECK(mentions(notes("\u0439\u043E\u0434", "\u0438\u0306\u043E\u0434"), "composed accent"));
  CHECK(notes("Orle\u0301ans", "Orleans").empty());
  CHECK(notes("Orle\u0301ans", "N\u00EEmes").empty());
  CHECK(notes("\u00E9", "\u00E8").empty());
}

TEST_CASE("text is refused with its remedies, which never include ignoring the target") {
  CHECK(
      mentions(refusal(regions), "--categorical 2 if the column holds categories, or --ignore 2"));
  for (const ReadOptions& options : {ReadOptions{}, coding_text}) {
    CHECK(refusal("sold,a\nyes,1\nno,2\n", options) ==
          "line 2, column 1: in \"sold\", \"yes\" is not a number; pass --family logistic if "
          "the target has two classes, or choose another column with --target");
  }
  CHECK(mentions(refusal(",,a\np,1,2\n"), "pass --target 2"));
  CHECK(refusal("a,b\np,q\n", with(&ReadOptions::categorical, Names{"a", "b"})) ==
        "no column is left to be the target");
  CHECK(mentions(refusal("1 1:2\n", coding_text), "no columns for"));
}

TEST_CASE("many levels take one entry for each row") {
  std::string text = "y,a,town,b\n";
  for (int row = 0; row < 20'000; ++row) {
    text += "1," + std::to_string(row % 2) + ",t" + std::to_string(1000 + 7 * row % 1000) + ",2\n";
  }
  const Dataset data = read_dataset(Bytes{text}, coding_text);
  const auto& A = std::get<Eigen::SparseMatrix<double>>(data.features);
  REQUIRE(A.cols() == 1002);
  CHECK(A.nonZeros() == 50'000);
  int matches = 0;
  for (int row = 0; row < 20'000; ++row) {
    matches += A.coeff(row, 0) == row % 2 && A.coeff(row, 1 + 7 * row % 1000) == 1 &&
               A.coeff(row, 1001) == 2;
  }
  CHECK(matches == 20'000);
}

TEST_CASE("levels that differ only in stray punctuation get a note") {
  CHECK(mentions(notes_of(parsed(regions + "1,west.,2\n", coding_text)), "\"west.\" also occurs"));
  CHECK(parsed("y,grade\n1,A\n2,A+\n3,A-\n", coding_text).notes.empty());
}

TEST_CASE("an identifier is refused") {
  std::string text = "y,id\n";
  for (int row = 0; row < 2000; ++row) text += "1,p" + std::to_string(row) + '\n';
  CHECK(mentions(refusal(text, coding_text), "is an identifier"));
  CHECK(refusal(text.substr(0, text.find("1,p20")), coding_text) ==
        "line 1, column 2: \"id\" has 20 levels in 20 rows, so it is an identifier and not a "
        "category; pass --ignore 2");
}

TEST_CASE("rows to predict on get the coding of the training file") {
  const Dataset training = parsed(regions, coding_text);
  const auto read = [&](const char* text) {
    return read_for_prediction(Bytes{text}, training, with(&ReadOptions::drop_incomplete, true));
  };
  for (const char* text :
       {"a,region\n1,south\n2,west\n", "south,1\nwest,2\n", "y,region,a\n,south,1\nNA,west,2\n"}) {
    CAPTURE(text);
    CHECK(rows_of(read(text)) == Rows{{0, 1, 0, 1}, {0, 0, 1, 2}});
    CHECK(read(text).names == training.names);
  }
  CHECK(mentions(failure_of([&] { read("a,region\n1,west\n2,east\n"); }),
                 "line 3, column 2: in \"region\", the level \"east\""));
  CHECK(
      mentions(failure_of([&] { read("a,region\n1,west\n2,\n"); }), "every row gets a prediction"));
  CHECK(mentions(failure_of([&] { read("0 1:2\n"); }), "give a table"));
}

TEST_CASE("a lone column of categories loses no row and is not split") {
  for (const std::string header : {"", "zone\n"}) {
    const Dataset training =
        parsed((header.empty() ? "" : "y," + header) + "1,Zone 1\n3,Zone 2\n", coding_text);
    CHECK(rows_of(read_for_prediction(Bytes{header + "Zone 2\nZone 1\n"}, training)) ==
          Rows{{0, 1}, {1, 0}});
  }
}

TEST_CASE("incomplete rows are refused, or left out with their levels") {
  const std::string text =
      "y,region,a,remarks\n1,north,2,\n3,east,NA,\n4,south,5,NA\n,north,6,\n7,,8,\n";
  const ReadOptions options = with(&ReadOptions::ignore, Names{"remarks"}, coding_text);
  CHECK_THAT(refusal(text, options), StartsWith("line 3, column 3: "));
  CHECK(mentions(refusal(text, options), "--drop-incomplete"));

  const ReadOptions dropping = with(&ReadOptions::drop_incomplete, true, options);
  const Dataset data = parsed(text, dropping);
  CHECK(rows_of(data) == Rows{{1, 1, 0, 2}, {4, 0, 1, 5}});
  CHECK(mentions(notes_of(data), "left out 3 rows with a missing value, the first on line 3"));
  CHECK_THAT(refusal(text + "NA,north,2..0,\n", dropping), StartsWith("line 7, column 3: "));
  CHECK(mentions(refusal("y,a,remarks\n1,NA,x\n", dropping), "every row has a missing value"));
}

}  // namespace lasso::io::test
