#include "host/run/launcher.hpp"

#include <fcntl.h>
#include <sched.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <fstream>
#include <limits>
#include <utility>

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

// Each line is NUMBER:CONTROLLERS:PATH, with no controllers in version 2 (cgroups(7)). A parent's
// limit holds too, and inside a container only the top of the path may be mounted.
std::vector<std::filesystem::path> groups_of(std::string_view controller,
                                             const std::filesystem::path& root) {
  std::vector<std::filesystem::path> folders;
  std::ifstream groups(root / "proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const std::vector<std::string_view> parts = split(line, ':');
    if (parts.size() < 3) continue;
    if (!parts[1].empty() && std::ranges::count(split(parts[1], ','), controller) == 0) continue;
    std::filesystem::path group = line.substr(parts[0].size() + parts[1].size() + 2);
    for (group = group.relative_path();; group = group.parent_path()) {
      folders.push_back(root / "sys/fs/cgroup" / parts[1] / group);
      if (group.empty()) break;
    }
  }
  return folders;
}

}  // namespace

// Slurm counts the tasks of every step, and sets a PMI's variables only in those that are for MPI.
bool launched_as_mpi_rank() {
  if (std::getenv("CHAINSWARM_NO_MPI") != nullptr) return false;
  const bool by_mpirun = says_several("OMPI_COMM_WORLD_SIZE") ||
                         (std::getenv("MPI_LOCALNRANKS") != nullptr && says_several("PMI_SIZE"));
  const bool by_srun = says_several("PMI_SIZE") || (std::getenv("PMIX_RANK") != nullptr &&
                                                    says_several("SLURM_STEP_NUM_TASKS"));
  return by_mpirun || (by_srun && !in_interactive_step());
}

double memory_limit_of_job(const std::filesystem::path& root) {
  double least = std::numeric_limits<double>::infinity();
  for (const auto& group : groups_of("memory", root)) {
    for (const char* name : {"memory.max", "memory.limit_in_bytes"}) {
      if (double limit = 0; std::ifstream(group / name) >> limit) least = std::min(least, limit);
    }
  }
  return least;
}

// No limit is "max" in version 2, and -1 in version 1.
double processor_quota_of_job(const std::filesystem::path& root) {
  double least = std::numeric_limits<double>::infinity();
  for (const auto& group : groups_of("cpu", root)) {
    double quota = 0;
    double period = 0;
    if (!(std::ifstream(group / "cpu.max") >> quota >> period)) {
      std::ifstream(group / "cpu.cfs_quota_us") >> quota;
      std::ifstream(group / "cpu.cfs_period_us") >> period;
    }
    if (quota > 0 && period > 0) least = std::min(least, quota / period);
  }
  return least;
}

std::vector<int> allowed_processors() {
  std::vector<int> allowed;
  std::vector<cpu_set_t> mask(16);  // one set is for 1024
  const std::size_t bytes = mask.size() * sizeof(cpu_set_t);
  sched_getaffinity(0, bytes, mask.data());
  for (int processor = 0; std::cmp_less(processor, 8 * bytes); ++processor) {
    if (CPU_ISSET_S(processor, bytes, mask.data())) allowed.push_back(processor);
  }
  return allowed;
}

int threads_of_task(int processors, double quota, int sharers) {
  int threads = static_cast<int>(std::min<double>(processors, std::ceil(quota))) / sharers;
  if (const char* given = std::getenv("SLURM_CPUS_PER_TASK"))
    threads =
        static_cast<int>(std::min<std::uint64_t>(threads, parse_count(given).value_or(threads)));
  return std::max(1, threads);
}

}  // namespace chainswarm
