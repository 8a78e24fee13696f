"""A run says when its number means nothing, and loses nothing."""

import csv
import os
import re
import shutil
import signal
from pathlib import Path

import h5py
import pytest

from support import QUICK, mpirun, usual_error

DISKS = "run --shape disks --particles 16 --density 0.3"


def test_many_short_replicas_give_tau(program):
    (case,) = program.cases(
        "run --shape dimers --particles 32 --density 0.5 --scheme rotation --replicas 512",
        "--sweeps 300 --burn-in 200 --interval 1 --voronoi false",
    )
    found = case["observables"]["S2"]
    assert abs(found["tau_int"] - 4.48) < 4 * (found["tau_int_error"] ** 2 + 0.04**2) ** 0.5
    assert found["tau_int_error"] < 2 * usual_error(4.48, 512 * 300)


@pytest.mark.parametrize("interval", [0.065, 20])
def test_a_tau_that_reflects_the_interval_is_marked(program, interval):
    (case,) = program.cases(DISKS, f"--interval {interval} --sweeps {500 * interval} --burn-in 99")
    assert case["observables"]["Z"]["tau_int_is_bound"]
    assert sum("tau_int of Z only reflects the interval" in text for text in case["warnings"]) == 1


def test_a_dense_run_has_the_sweeps_that_were_asked_for(program):
    (case,) = program.cases(
        "run --shape disks --particles 256 --density 0.72 --replicas 16 --sweeps 2000",
        "--burn-in 2000 --interval 100",
    )
    assert case["events"] / (16 * 256) == pytest.approx(2000, rel=0.05)


def test_a_thin_gas_is_not_measured_more_than_it_moves(program):
    (case,) = program.cases("run --shape disks --particles 64 --density 0.1 --sweeps 64")
    assert case["config"]["interval"] > 2


def test_a_shard_says_which_part_it_is(program):
    program(DISKS, QUICK.replace("3", "40"), "--shard 1/3 -o a.h5")
    assert "shard 1/3: 13 of the run's 40" in program("analyze a.h5").stderr
    row = next(csv.DictReader(program("analyze a.h5 --csv").stdout.splitlines()))
    assert (row["shard"], row["replicas_in_file"]) == ("1/3", "13")


@pytest.mark.parametrize(
    ("first", "second", "key"),
    [
        ("--seed 1", "--seed 2", "seed of case 0"),
        ("--aspect 1", "--aspect 1.1", "aspect of case 0"),
    ],
)
def test_ranks_with_different_input_are_refused(program, first, second, key):
    run = f"{DISKS} {QUICK} -o a.h5"
    launcher = [*mpirun(1), *program.command(run, first), ":", "-n", "1"]
    assert f"differ in {key}" in program(run, second, launcher=launcher, status=2).stderr
    assert not Path("a.h5").exists()


def test_a_launcher_that_mpi_does_not_see_is_refused(program):
    environment = os.environ | {"PMI_SIZE": "4", "OMPI_MCA_btl": "self"}
    assert "MPI sees only this one" in program(DISKS, QUICK, env=environment, status=2).stderr


def test_what_a_user_adds_to_the_file_is_kept(program):
    program(DISKS, QUICK, "-o a.h5")
    with h5py.File("a.h5", "a") as file:
        file.attrs["note"] = "für die Arbeit"
        file["mine/numbers"] = [1, 2, 3]
        file["cases/0/posterior/twice"] = [4.0]
        file["cases/0/posterior/Z"].attrs["unit"] = "none"
        file["link"] = h5py.SoftLink("/mine")
    for more in ("", "--sweeps 20"):
        program("resume a.h5", more)
        with h5py.File("a.h5") as file:
            assert file.attrs["note"] == "für die Arbeit"
            assert list(file["link/numbers"]) == [1, 2, 3]
            assert list(file["cases/0/posterior/twice"]) == [4]
            assert file["cases/0/posterior/Z"].attrs["unit"] == "none"


def test_a_case_is_extended_alone_or_to_a_precision(program):
    program(DISKS, "--replicas 16 --burn-in 50 --interval 1 --sweeps 100,900 -o a.h5")
    shutil.copy("a.h5", "b.h5")

    def samples(*arguments):
        return [case["samples"] for case in program.cases(*arguments)]

    assert samples("resume a.h5 --sweeps 600") == [600, 900]
    assert samples("resume a.h5 --sweeps 1000 --case 1") == [600, 1000]
    for case in program.cases("resume b.h5 --target-error 0.02"):
        found = case["observables"]["psi6"]
        assert case["samples"] > 900 and found["tau_int_error"] <= 0.02 * found["tau_int"]


LARGE = "--shape disks --particles 2000 --density 0.71 --threads 1 --interval 10 --sweeps 1e6"


@pytest.mark.parametrize(
    ("phase", "keys"),
    [
        ("pilot", "--replicas 16"),
        ("starts", "--replicas 4000 --burn-in 1"),
        ("burn-in", "--replicas 16 --burn-in 1e6"),
        ("production", "--replicas 16 --burn-in 1"),
    ],
)
def test_every_phase_shows_progress_and_heeds_a_stop(program, phase, keys):
    with program.start("run", LARGE, keys, "-o a.h5") as process:
        assert any(re.search(f"% {phase}", line) for line in process.stderr)
        process.send_signal(signal.SIGTERM)
        # Far less than the phase would take.
        assert process.wait(10) == 3
    assert program.cases("resume a.h5 --walltime 0.1", status=3)[0]["status"] != "finished"


def test_the_summary_says_where_the_time_went(program):
    (timing,) = program.json(DISKS, "--sweeps 99 -o a.h5")["timings"]
    assert list(timing["seconds"]) == ["pilot", "starts", "burn-in", "production", "saving"]
    assert min(timing["seconds"].values()) > 0
