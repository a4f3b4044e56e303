// The `lasso` program; docs/lasso-tool.md is its manual.

#include <csignal>
#include <exception>
#include <new>

#include "flags/combinations.hpp"
#include "flags/command_line.hpp"
#include "output/destinations.hpp"
#include "work/run.hpp"

int main(int argc, char** argv) {
  constexpr int success = 0, not_converged = 1, bad_input = 2;
  // A closed pipe must not end the program between writing a file and renaming it.
  std::signal(SIGPIPE, SIG_IGN);

  lasso::Console console("lasso");
  try {
    const std::optional<lasso::Request> parsed = lasso::parse_command_line(argc, argv);
    if (!parsed) return success;
    const lasso::Request request = lasso::settled(*parsed);
    lasso::Destinations destinations(request);
    const lasso::Findings findings = lasso::run(request, console);
    destinations.deliver(findings, console);
    return findings.status == defbal::Status::converged ? success : not_converged;
  } catch (const std::bad_alloc&) {
    console.say("there is not enough memory for this problem");
  } catch (const std::exception& error) {
    console.say(error.what());
  }
  return bad_input;
}
