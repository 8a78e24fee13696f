"""What a cluster's scheduler, MPI and build folders do to a run."""

import os
import pty
import shutil
import subprocess
from pathlib import Path

import pytest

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
