"""A pressure, a crystal or a table, each in one command."""

import math
import re
from pathlib import Path

import numpy as np
import pytest

import chainswarm
from support import QUICK, mpirun

pytestmark = pytest.mark.filterwarnings("ignore:case [0-9]")
DISKS = "run --shape disks --particles 16 --density 0.4"
STILL = "--scheme metropolis --max-shift 1e-4 --burn-in 0 --sweeps 1 --interval 1 --replicas 1"


def relative_error(case, name):
    return case["observables"][name]["error"] / abs(case["observables"][name]["mean"])


def test_a_mean_is_run_to_its_precision_and_not_much_further(program):
    command = f"{DISKS} --replicas 64 --target pressure --target-error 2e-4"
    (case,) = program.cases(command, "-o a.h5")
    assert 1.3e-4 < relative_error(case, "pressure") <= 2e-4 and not case["warnings"]
    assert case["config"]["scheme"] == "newtonian"
    (forecast,) = program.json(command, "--dry-run")["cases"]
    assert 0.5 < forecast["sweeps"] / case["config"]["sweeps"] < 2
    assert program.cases(command, launcher=mpirun(2)) == [case]
    assert program.cases("resume a.h5 --target Z")[0]["samples"] == case["samples"]
    (longer,) = program.cases("resume a.h5 --target-error 1e-4")
    assert 0.65e-4 < relative_error(longer, "Z") <= 1e-4
    (other,) = program.cases("resume a.h5 --target abs_psi6 --target-error 2e-3")
    assert relative_error(other, "abs_psi6") <= 2e-3


@pytest.mark.parametrize("replicas", [4, pytest.param(64, marks=pytest.mark.long)])
def test_its_error_bars_keep_their_coverage(program, replicas):
    seeds = 600
    cases = program.cases(
        "run --shape disks --particles 2 --density 0.25 --target Z --target-error 0.002",
        f"--replicas {replicas} --burn-in 20 --interval {64 / replicas} --series 0 --seed",
        ",".join(map(str, range(seeds))),
    )
    assert np.median([case["samples"] for case in cases]) > 100
    held = np.mean(
        [abs(c["observables"]["Z"]["mean"] - 1.5) < c["observables"]["Z"]["error"] for c in cases]
    )
    assert abs(held - 0.68) < 3 * math.sqrt(0.68 * 0.32 / seeds)


@pytest.mark.parametrize(
    ("keys", "complaint"),
    [
        ("--target energy", "Use one of psi6"),
        ("--target pressure --scheme metropolis", "needs an event chain"),
        ("--target presure", "Did you mean pressure"),
        ("--target-error 1e-5", "--target pressure"),
        ("--target-error 1e-4 --series all", "--target pressure"),
        ("--number-density 0.4", "means density 0.314159, not 0.4"),
        ("--start fcc", "Use hexagonal"),
    ],
)
def test_bad_values_are_refused(program, keys, complaint):
    assert complaint in program(DISKS, keys, status=2).stderr


def test_best_is_what_the_manual_advises(program):
    command = f"run --particles 20 --density 0.2 --scheme best {QUICK} --shape"
    cases = program.cases(command, "disks,spheres,dimers,trimers")
    cases += program.cases(command, "dimers --potential power")
    assert "kernel applies only" in program(command, "dimers --kernel reflect", status=2).stderr
    assert [case["config"]["scheme"] for case in cases] == ["newtonian"] * 5
    assert (
        program.cases(DISKS, QUICK, "--target Z --kernel reflect")[0]["config"]["scheme"]
        == "translation"
    )
    assert (
        "(newtonian) was 4 times"
        in program("run --shape dimers --particles 32 --density 0.7", QUICK).stdout
    )
    assert "advice" not in program(DISKS, QUICK).stdout


@pytest.mark.parametrize(
    ("keys", "aspect", "name", "order"),
    [
        (
            "disks --start hexagonal --particles 224 --density 0.9068",
            16 / 14 * 0.75**0.5,
            "abs_psi6",
            1,
        ),
        ("disks --start Square --particles 30 --density 0.78", 6 / 5, None, None),
        ("spheres --start fcc --particles 144 --density 0.7404", 4 / 3, "Q6", 0.574524),
        ("spheres --start bcc --particles 128 --density 0.68", 1, "Q6", 0.510688),
    ],
)
@pytest.mark.parametrize("engine", ["cpu", "reference"])
def test_crystals_have_their_box_and_their_order(program, keys, aspect, name, order, engine):
    (case,) = program.cases("run --shape", keys, STILL, "--engine", engine)
    assert case["config"]["aspect"] == pytest.approx(aspect)
    assert name is None or case["observables"][name]["mean"] == pytest.approx(order, abs=1e-5)


def test_a_stiff_crystal_has_the_free_volumes_pressure_and_a_short_tau(program):
    (case,) = program.cases(
        "run --shape spheres --particles 108 --start fcc --density 0.739 --target Z"
    )
    free = 3 * (1 - 1 / 108) / (1 - 0.739 / 0.7404805)
    assert case["observables"]["Z"]["mean"] == pytest.approx(free, rel=0.003)
    assert case["observables"]["Sk"]["tau_int"] < 30 and not case["warnings"]


def test_what_does_not_fit_a_lattice_is_refused(program):
    command = "run --shape spheres --start fcc"
    assert (
        "particles = 72 or 108"
        in program(command, "--particles 100 --density 0.6", status=2).stderr
    )
    assert "touch at 0.74048" in program(command, "--particles 108 --density 0.75", status=2).stderr
    program("run --shape spheres --particles 30 --density 0.2", QUICK, "-o fcc.h5")
    Path("fcc.h5").rename("fcc")
    assert program.cases(command, QUICK)[0]["config"]["particles"] == 30


def test_a_glass_is_reached_by_compression_and_a_replica_needs_no_other(program):
    command = "run --shape spheres --particles 50 --density 0.6 --polydispersity 0.2"
    program(command, "--burn-in 0 --sweeps 1 --interval 1 --replicas 6 -o all.h5")
    program(command, "--burn-in 0 --sweeps 1 --interval 1 --replicas 6 --shard 1/2 -o half.h5")
    whole, half = (chainswarm.load(name)[0].state["positions"] for name in ("all.h5", "half.h5"))
    np.testing.assert_equal(whole[3:].values, half.values)


def test_a_number_density_is_in_diameters():
    keys = {"replicas": 2, "sweeps": 8, "burn_in": 1, "interval": 1, "progress": False}
    results = chainswarm.run(shape="spheres", particles=32, number_density=[0.4, 0.5], **keys)
    assert results[1].config["density"] == pytest.approx(0.5 * math.pi / 6)
    table = results.table
    np.testing.assert_allclose(table["pressure"], table["number_density"] * table["Z"])
    assert (
        chainswarm.run(**results[1].config)[0].info["state_hash"] == results[1].info["state_hash"]
    )
    denser = chainswarm.run(start=results[1], number_density=0.6)[0]
    assert denser.config["density"] == pytest.approx(0.1 * math.pi)


def test_a_sweep_is_one_table(program, dimers):
    header, *rows = re.findall(r"^(?:case|\d) .*", program("analyze", dimers).stdout, re.M)
    assert header.split()[:4] == ["case", "scheme", "refresh", "S2"] and len(rows) == 6
    assert program("analyze", dimers, "--long").stdout.count("R-hat") == 6
    results = chainswarm.load(dimers)
    assert list(results.table)[:4] == ["scheme", "refresh", "S2", "S2_error"]
    last, found = results.table.loc[5], results[5].observables
    assert (last["refresh"], last["Z"], last["tau_int"]) == (
        math.inf,
        found["Z"]["mean"],
        found["S2"]["tau_int"],
    )
    assert rows[5].split()[3] == repr(results).splitlines()[6].split()[3]
