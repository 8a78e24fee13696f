#include "host/run/launcher.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <fstream>
#include <limits>

#include "host/base/text.hpp"

namespace chainswarm {
namespace {

bool says_several(const char* variable) {
  const char* size = std::getenv(variable);
  return size != nullptr && std::string_view(size) != "1";
}

// The tasks of an srun that was typed there inherit the variable, but not the terminal.
bool in_interactive_step() {
  if (std::getenv("SLURM_PTY_PORT") == nullptr) return false;
  const int terminal = open("/dev/tty", O_RDONLY | O_CLOEXEC);
  return terminal >= 0 && close(terminal) == 0;
}

}  // namespace

bool launched_as_one_of_several() {
  const bool by_mpirun = says_several("OMPI_COMM_WORLD_SIZE") ||
                         (std::getenv("MPI_LOCALNRANKS") != nullptr && says_several("PMI_SIZE"));
  return by_mpirun || ((says_several("SLURM_STEP_NUM_TASKS") || says_several("PMI_SIZE")) &&
                       !in_interactive_step());
}

// Each line is NUMBER:CONTROLLERS:PATH, with no controllers in version 2 (cgroups(7)). A parent's
// limit holds too, and inside a container only the top of the path may be mounted.
double memory_limit_of_job(const std::filesystem::path& root) {
  double least = std::numeric_limits<double>::infinity();
  std::ifstream groups(root / "proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const std::vector<std::string_view> parts = split(line, ':');
    if (parts.size() < 3) continue;
    const bool is_unified = parts[1].empty();
    if (!is_unified && std::ranges::count(split(parts[1], ','), "memory") == 0) continue;
    const auto mount = root / "sys/fs/cgroup" / (is_unified ? "" : parts[1]);
    std::filesystem::path group = line.substr(parts[0].size() + parts[1].size() + 2);
    for (group = group.relative_path();; group = group.parent_path()) {
      double limit = 0;
      if (std::ifstream(mount / group / (is_unified ? "memory.max" : "memory.limit_in_bytes")) >>
          limit)
        least = std::min(least, limit);
      if (group.empty()) break;
    }
  }
  return least;
}

}  // namespace chainswarm
