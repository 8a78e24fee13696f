#include "host/gpu_check/process.hpp"

#include <fcntl.h>
#include <poll.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstring>

#include "host/base/errors.hpp"
#include "host/base/text.hpp"

namespace chainswarm {
namespace {

// One stream of the child's.
class Pipe {
 public:
  Pipe() {
    if (pipe2(ends_.data(), O_CLOEXEC) != 0)
      throw Failure("cannot make a pipe: {}.", std::strerror(errno));
    fcntl(ends_[0], F_SETFL, O_NONBLOCK);
  }
  Pipe(const Pipe&) = delete;
  Pipe& operator=(const Pipe&) = delete;
  ~Pipe() { std::ranges::for_each(ends_, close); }

  [[nodiscard]] int reading_end() const { return ends_[0]; }
  [[nodiscard]] int writing_end() const { return ends_[1]; }

  // Those that have come whole; and at the end, also one with no newline.
  std::vector<std::string> take_lines(bool is_last) {
    std::array<char, 65536> bytes{};
    if (const ssize_t count = read(ends_[0], bytes.data(), bytes.size()); count > 0)
      rest_.append(bytes.data(), count);
    if (is_last && !rest_.empty() && !rest_.ends_with('\n')) rest_ += '\n';
    std::vector<std::string> lines;
    for (const std::string_view line : split(rest_, '\n')) lines.emplace_back(line);
    rest_ = lines.back();
    lines.pop_back();
    return lines;
  }

 private:
  std::array<int, 2> ends_{};
  std::string rest_;
};

// Whatever happens to the caller, it leaves no process behind.
class Group {
 public:
  explicit Group(pid_t leader) : leader_(leader) { setpgid(leader, leader); }
  Group(const Group&) = delete;
  Group& operator=(const Group&) = delete;
  ~Group() {
    kill(-leader_, SIGKILL);
    // One that is stuck in the driver cannot die, and must not hold up the caller.
    for (int tries = 0; tries < 200 && !has_ended(); ++tries) poll(nullptr, 0, 10);
  }

  bool has_ended() {
    has_ended_ = has_ended_ || waitpid(leader_, &status_, WNOHANG) != 0;
    return has_ended_;
  }
  [[nodiscard]] int status() const {
    return WIFSIGNALED(status_) ? 128 + WTERMSIG(status_) : WEXITSTATUS(status_);
  }

 private:
  pid_t leader_;
  int status_ = 0;
  bool has_ended_ = false;
};

std::vector<char*> pointers_to(const std::vector<std::string>& texts) {
  std::vector<char*> pointers;
  for (const std::string& text : texts) pointers.push_back(const_cast<char*>(text.c_str()));
  return pointers;
}

}  // namespace

Process::Ending Process::run() const {
  std::vector<char*> arguments = pointers_to(words);
  arguments.push_back(nullptr);
  std::vector<char*> environment = pointers_to(variables);  // getenv takes the first that it finds
  for (char** variable = environ; *variable != nullptr; ++variable)
    environment.push_back(*variable);
  environment.push_back(nullptr);

  std::array<Pipe, 2> pipes;
  const pid_t child = fork();
  if (child < 0) throw Failure("cannot start {}: {}.", words.front(), std::strerror(errno));
  if (child == 0) {
    setpgid(0, 0);
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    dup2(open("/dev/null", O_RDONLY | O_CLOEXEC), STDIN_FILENO);
    dup2(pipes[0].writing_end(), STDOUT_FILENO);
    dup2(pipes[1].writing_end(), STDERR_FILENO);
    if (folder.empty() || chdir(folder.c_str()) == 0)
      execve(arguments[0], arguments.data(), environment.data());
    _exit(127);
  }

  Group group(child);
  for (;;) {
    std::array<pollfd, 2> waiting{{{pipes[0].reading_end(), POLLIN, 0},  //
                                   {pipes[1].reading_end(), POLLIN, 0}}};
    poll(waiting.data(), waiting.size(), 20);
    const bool has_ended = group.has_ended();
    const bool is_killed = !has_ended && should_end();
    for (std::size_t k = 0; k < pipes.size(); ++k) {
      for (const std::string& line : pipes[k].take_lines(has_ended || is_killed))
        hear(line, k == 1);
    }
    if (has_ended || is_killed) return {is_killed ? 128 + SIGKILL : group.status(), is_killed};
  }
}

std::filesystem::path own_program() { return std::filesystem::read_symlink("/proc/self/exe"); }

std::filesystem::path find_tool(const std::string& name) {
  const char* const path = std::getenv("PATH");
  const char* const toolkit = std::getenv("CUDA_HOME");
  const std::string folders = fmt::format("{}:{}/bin", path != nullptr ? path : "",
                                          toolkit != nullptr ? toolkit : "/usr/local/cuda");
  for (const std::filesystem::path folder : split(folders, ':')) {
    if (!folder.empty() && access((folder / name).c_str(), X_OK) == 0)
      return absolute(folder / name);
  }
  return {};
}

}  // namespace chainswarm
