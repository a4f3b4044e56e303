#pragma once

#include <chrono>
#include <string>
#include <string_view>

namespace lasso {

/// Standard error: messages, and on a terminal one line of progress once the work proves long.
class Console {
 public:
  explicit Console(std::string_view program);

  void say(std::string_view message);
  void progress(std::string_view activity, double fraction);
  void progress_in_iterations(std::string_view activity, long iterations);
  void clear_progress();

 private:
  using Clock = std::chrono::steady_clock;

  bool is_due() const { return is_terminal_ && Clock::now() >= next_update_; }
  void show(std::string_view activity, const std::string& state);

  std::string_view program_;
  bool is_terminal_;
  Clock::time_point next_update_ = Clock::now() + std::chrono::milliseconds(500);
  std::size_t shown_ = 0;
};

}  // namespace lasso
