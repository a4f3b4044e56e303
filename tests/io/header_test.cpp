#include "reading.hpp"

namespace lasso::io::test {

TEST_CASE("lines above the header are skipped with a note") {
  for (const std::string above :
       {"Report\n", "Values,,\n", ",Inputs,\n", "Rows,2\nYear,2021\n", "Report, final, v2\n\n"}) {
    CAPTURE(above);
    const Dataset data = parsed(above + "y,a,b\n1,2,4\n5,6,8\n7,1,1\n");
    CHECK(data.names == Names{"a", "b"});
    CHECK(data.response.size() == 3);
    CHECK(mentions(notes_of(data), "line 1: skipped"));
  }
  CHECK(parsed("A title of several words\ny a\n1 2\n").names == Names{"a"});
}

TEST_CASE("a line below the header is never dropped") {
  CHECK(mentions(refusal("y,a\n$,kg\n1,2\n"), "if this line holds units"));
  CHECK_THAT(refusal("y,a\nNA,NA\n1,2\n"), StartsWith("line 2, column 1: "));
  CHECK_THAT(refusal("y,a\n1,2\ny,a\n3,4\n"), StartsWith("line 3, column 1: "));
}

TEST_CASE("rows of numbers above a second header are not taken for titles") {
  for (const std::string above : {"y,a,b\n1,NA,2\n\n", "1,,3\n", "1,2\n\n"}) {
    CAPTURE(above);
    CHECK_THAT(refusal(above + "y,a,b\n1,5,3\n4,5,7\n"), StartsWith("line "));
  }
}

TEST_CASE("a spoiled first row is neither header nor title") {
  for (const std::string first : {"NA,NA", "1 kg,2 kg", "1.5 2", "7"}) {
    CAPTURE(first);
    CHECK_THAT(refusal(first + "\n3,4\n5,6\n7,8\n"), StartsWith("line "));
  }
}

TEST_CASE("a header with numbers for names is not read as data") {
  const std::string spectra = "octane,900,902,910\n85,0.5,0.6,0.7\n88,0.4,0.3,0.2\n";
  CHECK(parsed(spectra, with(&ReadOptions::header, true)).names == Names{"900", "902", "910"});
  CHECK(parsed(spectra, with(&ReadOptions::target, "octane")).response.size() == 2);

  const std::string pandas = "0,1,2\n" + repeated("0.5,7,2\n", 5);
  CHECK(mentions(refusal(pandas), "--header yes or --header no"));
  CHECK(parsed(pandas, with(&ReadOptions::header, true)).response.size() == 5);
  CHECK(parsed(pandas, with(&ReadOptions::header, false)).response.size() == 6);
  CHECK(mentions(refusal("land,2000,2005,2010,2015,2020\nx,1,5,2,7,3\n", ignoring({"1"})),
                 "--header yes"));
  CHECK(mentions(notes_of(parsed("1,2,3\n4,6,5\n")), "line 1: read as data"));
  CHECK(parsed("1,2,3\n4,5,6\n").notes.empty());
}

TEST_CASE("words and numbers above numbers are the header, with a note") {
  const auto [header, names] = GENERATE(table<std::string, Names>(
      {{"yield,dose,2024,pH", {"dose", "2024", "pH"}},
       {"octane,900,902,904", {"900", "902", "904"}},
       {"Spectra\n900.5,902.5,904.5,octane", {"902.5", "904.5", "octane"}}}));
  const Dataset data = parsed(header + "\n85,0.5,0.6,0.7\n88,0.4,0.3,0.2\n");
  CHECK(data.names == names);
  CHECK(rows_of(data) == Rows{{85, 0.5, 0.6, 0.7}, {88, 0.4, 0.3, 0.2}});
  CHECK(mentions(notes_of(data), "read as the header"));
}

TEST_CASE("a first row with a gap or a damaged number is not a header") {
  for (const std::string first :
       {"1.5,NA,3", "1.5,2..0,3", "1.5,,3", "1.5,missing,x", "1.5,−2x,3"}) {
    CAPTURE(first);
    CHECK_THAT(refusal(first + "\n4,6,5\n7,9,8\n"), StartsWith("line 1, column 2: "));
  }
  CHECK_THAT(refusal("1,x\n2,3\n4,x\n5,6\n"), StartsWith("line 1, column 2: "));
}

TEST_CASE("names may look like missing values or comments") {
  CHECK(parsed("y,Na,inf\n1,2,4\n").names == Names{"Na", "inf"});
  CHECK(parsed("#,y,a\n1,2,4\n", ignoring({"#"})).names == Names{"a"});
}

TEST_CASE("the headers of R, pandas and NumPy") {
  for (const char* text : {"\"\",\"y\",\"a\"\n\"1\",5,6\n\"2\",7,8\n",
                           "\"y\" \"a\"\n\"1\" 5 6\n\"2\" 7 8\n", ",y,a\n0,5,6\n1,7,8\n",
                           "# y,a\n5,6\n7,8\n", "# y a\n5 6\n7 8\n", ",y,,a\n,5,,6\n,7,,8\n"}) {
    CAPTURE(text);
    const Dataset data = parsed(text);
    CHECK(rows_of(data) == Rows{{5, 6}, {7, 8}});
    CHECK(data.names == Names{"a"});
    CHECK(!data.notes.empty());
  }
}

TEST_CASE("what is legal but suspicious gets a note") {
  CHECK(mentions(notes_of(parsed("1,2\n# 3,4\n5,6\n")), "line 2: skipped 1 comment line"));
  CHECK(mentions(notes_of(parsed("1,2,\n3,4,\n")), "ends in a separator; read as 2 columns"));
  CHECK(mentions(notes_of(parsed("id,y,a\np,1,2\nq,3,4\nTotal,4,6\n", ignoring({"id"}))),
                 "line 4: read as data"));
}

}  // namespace lasso::io::test
