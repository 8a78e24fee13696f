"""Checkpoints, signals, shards and MPI: every way of running gives one result."""

import itertools
import random
import resource
import shutil
import signal
import subprocess
import time
from pathlib import Path

import h5py
import numpy as np
import pytest

from support import QUICK, arrays, assert_same_arrays, mpirun, samples_in, wait_for

SWEEP = (
    "run --shape dimers --particles 12,17 --density 0.5 --scheme hybrid,ecmc-met "
    "--replicas 37 --series 23 --sweeps 150 --burn-in 30 --interval 1.5"
)
ENDLESS = "run --shape disks --particles 64 --density 0.6 --sweeps 1e9 --burn-in 9 --interval 50"


def test_a_hundred_kills_change_nothing(program):
    # With a pilot run, a target, and an interval of several legs.
    Path("kill.toml").write_text("""
        shape = "dimers"
        particles = 16
        density = 0.5
        replicas = 33
        series = 2
        trajectory = 2
        case = [
            {target_error = 0.04, voronoi = false},
            {scheme = "metropolis", sweeps = 12000, interval = 1200, burn_in = 4000},
        ]
    """)
    begun = time.monotonic()
    expected = program.cases("run kill.toml -o whole.h5")
    duration = time.monotonic() - begun
    dice = random.Random(1)
    kills, statuses = 0, set()
    while kills < 100:
        Path("out.h5").unlink(missing_ok=True)
        command = "run kill.toml -o out.h5"
        # Lives get longer, so that a run gets past its pilot however the machine's speed varies.
        for attempt in itertools.count():
            with program.start(
                command, f"--checkpoint 0.02 --threads {dice.randint(1, 3)}"
            ) as process:
                wait_for(Path("out.h5").exists)
                try:
                    assert process.wait(dice.uniform(0, (0.25 + 0.01 * attempt) * duration)) == 0
                    break
                except subprocess.TimeoutExpired:
                    process.kill()
            kills += 1
            statuses |= {case["status"] for case in program.cases("analyze out.h5")}
            command = "resume out.h5"
        assert program.cases("analyze out.h5") == expected
        assert_same_arrays("out.h5", "whole.h5")
    assert statuses == {"pending", "burn-in", "sampling", "finished"}


@pytest.mark.parametrize("engine", ["cpu", "reference"])
def test_extending_equals_one_long_run(program, engine):
    run = "run --shape disks --particles 9 --density 0.4 --replicas 5 --burn-in 5 --interval 2"
    run += f" --engine {engine}"
    expected = program.cases(run, "--sweeps 300")
    program(run, "--sweeps 74 -o out.h5")
    assert program.cases("resume out.h5 --sweeps 300") == expected
    assert "cannot be shortened" in program("resume out.h5 --sweeps 20", status=2).stderr


def test_the_stored_configuration_repeats_the_run(program):
    (first,) = program.cases(
        "run --shape dimers --particles 6 --density 0.3 --scheme metropolis --target-error 0.1"
    )
    flags = " ".join(f"--{key}={value}" for key, value in first["config"].items())
    (second,) = program.cases("run", flags)
    # An interval that is given is warned of where one that was chosen is only marked.
    assert second | {"warnings": []} == first | {"warnings": []}


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM, signal.SIGUSR1, signal.SIGHUP])
def test_a_signal_saves_and_exits(program, stop):
    with program.start(ENDLESS, "-o out.h5 --checkpoint 0.1") as process:
        wait_for(lambda: samples_in("out.h5"))
        with h5py.File("out.h5") as reader:
            seen = reader["cases/0/posterior/Z"][()]
            wait_for(lambda: program.cases("analyze out.h5")[0]["samples"] > seen.shape[1])
            np.testing.assert_equal(reader["cases/0/posterior/Z"][()], seen)
        for second_writer in (f"{ENDLESS} -o out.h5 --force", "resume out.h5"):
            assert "another chainswarm is writing" in program(second_writer, status=2).stderr
        process.send_signal(stop)
        assert process.wait(30) == 3
        assert "chainswarm resume out.h5" in process.stderr.read()
    assert [path.name for path in Path().iterdir()] == ["out.h5"]


def test_walltime_stops_even_a_pilot_run(program):
    program(ENDLESS, "-o out.h5 --walltime 1", status=3)
    (case,) = program.cases(
        "run --shape disks --particles 900 --density 0.71 -o b.h5 --walltime 1", status=3
    )
    assert case["status"] == "pending"


def test_a_failed_write_leaves_the_last_checkpoint(program):
    program(SWEEP, "-o out.h5")
    before = Path("out.h5").read_bytes()

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (len(before) // 2,) * 2)

    message = program("resume out.h5 --sweeps 300", status=1, preexec_fn=limit).stderr
    assert "cannot write out.h5: File too large" in message
    assert Path("out.h5").read_bytes() == before
    assert [path.name for path in Path().iterdir()] == ["out.h5"]


def test_shards_merge_to_the_whole(program):
    expected = program.cases(SWEEP, "-o whole.h5")
    for k in range(3):
        program(SWEEP, f"--shard {k}/3 -o {k}.h5")
    assert program.cases("merge 2.h5 0.h5 1.h5 -o all.h5") == expected
    assert_same_arrays("all.h5", "whole.h5")

    shutil.copy("1.h5", "copy.h5")
    program(SWEEP, "--shard 1/3 --seed 2 -o other.h5")
    program(SWEEP, "--shard 1/3 --walltime 0.001 -o short.h5", status=3)
    for files, complaint in {
        "0.h5 1.h5 copy.h5 2.h5": "1.h5 and copy.h5 are both shard 1/3",
        "0.h5 2.h5": "missing shard 1/3",
        "0.h5 other.h5 2.h5": "0.h5 and other.h5 differ in case 0, in seed (1 and 2)",
        "0.h5 short.h5 2.h5": "short.h5 is not finished",
        "0.h5 whole.h5": "whole.h5 is one of 1 shards",
    }.items():
        assert complaint in program("merge", files, "-o bad.h5", status=2).stderr
        assert not list(Path().glob("bad*"))


def test_mpi_writes_one_file_and_resumes_with_other_ranks(program):
    expected = program.cases(SWEEP, "-o whole.h5")
    program(SWEEP.replace("150", "60"), "-o out.h5", launcher=mpirun(4))
    assert (
        program.cases("resume out.h5 --sweeps 150 --checkpoint 0.05", launcher=mpirun(3))
        == expected
    )
    assert_same_arrays("out.h5", "whole.h5")


def test_mpi_meets_a_target_and_stops_together(program):
    run = "run --shape disks --particles 12 --density 0.4 --replicas 21 --target-error 0.05"
    assert program.cases(run, launcher=mpirun(2)) == program.cases(run)
    program(ENDLESS, "-o out.h5 --walltime 2", launcher=mpirun(2), status=3)
    assert "exists" in program(ENDLESS, "-o out.h5", launcher=mpirun(2), status=2).stderr


def test_a_dry_run_foresees_the_file(program):
    run = "run --shape dimers --particles 16 --density 0.4 --replicas 512 --series all"
    run += " --sweeps 99 -o out.h5"
    forecast = program.json(run, "--dry-run")
    assert not list(Path().iterdir())
    (case,) = program.cases(run)
    assert forecast["cases"][0]["interval"] == case["config"]["interval"]
    assert 0.7 < forecast["disk_bytes"] / Path("out.h5").stat().st_size < 1.5


@pytest.mark.parametrize("name", ["1", "2", "2-spheres", "3", "4"])
def test_every_format_opens_whole_and_resumes(program, name):
    shutil.copy(program.root / f"tests/data/format-{name}.h5", "old.h5")
    before = arrays("old.h5")
    cases = program.cases("analyze old.h5")
    with h5py.File("old.h5") as file:
        assert file.attrs["format_version"] == int(name[0])
        for k, case in enumerate(cases):
            assert case["state_hash"] in file[f"cases/{k}"].attrs["summary"]
            series = file[f"cases/{k}/posterior/Z"][()]
            assert case["observables"]["Z"]["mean"] == pytest.approx(series.mean(), rel=1e-12)

    shutil.copy("old.h5", "steps.h5")
    program("resume steps.h5 --sweeps 80")
    assert program.cases("resume old.h5 --sweeps 99") == program.cases(
        "resume steps.h5 --sweeps 99"
    )
    after = arrays("old.h5")
    assert set(before) <= set(after)
    for name, old in before.items():
        if "/posterior/" in name or name.endswith("trajectory/positions"):
            np.testing.assert_equal(after[name][tuple(map(slice, old.shape))], old)


def test_shards_of_format_1_merge_with_resumed_ones(program):
    for k in range(2):
        shutil.copy(program.root / f"tests/data/format-1-shard-{k}.h5", f"{k}.h5")
    program("merge 0.h5 1.h5 -o all.h5")
    for k in range(2):
        program(f"resume {k}.h5 --sweeps 20")
    assert program.cases("merge 0.h5 1.h5 -o late.h5") == program.cases("resume all.h5 --sweeps 20")


def test_a_resumed_case_keeps_the_key_in_its_file(program):
    program("run --shape disks --particles 9 --density 0.4", QUICK, "-o first.h5")

    def resumed(edit):
        shutil.copy("first.h5", "copy.h5")
        with h5py.File("copy.h5", "r+") as file:
            edit(file["cases/0"].attrs, file["cases/0/resume"].attrs)
            del file["cases/0"].attrs["config_crc32"], file["cases/0/resume"].attrs["key_crc32"]
        return program.cases("resume copy.h5 --sweeps 16")[0]["state_hash"]

    def other_configuration(case, _):
        case["config"] = case["config"].replace('"seed":1', '"seed":2')
        assert '"seed":2' in case["config"]

    unbroken = resumed(lambda case, resume: None)
    assert resumed(other_configuration) == unbroken
    assert resumed(lambda _, resume: resume.update(key="[1,2]")) != unbroken


@pytest.mark.parametrize("version", [1, 2])
def test_a_file_without_a_key_resumes_as_its_release_would(program, version):
    shutil.copy(program.root / f"tests/data/format-{version}.h5", "old.h5")
    cases = program.cases("resume old.h5 --sweeps 200 --engine cpu")
    assert cases[0]["state_hash"] == {1: "b8b6d3dc42f5bfcc", 2: "836cf3d5b7dd69a5"}[version]
