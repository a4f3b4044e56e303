#include <sstream>

#include "short/pgm.hpp"
#include "support/catch.hpp"

namespace {

Eigen::MatrixXd pgm(const std::string& bytes) {
  std::istringstream file(bytes);
  return image::read_pgm(file, "in.pgm");
}

}  // namespace

TEST_CASE("PGM images are read in each form", "[io]") {
  const Eigen::MatrixXd expected{{0.1, 0.2, 0.3}, {0.4, 0.5, 1}};
  CHECK(pgm("P2\r\n# by hand\r\n3 2\r\n10\r\n1 2 3\r\n4 5 10") == expected);
  CHECK(pgm("P5 3 #\n2 100\n\x0a\x14\x1e\x28\x32\x64") == expected);
  CHECK(pgm("P5 1 1 1000\n\x01\xf4")(0, 0) == 0.5);
}

TEST_CASE("A bad PGM image is refused with its fault", "[io]") {
  const auto [bytes, fault] = GENERATE(table<std::string, std::string>({
      {"", "in.pgm: not a grey PGM image"},
      {"P6 1 1 255\nabc", "not a grey PGM image"},
      {"P5 0 1 255\n", "the width must be"},
      {"P5 1 99999999999 255\n", "the height must be"},
      {"P5 1 1 65536\n", "the value of white must be"},
      {"P5 1 1 255ab", "must follow the value of white"},
      {"P5 1000000 1000000 255\nab", "pixel 3 is missing"},
      {"P5 1 1 256\n\x01", "pixel 1 is missing"},
      {"P2 2 1 9\n1 10", "pixel 2 is not between black and white"},
      {"P2 2 1 9\n1 x", "pixel 2 is not between black and white"},
  }));
  std::string message;
  try {
    pgm(bytes);
  } catch (const std::runtime_error& error) {
    message = error.what();
  }
  CAPTURE(bytes, message);
  CHECK(defbal::test::mentions(message, fault));
}
