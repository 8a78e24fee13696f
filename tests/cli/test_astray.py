"""A run that will not converge says so early, and its advice works."""

import json
import re
from pathlib import Path

import h5py
import numpy as np
import pytest

import chainswarm
from support import QUICK, assert_same_arrays, mpirun

FROZEN = "run --shape disks --particles 56 --density 0.8 --burn-in 300 --interval 20"
QUENCHED = "run --shape spheres --particles 100 --density 0.51 --q6 false"


def distance(first, second):
    return abs(first["mean"] - second["mean"]) / np.hypot(first["error"], second["error"])


def test_replicas_that_part_stop_the_case_with_a_file_and_advice_that_works(program):
    done = program(FROZEN, status=3)
    assert "parted ways" in done.stderr and "saved in astray.h5" in done.stderr
    (case,) = program.cases("analyze astray.h5")
    assert case["status"] == "astray" and case["observables"]["Z"]["mean"] is None
    (case,) = program.cases("analyze astray.h5 --withheld")

    advice = re.search(r"--start \w+ --particles \d+", done.stderr)[0]
    (crystal,) = program.cases("run --shape disks --density 0.8 --target Z", advice)
    assert not crystal["warnings"]
    assert crystal["observables"]["Z"]["mean"] == pytest.approx(16.86, rel=0.03)
    assert case["observables"]["Z"]["mean"] > 17.5
    assert (
        program.cases("resume astray.h5 --sweeps", str(21 * case["samples"]))[0]["status"]
        == "finished"
    )


def test_bench_passes_on_the_warnings_of_the_run_behind_its_rate(program):
    done = program(FROZEN.replace("run", "bench"), "--samples --seconds 0.01 --json --quiet")
    assert "parted ways" in done.stderr
    for result in json.loads(done.stdout)["results"]:
        assert any("parted ways" in text for text in result["warnings"])


def test_the_other_cases_go_on_and_ranks_agree(program):
    Path("a.toml").write_text("[[case]]\ndensity = 0.8\n[[case]]\ndensity = 0.3")
    command = FROZEN.replace("--density 0.8", "a.toml --replicas 32 --target-error 0.1")
    cases = program.cases(command, "-o a.h5", status=3)
    assert [case["status"] for case in cases] == ["astray", "finished"]
    assert program.cases(command, "-o b.h5", status=3, launcher=mpirun(2)) == cases
    with pytest.warns(UserWarning, match="parted ways"):
        results = chainswarm.resume("a.h5", progress=False)
    assert results[0].info["astray"] and results[0].info["samples"] >= 4 * cases[0]["samples"]


def test_a_few_strays_are_seen_among_many(program):
    keys = {"shape": "spheres", "particles": 108, "density": 0.52, "burn_in": 1, "interval": 1}
    keys |= {"sweeps": 1, "progress": False}
    with pytest.warns(UserWarning):
        fluid = chainswarm.run(replicas=38, **keys)[0].state
        crystal = chainswarm.run(replicas=2, start="fcc", **keys)[0].state
        starts = np.concatenate([fluid["positions"], crystal["positions"]])
        keys = {"replicas": 40, "burn_in": 2000, "interval": 20, "sweeps": 2000}
        (case,) = chainswarm.run(shape="spheres", start=starts, box=fluid["box"].values, **keys)
    assert re.search(r"parted ways: \d of 40 have Z near 10", case.warnings[-1])


def test_a_passing_dip_is_no_parting(program):
    """Under hybrid, chains that circle freely give the replicas' means a heavy tail."""
    command = "run --shape dimers --particles 16 --density 0.3,0.5 --replicas 1024 --voronoi false"
    for case in program.cases(command, "--burn-in 200 --interval 10 --sweeps 900,3000"):
        assert not any("parted" in text for text in case["warnings"])


def test_discard_recovers_from_a_short_burn_in(program):
    (short,) = program.cases(
        QUENCHED, "--burn-in 0 --interval 5 --sweeps 2000 --trajectory 1 -o a.h5"
    )
    assert any("resume --discard" in text for text in short["warnings"])
    Path("b.h5").write_bytes(Path("a.h5").read_bytes())
    (again,) = program.cases("resume a.h5 --discard")
    assert again["config"]["burn_in"] == 2000 and again["samples"] == short["samples"]
    assert not any("drift" in text for text in again["warnings"])

    program("resume b.h5 --discard --walltime 0.001", status=3)
    with h5py.File("b.h5") as file:
        assert len(file.get("cases/0/posterior/draw", ())) < short["samples"]
    program("resume b.h5", launcher=mpirun(2))
    assert_same_arrays("a.h5", "b.h5")


def test_the_burn_in_outlasts_the_fall_of_the_pressure(program):
    """After ten times the slow tau_int, it is still 15.04."""
    (case,) = program.cases(
        "run --shape spheres --particles 256 --density 0.52 --sweeps 1500 --start random"
    )
    assert distance(case["observables"]["Z"], {"mean": 14.878, "error": 0.009}) < 4


def test_the_advice_on_burn_in_does_not_grow_with_the_run(program):
    command = (
        "run --shape disks --particles 36 --density 0.4 --start square --burn-in 0 --interval 1"
    )
    advised = []
    for sweeps in (1000, 8000):
        (case,) = program.cases(command, f"--sweeps {sweeps}")
        advised.append(float(re.search(r"burn_in = (\d+)", " ".join(case["warnings"]))[1]))
    assert advised[0] == advised[1] < 200


def test_a_pilot_is_in_proportion_to_the_job(program):
    (case,) = program.cases("run --shape disks --particles 200 --density 0.69 --sweeps 16")
    # Its longest round has 0.4 times the burn-in that it guesses.
    assert case["config"]["burn_in"] < 12000 and "is a guess" in " ".join(case["warnings"])


def test_swaps_that_do_nothing_are_named(program):
    command = "run --shape disks --particles 64 --radii 1,1.4 --swaps 0.2 --burn-in 99 --interval 9"
    dense, thin = program.cases(command, "--density 0.79,0.5 --sweeps 400")
    assert "swaps were accepted" in dense["warnings"][0]
    assert not any("swaps" in text for text in thin["warnings"])


def test_a_forecast_that_is_a_lower_bound_says_so_in_its_total(program):
    text = program("run --shape disks --particles 200 --density 0.3,0.71 --dry-run").stdout
    assert text.count("over ") == 2 and "time over" in text


def test_long_rods_pack(program):
    sites = ";".join(f"{x},0,1" for x in range(-7, 8, 2))
    (case,) = program.cases(
        f"run --shape bodies --sites={sites} --particles 50 --density 0.4", QUICK
    )
    assert case["worst_overlap"] < 1e-5


def test_validate_fails_where_it_could_not_check(program):
    command = "validate --shape dimers --particles 32 --density 0.7 --scheme hybrid"
    found = program.json(command, "--burn-in 9 --interval 1 --sweeps 20", status=1)
    assert any("tau_int(S2) has no error bar" in check["detail"] for check in found["checks"])
