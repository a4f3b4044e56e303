#include "output/console.hpp"

#include <unistd.h>

#include <algorithm>
#include <iostream>

#include "io/text.hpp"

namespace lasso {

Console::Console(std::string_view program)
    : program_(program), is_terminal_(isatty(STDERR_FILENO) != 0) {}

void Console::say(std::string_view message) {
  clear_progress();
  std::cerr << std::string(program_) + ": " + io::printable(message) + "\n";
}

void Console::progress(std::string_view activity, double fraction) {
  if (is_due()) show(activity, std::to_string(static_cast<int>(100 * fraction)) + "%");
}

void Console::progress_in_iterations(std::string_view activity, long iterations) {
  if (is_due()) show(activity, "iteration " + std::to_string(iterations));
}

void Console::clear_progress() {
  if (shown_ > 0) std::cerr << "\r" + std::string(shown_, ' ') + "\r";
  shown_ = 0;
}

void Console::show(std::string_view activity, const std::string& state) {
  std::string line = std::string(activity) + ": " + state;
  shown_ = std::max(shown_, line.size());
  line.resize(shown_, ' ');
  std::cerr << '\r' + line;
  next_update_ = Clock::now() + std::chrono::milliseconds(100);
}

}  // namespace lasso
