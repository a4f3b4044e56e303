// Speed and peak memory of the lasso example's readers.
//
//   reading            a generated table of 500 MB and a generated svmlight file of 100 MB
//   reading FILE...    these files

#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <chrono>
#include <concepts>
#include <cstdio>
#include <ctime>
#include <filesystem>
#include <fstream>
#include <random>
#include <stdexcept>
#include <string>
#include <variant>
#include <vector>

#include "io/dataset.hpp"

namespace {

namespace fs = std::filesystem;

struct Reading {
  double seconds = 0;
  double processor_seconds = 0;
  double data_bytes = 0;
  double added_bytes = 0;  ///< By how much the peak of resident memory rose.
};

double peak_resident_bytes() {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return 1024.0 * static_cast<double>(usage.ru_maxrss);
}

Eigen::Index bytes_of(const Eigen::MatrixXd& a) { return 8 * a.size(); }
Eigen::Index bytes_of(const Eigen::SparseMatrix<double>& a) {
  return 12 * a.nonZeros() + 4 * a.cols();
}

Reading read_here(const fs::path& path) {
  const double resident = peak_resident_bytes();
  const std::clock_t processor_start = std::clock();
  const auto start = std::chrono::steady_clock::now();
  const lasso::io::Dataset data = lasso::io::read_dataset(path.string());
  return {std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count(),
          static_cast<double>(std::clock() - processor_start) / CLOCKS_PER_SEC,
          static_cast<double>(std::visit([](const auto& a) { return bytes_of(a); }, data.features)),
          peak_resident_bytes() - resident};
}

/// A new process pays for its pages, as a user's run does, and has a peak of its own.
Reading read_in_child(const fs::path& path) {
  std::array<int, 2> ends{};
  if (pipe(ends.data()) != 0) throw std::runtime_error("cannot make a pipe");
  Reading reading;
  if (fork() == 0) {
    try {
      reading = read_here(path);
      _exit(write(ends[1], &reading, sizeof reading) < 0 ? 1 : 0);
    } catch (const std::exception& error) {
      std::fprintf(stderr, "%s\n", error.what());
      _exit(1);
    }
  }
  close(ends[1]);
  const bool received = read(ends[0], &reading, sizeof reading) == sizeof reading;
  close(ends[0]);
  wait(nullptr);
  if (!received) throw std::runtime_error("no measurement for " + path.string());
  return reading;
}

void measure(const fs::path& path, const std::string& label) {
  const double megabytes = static_cast<double>(fs::file_size(path)) / 1e6;
  std::vector<Reading> runs(megabytes < 50 ? 21 : 5);
  for (Reading& run : runs) run = read_in_child(path);
  const auto median = [&](double Reading::* field) {
    std::sort(runs.begin(), runs.end(), [&](auto& a, auto& b) { return a.*field < b.*field; });
    return runs[runs.size() / 2].*field;
  };
  const double matrix = median(&Reading::data_bytes);
  std::printf("%-20s %8.1f %10.1f %8.0f %10.0f %12.2f\n", label.c_str(), megabytes, matrix / 1e6,
              megabytes / median(&Reading::seconds),
              megabytes / median(&Reading::processor_seconds),
              median(&Reading::added_bytes) / matrix);
  std::fflush(stdout);
}

/// Normal deviates on several scales, to six significant digits as printf's %g writes them.
void append_number(std::string& line, std::mt19937_64& random, int column) {
  constexpr std::array<double, 4> scales{1, 10, 100, 1000};
  const double value = std::normal_distribution<>(0, scales[column % scales.size()])(random);
  std::array<char, 32> text{};
  char* const first = text.data();
  line.append(first,
              std::to_chars(first, first + text.size(), value, std::chars_format::general, 6).ptr);
}

void append_table_entry(std::string& line, std::mt19937_64& random, int column) {
  line += ',';
  append_number(line, random, column);
}

void append_svmlight_entry(std::string& line, std::mt19937_64& random, int column) {
  line.append(" ").append(std::to_string(1000 * column - random() % 1000)).append(":");
  append_number(line, random, column);
}

struct TemporaryFile {
  fs::path path = fs::temp_directory_path() / ("defbal-reading-" + std::to_string(getpid()));
  ~TemporaryFile() { std::remove(path.c_str()); }
};

template <std::invocable<std::string&, std::mt19937_64&, int> AppendEntry>
void measure_generated(const std::string& label, std::size_t bytes, AppendEntry append_entry) {
  const TemporaryFile file;
  std::ofstream out(file.path, std::ios::binary);
  std::mt19937_64 random(1);
  std::string line;
  for (std::size_t written = 0; written < bytes && out; written += line.size()) {
    line.clear();
    append_number(line, random, 0);
    for (int column = 1; column <= 100; ++column) append_entry(line, random, column);
    out << (line += '\n');
  }
  out.close();
  if (!out) throw std::runtime_error("cannot write " + file.path.string());
  measure(file.path, label);
}

}  // namespace

int main(int argc, char** argv) try {
  std::printf("%-20s %8s %10s %8s %10s %12s\n", "file", "MB", "matrix MB", "MB/s", "MB/cpu s",
              "peak/matrix");
  for (int i = 1; i < argc; ++i) measure(argv[i], fs::path(argv[i]).filename().string());
  if (argc == 1) {
    measure_generated("generated table", 500'000'000, append_table_entry);
    measure_generated("generated svmlight", 100'000'000, append_svmlight_entry);
  }
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
