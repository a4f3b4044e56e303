#include "reading.hpp"

namespace lasso::io::test {

namespace {

Dataset to_predict(const std::string& text, const Dataset& training) {
  return read_for_prediction(Bytes{text}, training);
}

std::string mismatch(const std::string& text, const Dataset& training) {
  return failure_of([&] { to_predict(text, training); });
}

}  // namespace

TEST_CASE("columns to predict on are matched by name") {
  const Dataset training = parsed("y,a,b\n1,2,4\n");
  for (const char* text :
       {"a,b\n5,6\n", "b,a\n6,5\n", "y,a,b\n,5,6\n", "B;remarks;A ;y\n6;new;5;NA\n"}) {
    CAPTURE(text);
    const Dataset data = to_predict(text, training);
    CHECK(rows_of(data) == Rows{{5, 6}});
    CHECK(data.names == training.names);
  }
  CHECK(mismatch("a,c\n5,6\n", training) ==
        "input: line 1: no column is named \"b\", a feature of the model");
  CHECK(mentions(mismatch("a,b,b\n5,6,8\n", training), "both named \"b\""));
  CHECK(mentions(mismatch("a,b\n5,\n7,8\n", training), "line 2, column 2"));
}

TEST_CASE("repeated names match only in their old places") {
  const Dataset training = parsed("y,g,h,g\n1,2,4,3\n");
  CHECK(rows_of(to_predict("g,h,g\n5,6,8\n", training)) == Rows{{5, 6, 8}});
  CHECK(mentions(mismatch("h,g,g\n5,6,8\n", training), "both named"));
  CHECK(mentions(mismatch("h,g\n5,6\n", training), "several features named"));
}

TEST_CASE("numbers that were names in training are a header again") {
  const Dataset training = parsed("y,900,902,910\n1,2,4,3\n", with(&ReadOptions::target, "y"));
  CHECK(rows_of(to_predict("910,900,902\n8,5,6\n", training)) == Rows{{5, 6, 8}});
  const Dataset two_names = to_predict("902,900\n6,5\n", parsed("y,900,902\n1,2,4\n"));
  CHECK(rows_of(two_names) == Rows{{5, 6}});
  CHECK(mentions(notes_of(two_names), "line 1: read as the header"));
}

TEST_CASE("without names, columns are matched by position") {
  ReadOptions options = ignoring({"1"});
  options.target = "3";
  options.weights = "5";
  const Dataset training = parsed("p,1,2,4,1\n", options);
  for (const char* text : {"q,5,?,6,1\n", "q,5,6,1\n", "q,5,6\n", "5,6\n", "a,b\n5,6\n"}) {
    CAPTURE(text);
    CHECK(rows_of(to_predict(text, training)) == Rows{{5, 6}});
  }
  CHECK(mentions(notes_of(to_predict("q,5,6\n", training)), "matched by position"));
  CHECK(mentions(mismatch("5\n", training), "found 1 column, but the model has 2 features"));
}

TEST_CASE("the training file's decimal mark settles a doubt") {
  const Dataset training = parsed("y;a\n1,5;2\n");
  CHECK(rows_of(to_predict("a\n1,234\n", training)) == Rows{{1.234}});
  CHECK(rows_of(to_predict("1,5\n2,5\n", training)) == Rows{{1.5}, {2.5}});
  CHECK(mentions(mismatch("a\n1.234\n", training), "--decimal"));
}

TEST_CASE("a gap in a single column would shift the predictions") {
  const Dataset training = parsed("y,a\n1,2\n");
  CHECK(mentions(notes_of(to_predict("a\n5\n\n6\n", training)), "line 3: skipped"));
  CHECK(to_predict("a\n5\n6\n\n", training).notes.empty());
}

TEST_CASE("svmlight to predict on keeps the training file's base and width") {
  const Dataset one_based = parsed("1 1:2 3:4\n");
  CHECK(rows_of(to_predict("0 2:5\n1:6\n? 3:7\n", one_based)) ==
        Rows{{0, 5, 0}, {6, 0, 0}, {0, 0, 7}});
  CHECK(mentions(mismatch("0 0:5\n", one_based), "line 1, column 2: index 0"));
  const Dataset wider = to_predict("0 3:5 4:6\n", one_based);
  CHECK(rows_of(wider) == Rows{{0, 0, 5}});
  CHECK(mentions(notes_of(wider), "line 1, column 3: features beyond"));
  CHECK(rows_of(to_predict("0 1:5\n", parsed("1 0:2 2:4\n"))) == Rows{{0, 5, 0}});
}

TEST_CASE("the two formats can be mixed") {
  CHECK(rows_of(to_predict("0,5,6\n", parsed("1 2:4\n"))) == Rows{{5, 6}});
  CHECK(rows_of(to_predict("0 2:5\n", parsed("1,2,4\n"))) == Rows{{0, 5}});
  CHECK(mentions(mismatch("0 3:5\n", parsed("1,2,4\n")), "the model has 2 features"));
}

}  // namespace lasso::io::test
