#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cctype>
#include <cmath>
#include <fstream>
#include <limits>
#include <stdexcept>
#include <string>
#include <vector>

// Grey images in Netpbm's PGM format, as matrices from 0 for black to 1 for white.
namespace image {

/// Reads the binary form P5 or the plain form P2, with up to 16 bits for a pixel.
inline Eigen::MatrixXd read_pgm(std::istream& file, const std::string& name) {
  const auto require = [&](bool condition, const std::string& fault) {
    if (!condition) throw std::runtime_error(name + ": " + fault);
  };
  const auto number = [&](const std::string& what, int most) {
    while ((file >> std::ws).peek() == '#')
      file.ignore(std::numeric_limits<std::streamsize>::max(), '\n');
    int value = 0;
    file >> value;
    require(file && value >= 1 && value <= most,
            what + " must be a whole number from 1 to " + std::to_string(most));
    return value;
  };
  const int form = file.get() == 'P' ? file.get() : 0;
  require(form == '2' || form == '5', "not a grey PGM image, which begins with P2 or P5");
  const Eigen::Index cols = number("the width", 1'000'000);
  const Eigen::Index rows = number("the height", 1'000'000);
  const int white = number("the value of white", 65535);
  require(std::isspace(file.get()) != 0, "a space or a new line must follow the value of white");

  // The pixels are gathered as they come, so that a false header cannot claim all memory.
  std::vector<double> pixels;
  while (static_cast<Eigen::Index>(pixels.size()) / cols < rows) {
    int value = 0;
    if (form == '2') file >> value;
    if (form == '5') value = file.get();
    if (form == '5' && white > 255) value = 256 * value + file.get();
    if (!file || value < 0 || value > white) {
      require(false, "pixel " + std::to_string(pixels.size() + 1) + " is " +
                         (!file && file.eof() ? "missing" : "not between black and white"));
    }
    pixels.push_back(static_cast<double>(value) / white);
  }
  return Eigen::MatrixXd::Map(pixels.data(), cols, rows).transpose();
}

inline Eigen::MatrixXd read_pgm(const std::string& path) {
  std::ifstream file(path, std::ios::binary);
  if (!file) throw std::runtime_error("cannot open " + path);
  return read_pgm(file, path);
}

/// Writes the binary form with 8 bits, and clips what is beyond black or white.
inline void write_pgm(const std::string& path, const Eigen::MatrixXd& pixels) {
  std::ofstream file(path, std::ios::binary);
  file << "P5 " << pixels.cols() << ' ' << pixels.rows() << " 255\n";
  for (const double pixel : pixels.reshaped<Eigen::RowMajor>())
    file.put(static_cast<char>(std::lround(255 * std::clamp(pixel, 0.0, 1.0))));
  if (!file.flush()) throw std::runtime_error("cannot write " + path);
}

}  // namespace image
