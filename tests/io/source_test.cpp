#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <filesystem>
#include <fstream>

#include "reading.hpp"

namespace lasso::io::test {

namespace {

struct TemporaryFile {
  explicit TemporaryFile(const std::string& content) {
    std::ofstream(path, std::ios::binary) << content;
  }
  ~TemporaryFile() { std::remove(path.c_str()); }

  std::string path = std::filesystem::temp_directory_path() /
                     ("données (copy) " + std::to_string(getpid()) + ".CSV");
};

/// Reads the file as standard input, through a pipe.
Dataset read_piped(const TemporaryFile& file, const ReadOptions& options) {
  struct Redirection {
    std::FILE* pipe;
    int original = dup(STDIN_FILENO);
    ~Redirection() {
      dup2(original, STDIN_FILENO);
      close(original);
      std::clearerr(stdin);
      pclose(pipe);
    }
  } redirection{popen(("cat '" + file.path + '\'').c_str(), "r")};
  dup2(fileno(redirection.pipe), STDIN_FILENO);
  return read_dataset("-", options);
}

ReadOptions limited(std::size_t Limits::* limit, std::size_t value) {
  ReadOptions options;
  options.limits.*limit = value;
  return options;
}

}  // namespace

TEST_CASE("a long file reads the same from a path and from a pipe") {
  // Rows that grow or shrink halfway defeat the estimate of their number.
  const bool long_first = GENERATE(false, true);
  std::string text;
  Rows expected;
  for (int row = 0; row < 40'000; ++row) {
    const std::string padding((row < 20'000) == long_first ? 100 : 0, ' ');
    text += std::to_string(row) + ",0.5," + padding + std::to_string(-row) + '\n';
    expected.push_back({1.0 * row, 0.5, -1.0 * row});
  }
  const TemporaryFile file(text);
  std::vector<double> fractions;
  ReadOptions options;
  options.progress = [&](double fraction) { fractions.push_back(fraction); };

  CHECK((rows_of(read_piped(file, options)) == expected));
  CHECK(fractions.empty());
  CHECK((rows_of(read_dataset(file.path, options)) == expected));
  REQUIRE(fractions.size() >= 3);
  CHECK(std::is_sorted(fractions.begin(), fractions.end()));
  CHECK(fractions.back() == 1);
}

TEST_CASE("a row may be longer than a piece of the file") {
  const Dataset data = parsed(repeated(repeated("1.5,", 40'000) + "7\n", 6));
  const auto& matrix = std::get<Eigen::MatrixXd>(data.features);
  CHECK(matrix.cols() == 40'000);
  CHECK(matrix.sum() == 6 * (39'999 * 1.5 + 7));
}

TEST_CASE("a path that cannot be read is named") {
  CHECK_THAT(failure_of([] { read_dataset("no/such.csv"); }),
             StartsWith("no/such.csv: cannot be opened"));
  CHECK_THAT(failure_of([] { read_dataset("."); }), StartsWith(".: cannot be read"));
}

TEST_CASE("a file beyond the size limit is refused unread, and a pipe when it gets there") {
  const TemporaryFile file("1,2\n3,4\n");
  CHECK(failure_of([&] { read_piped(file, limited(&Limits::file_bytes, 7)); }) ==
        "standard input: larger than the limit of 7 bytes");
  CHECK(read_dataset(file.path, limited(&Limits::file_bytes, 8)).response.size() == 2);
  std::filesystem::resize_file(file.path, 1000);  // Zero bytes, which reading would refuse.
  CHECK(mentions(failure_of([&] { read_dataset(file.path, limited(&Limits::file_bytes, 999)); }),
                 "limit of 999 bytes"));
}

TEST_CASE("the other limits") {
  CHECK(refusal("1,2\n30,4\n", limited(&Limits::line_bytes, 3)) ==
        "line 2: longer than the limit of 3 bytes");
  CHECK(mentions(refusal("1,\"" + repeated("2\n", 50), limited(&Limits::line_bytes, 20)),
                 "line 1: longer than"));
  CHECK(refusal("1,2,4\n", limited(&Limits::columns, 2)) ==
        "line 1: more than the limit of 2 columns");
  CHECK(refusal("1,2\n3,4\n5,6\n", limited(&Limits::values, 4)) ==
        "line 3: more than the limit of 4 numbers");
  CHECK(refusal("1 1:2\n3 1:4\n5 1:6\n", limited(&Limits::values, 4)) ==
        "line 3: more than the limit of 4 numbers");
  CHECK(mentions(refusal("1 1000000000000:1\n"), "above the limit of 50000000"));
}

}  // namespace lasso::io::test
