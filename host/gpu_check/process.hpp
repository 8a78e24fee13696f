// Runs another program, and listens to it.
#pragma once

#include <chrono>
#include <filesystem>
#include <functional>
#include <string>
#include <vector>

namespace chainswarm {

struct Process {
  std::vector<std::string> words;      // the first is the program's path; no shell reads them
  std::vector<std::string> variables;  // NAME=VALUE, over those of this process
  std::filesystem::path folder;

  // Is given each line of its standard output or error, without the newline.
  std::function<void(const std::string& line, bool is_error)> hear;
  // Is asked a few times a second. A yes kills the process, and all that it has started.
  std::function<bool()> should_end = [] { return false; };

  struct Ending {
    int status;  // 128 and its number after a signal, as a shell has it
    bool was_killed;
  };
  // The process dies with the thread that calls this.
  [[nodiscard]] Ending run() const;
};

std::filesystem::path own_program();

// On the PATH, or else in the CUDA Toolkit. Empty if it is in neither.
std::filesystem::path find_tool(const std::string& name);

// Seconds by the calendar's clock, which all processes share.
inline double calendar_seconds() {
  return std::chrono::duration<double>(std::chrono::system_clock::now().time_since_epoch()).count();
}

}  // namespace chainswarm
