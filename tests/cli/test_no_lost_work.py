"""However a run ends, it does end, and what was sampled or saved before is still there."""

import os
import random
import resource
import signal
import subprocess
import sys
from pathlib import Path

import h5py
import numpy as np
import pytest

import chainswarm
from chainswarm import plot
from support import QUICK, samples_in, wait_for

DISKS = "run --shape disks --particles 30 --density 0.5"
ENDLESS = f"{DISKS} --sweeps 1e9 --burn-in 9 --interval 50"
LATE = """shape = "disks"
particles = 30
density = 0.5
case = [{sweeps = 200}, {sweeps = 1e10, series = "all"}]
"""


def limited(kind, most):
    return {"preexec_fn": lambda: resource.setrlimit(kind, (most, most))}


def names():
    return sorted(path.name for path in Path().iterdir())


def test_an_old_result_stays_until_its_replacement_has_samples(program):
    program(DISKS, QUICK, "-o a.h5")
    before = Path("a.h5").read_bytes()
    program(DISKS, "--sweeps 1e10 --series all --replicas 64 -o a.h5 --force", status=2)
    assert Path("a.h5").read_bytes() == before
    done = program(DISKS, "--burn-in 1e9 --interval 1 --walltime 0.5 -o a.h5 --force", status=3)
    assert Path("a.h5").read_bytes() == before and "resume stopped.h5" in done.stderr
    assert program.cases("analyze stopped.h5")[0]["status"] == "burn-in"
    program(DISKS, QUICK, "--seed 2 -o a.h5 --force")
    assert program.cases("analyze a.h5")[0]["config"]["seed"] == 2


@pytest.mark.parametrize("start", ["a.h5", "./a.h5:0"])
def test_a_run_does_not_replace_its_own_start(program, start):
    program(DISKS, QUICK, "-o a.h5")
    done = program("run --inherit -o a.h5 --force --start", start, status=2)
    assert "both the start and the output" in done.stderr


def test_a_finished_case_is_printed_though_a_later_one_is_refused(program):
    Path("a.toml").write_text(LATE)
    first, second = program.cases("run a.toml", status=2)
    assert first["observables"]["Z"]["mean"] > 4 and second["status"] == "pending"


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGHUP])
def test_a_run_with_no_file_is_rescued(program, stop):
    with program.start(ENDLESS) as process:
        assert any("% production" in line for line in process.stderr)
        process.send_signal(stop)
        assert process.wait(30) == 3 and "resume stopped.h5" in process.stderr.read()
    before = samples_in("stopped.h5")
    program("resume stopped.h5 --walltime 0.3", status=3)
    assert samples_in("stopped.h5") > before > 0


def python(program, keys):
    keys = f"shape='disks', particles=30, density=0.5, sweeps=1e9, burn_in=9, interval=50, {keys}"
    return subprocess.Popen(
        [sys.executable, "-c", f"import chainswarm; chainswarm.run({keys})"],
        env=os.environ | {"PYTHONPATH": str(program.root / "python")},
        stderr=subprocess.PIPE,
        text=True,
    )


def test_an_interrupt_in_python_is_rescued(program):
    with python(program, "") as process:
        assert any("% production" in line for line in process.stderr)
        process.send_signal(signal.SIGINT)
        assert "is in stopped.h5" in process.stderr.read()
    assert samples_in("stopped.h5") > 0


def test_the_sampler_saves_and_ends_when_python_is_killed(program):
    with python(program, "output='a.h5'") as process:
        assert any("% production" in line for line in process.stderr)
        process.kill()
    wait_for(lambda: names() == ["a.h5"])
    assert samples_in("a.h5") > 0


def test_discard_spares_the_sound_cases(program):
    run = "run --shape disks --particles 36 --density 0.4 --start square --interval 1 --sweeps 500"
    short, sound = program.cases(run, "--burn-in 0,200 -o a.h5")
    assert "--discard" in " ".join(short["warnings"])
    again, spared = program.cases("resume a.h5 --discard")
    assert again["config"]["burn_in"] == 500 and spared == sound
    assert "--case" in program("resume a.h5 --discard", status=2).stderr
    assert program.cases("resume a.h5 --discard --case 1")[1]["config"]["burn_in"] == 700


def test_what_a_kill_left_behind_is_removed(program):
    program(DISKS, QUICK, "-o a.h5")
    Path("a.h5.partial").write_text("half a checkpoint")
    program("resume a.h5 --sweeps 2", status=2)
    assert names() == ["a.h5"]


@pytest.mark.parametrize("before", [b'"virial_shift":', b'"Z":{"mean":', b'"density":0.'])
def test_a_changed_digit_is_noticed(program, before):
    program(DISKS, QUICK, "-o a.h5")
    data = bytearray(Path("a.h5").read_bytes())
    place = -1
    while (place := data.find(before, place + 1)) >= 0:
        data[place + len(before)] ^= 1
    Path("a.h5").write_bytes(data)
    # The program reads the plan and works out the summary, and Python reads the summary.
    if b"mean" not in before:
        assert "damaged" in program("analyze a.h5", status=2).stderr
    if b"virial" not in before:
        with pytest.raises(chainswarm.InputError, match="damaged"):
            chainswarm.load("a.h5")


def test_no_flipped_bit_changes_a_number(program):
    """A flip among the lengths in HDF5's heap of texts can crash that library, with no output."""
    path = program.root / "tests/data/format-4.h5"
    whole, expected = path.read_bytes(), program("analyze --json", path).stdout
    dice, refused = random.Random(1), 0
    for place in dice.sample([k for k, byte in enumerate(whole) if byte], 150):
        data = bytearray(whole)
        data[place] ^= 1 << dice.randrange(8)
        Path("b.h5").write_bytes(data)
        done = subprocess.run(
            program.command("analyze b.h5 --json"), capture_output=True, timeout=60
        )
        assert done.stdout.decode() == (expected if done.returncode == 0 else "")
        refused += done.returncode == 2
    assert refused > 20


def test_plots_replace_only_plots(dimers, capsys):
    arguments = [str(dimers), "--cases", "0", "-o", "plots"]
    assert plot.main(arguments) == plot.main(arguments) == 0
    Path("plots/report.html").write_text("my own")
    assert plot.main(arguments) == 2 and "report.html exists" in capsys.readouterr().err
    assert Path("plots/report.html").read_text() == "my own"


def test_plots_that_do_not_fit_leave_nothing(program, dimers):
    done = subprocess.run(
        [sys.executable, "-m", "chainswarm.plot", dimers, "--cases", "0", "-o", "plots"],
        env=os.environ | {"PYTHONPATH": str(program.root / "python")},
        capture_output=True,
        text=True,
        **limited(resource.RLIMIT_FSIZE, 4096),
    )
    assert done.returncode == 1 and "File too large" in done.stderr
    assert "Traceback" not in done.stderr and not list(Path("plots").iterdir())


def test_a_run_that_gets_no_thread_ends(program):
    def limit():
        # A new thread's stack is as large as the limit on stacks.
        resource.setrlimit(resource.RLIMIT_STACK, (1 << 32, resource.RLIM_INFINITY))
        resource.setrlimit(resource.RLIMIT_AS, (1 << 31, 1 << 31))

    assert "Lower threads" in program(DISKS, QUICK, status=1, preexec_fn=limit).stderr


def test_an_export_that_does_not_fit_leaves_nothing(program):
    program(DISKS, QUICK, "-o a.h5")
    done = program("export a.h5 -o a.xyz", status=1, **limited(resource.RLIMIT_FSIZE, 512))
    assert "a.xyz" in done.stderr and names() == ["a.h5"]


def test_the_advice_after_a_stop_works_for_any_name(program):
    advice = program(ENDLESS, "--output=-x.h5 --walltime 0.2", status=3).stderr
    program(advice.split("chainswarm ")[-1], "--walltime 0.1", status=3)


def test_an_addition_from_a_newer_hdf5_is_named_and_kept(program):
    program("run --shape disks --particles 16 --density 0.3", QUICK, "-o a.h5")
    with h5py.File("a.h5", "r+", libver="latest") as file:
        file.create_dataset("mine", data=np.arange(9.0), chunks=(3,), compression="gzip")
    done = subprocess.run(
        program.command("resume a.h5 --sweeps 16"), capture_output=True, text=True
    )
    # The program's own HDF5 may be as new.
    assert done.returncode == 0 or ("/mine" in done.stderr and "room" not in done.stderr)
    with h5py.File("a.h5") as file:
        assert file["mine"][8] == 8
