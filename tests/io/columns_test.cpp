#include "reading.hpp"

namespace lasso::io::test {

TEST_CASE("columns are chosen by name or by number") {
  const std::string text = "id,a,Price,w,b,remarks\nx1,1,10,2,3,\nx2,4,20,0,5,see above\n";
  const auto [target, weights, ignore] =
      GENERATE(table<std::string, std::string, Names>({{"Price", "w", {"id", "remarks"}},
                                                       {"3", "4", {"1", "6"}},
                                                       {"price", "W", {"6", "ID", "1"}}}));
  ReadOptions options = ignoring(ignore);
  options.target = target;
  options.weights = weights;
  const Dataset data = parsed(text, options);
  CHECK(rows_of(data) == Rows{{10, 1, 3}, {20, 4, 5}});
  CHECK(data.weights == Eigen::Vector2d(2, 0));
  CHECK(data.names == Names{"a", "b"});
  CHECK(data.target_name == "Price");
  CHECK(data.schema.roles == std::vector{Role::ignored, Role::feature, Role::target, Role::weight,
                                         Role::feature, Role::ignored});
}

TEST_CASE("the default target is the first column without another role") {
  CHECK(parsed("id,w,y,a\np,1,2,4\n", with(&ReadOptions::weights, "w", ignoring({"id"})))
            .target_name == "y");
}

TEST_CASE("a name wins over a number, with a note") {
  const Dataset data =
      parsed("y,3,1\n5,6,8\n", with(&ReadOptions::target, "1", with(&ReadOptions::header, true)));
  CHECK(rows_of(data) == Rows{{8, 5, 6}});
  CHECK(mentions(notes_of(data), "column 3: --target \"1\" is taken as this column's name"));
}

TEST_CASE("a choice of columns that cannot be met is refused") {
  const auto target = [](const char* given) { return with(&ReadOptions::target, given); };
  CHECK(mentions(refusal("y,a\n1,2\n", target("z")), "the names are \"y\", \"a\""));
  CHECK(mentions(refusal("1,2\n", target("y")), "no header"));
  for (const char* number : {"0", "3", "99999999999999999999999"}) {
    CHECK(mentions(refusal("1,2\n", target(number)), "numbered 1 to 2"));
  }
  CHECK(refusal("y,a,a\n1,2,4\n", target("a")) == "line 1: columns 2 and 3 are both named \"a\"");
  CHECK(mentions(refusal("y,a,b\n1,2,4\n", with(&ReadOptions::weights, "1", target("y"))),
                 "more than one of"));
  CHECK(mentions(refusal("y,a\n1,2\n", ignoring({"a"})), "no feature"));
  CHECK_THAT(refusal("y,,a\n1,2,4\n"),
             StartsWith("line 1, column 2: the column has values but no name"));
}

TEST_CASE("weights are not negative, and not all zero") {
  const ReadOptions options = with(&ReadOptions::weights, "w");
  CHECK(refusal("y,w,a\n1,1,2\n3,-1,4\n", options) == "line 3, column 2: the weight is negative");
  CHECK(refusal("y,w,a\n1,0,2\n", options) == "all weights are zero");
}

}  // namespace lasso::io::test
