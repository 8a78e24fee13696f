"""What a cluster's scheduler, MPI and build folders do to a run."""

import fcntl
import os
import pty
import shutil
import subprocess
from pathlib import Path

import pytest

import chainswarm
from chainswarm import loading
from support import QUICK, mpirun, wait_for

DISKS = "run --shape disks --particles 9 --density 0.4"

# Stands between the program and MPI. Its calls are slow, so that two would be seen to overlap.
WATCHER = r"""
#include <mpi.h>
#include <stdio.h>
#include <unistd.h>
static _Atomic int inside, entered;
int MPI_Allreduce(const void* in, void* out, int n, MPI_Datatype type, MPI_Op op, MPI_Comm comm) {
  ++inside, ++entered;
  usleep(20000);
  const int status = PMPI_Allreduce(in, out, n, type, op, comm);
  --inside;
  return status;
}
int MPI_Abort(MPI_Comm comm, int status) {
  const int at_first = inside - entered;
  usleep(500000);
  fprintf(stderr, "other calls of MPI during the abort: %d\n", at_first + entered);
  return PMPI_Abort(comm, status);
}
"""


def test_a_shell_inside_srun_pty_is_one_process(program):
    step = os.environ | {"SLURM_STEP_NUM_TASKS": "4", "SLURM_PTY_PORT": "40405", "PMI_SIZE": "4"}
    step["OMPI_MCA_btl"] = "self"
    command = program.command(DISKS, QUICK, "--quiet")
    _, terminal = pty.openpty()
    typed = subprocess.run(["setsid", "--ctty", "--wait", *command], stdin=terminal, env=step)
    assert typed.returncode == 0
    # A task of an srun that was typed in that shell has the same variables, and no terminal.
    task = program(DISKS, QUICK, env=step, start_new_session=True, status=2)
    assert "the launcher" in task.stderr


# As srun sets them in each task of a step, with no plugin for MPI.
STEP = {"SLURM_JOB_ID": "7", "SLURM_JOBID": "7", "SLURM_STEP_ID": "0", "SLURM_STEPID": "0"}
STEP |= {"SLURM_STEP_NUM_TASKS": "2", "SLURM_NTASKS": "2", "SLURM_PROCID": "1"}
STEP |= {"SLURM_NODELIST": "node", "SLURM_STEP_NODELIST": "node", "SLURM_LOCALID": "1"}


def test_independent_tasks_of_slurm_do_not_start_mpi(program, monkeypatch):
    expected = program.cases(DISKS, QUICK)
    for name, value in STEP.items():
        monkeypatch.setenv(name, value)
    assert program.cases(DISKS, QUICK) == expected
    monkeypatch.setenv("PMIX_RANK", "1")
    monkeypatch.setenv("PMI_SIZE", "2")
    program(DISKS, QUICK, "--shard 1/2 -o a.h5")
    program("resume a.h5 --sweeps 16")
    with pytest.warns():
        chainswarm.run(shape="disks", particles=9, density=0.4, sweeps=4, progress=False)


def test_shards_under_one_launcher_are_independent(program):
    run = f"{DISKS} {QUICK}"
    launcher = [*mpirun(1), *program.command(run, "--shard 0/2 -o a.h5"), ":", "-n", "1"]
    program(run, "--shard 1/2 -o b.h5", launcher=launcher)
    program("merge a.h5 b.h5 -o c.h5")
    assert program.cases("analyze c.h5")[0]["state_hash"] == program.cases(run)[0]["state_hash"]


def test_threads_are_the_tasks_own(program):
    def threads(**options):
        found = program.json(DISKS, QUICK, "--engine cpu", **options)["timings"][0]["engine"]
        return int(found.split(", ")[1].split()[0])

    assert threads(env=os.environ | {"SLURM_CPUS_PER_TASK": "1"}) == 1
    two = sorted(os.sched_getaffinity(0))[:2]
    confined = ["taskset", "-c", ",".join(map(str, two))]
    assert threads(launcher=confined) == len(two)
    assert threads(launcher=[*confined, *mpirun(2), "--bind-to", "none"]) == 1


def test_a_large_file_loads_where_locks_fail(dimers, monkeypatch):
    """Another's lock fails just as on a file system that has none."""
    monkeypatch.setattr(loading, "LARGEST_READ_WHOLE", 0)
    shutil.copy(dimers, "a.h5")
    with Path("a.h5").open() as file:
        fcntl.flock(file, fcntl.LOCK_EX)
        assert chainswarm.load("a.h5")[0].series


def test_a_failed_checkpoint_aborts_only_when_no_other_thread_is_in_mpi(program):
    Path("watcher.c").write_text(WATCHER)
    subprocess.run(["mpicc", "-shared", "-fPIC", "watcher.c", "-o", "watcher.so"], check=True)
    launcher = [*mpirun(2), "-x", f"LD_PRELOAD={Path('watcher.so').resolve()}"]
    words = "--series 0 --sweeps 1e9 --burn-in 1 --interval 1 --checkpoint 0.1 -o a.h5"
    job = subprocess.Popen(
        [*launcher, *program.command(DISKS, words)], stderr=subprocess.PIPE, text=True
    )

    def block_the_next_checkpoint():
        try:
            return Path("a.h5").exists() and not Path("a.h5.partial/full").mkdir(parents=True)
        except OSError:  # one is being written
            return False

    wait_for(block_the_next_checkpoint)
    errors = job.communicate(timeout=60)[1]
    assert job.returncode != 0 and "cannot write" in errors
    assert "other calls of MPI during the abort: 0" in errors


def test_the_advised_architecture_changes_a_build_folder_that_exists(program):
    if not shutil.which("nvcc") and not Path("/usr/local/cuda/bin/nvcc").exists():
        pytest.skip("needs nvcc")

    def flags(*options):
        configure = ["cmake", "-S", program.root, "-B", "b", "-DCHAINSWARM_MPI=OFF", *options]
        subprocess.run(configure, check=True, capture_output=True)
        return Path("b/kernels/CMakeFiles/cuda_engine.dir/flags.make").read_text()

    assert "sm_90" in flags("-DCHAINSWARM_CARDS=90")
    assert "sm_90" in flags()
    for_t4 = flags("-DCMAKE_CUDA_ARCHITECTURES=75")
    assert "sm_75" in for_t4 and "sm_90" not in for_t4
