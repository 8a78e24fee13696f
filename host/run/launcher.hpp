// What the process can learn of how it was started, and what it may use.
#pragma once

#include <filesystem>
#include <vector>

namespace chainswarm {

// By Open MPI, MPICH, or Slurm with a PMI. A shell inside `srun --pty` is one process, whatever its
// step says, and so is one whose caller has set CHAINSWARM_NO_MPI.
bool launched_as_mpi_rank();

// The least limits of the process's control groups, of version 1 or 2; infinite without one.
double memory_limit_of_job(const std::filesystem::path& root = "/");
double processor_quota_of_job(const std::filesystem::path& root = "/");

// Those of its affinity mask.
std::vector<int> allowed_processors();
// Its share of them, and no more than Slurm gives a task.
int threads_of_task(int processors, double quota, int sharers);

}  // namespace chainswarm
