// What the process can learn of how it was started, and what it may use.
#pragma once

#include <filesystem>

namespace chainswarm {

// By Open MPI, MPICH or Slurm. A shell inside `srun --pty` is one process, whatever its step says.
bool launched_as_one_of_several();

// The least limit of the process's control groups, of version 1 or 2; infinite without one.
double memory_limit_of_job(const std::filesystem::path& root = "/");

}  // namespace chainswarm
