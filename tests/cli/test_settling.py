"""A mean is printed only if it has settled, unless the user chose the burn-in."""

import csv
import json
import re
import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest

import chainswarm
from chainswarm import draw, plot
from chainswarm.integration import Node
from support import assert_near, assert_same_arrays, mpirun

SPHERES = "run --shape spheres --q6 false"


@pytest.mark.parametrize(
    ("keys", "truth", "error"),
    [
        ("--particles 108 --density 0.48 --start fcc", 11.234, 0.006),
        ("--particles 32 --density 0.49", 10.74, 0.07),
        pytest.param("--particles 32 --density 0.51", 9.42, 0.05, marks=pytest.mark.long),
    ],
)
def test_a_slow_change_of_phase_is_waited_for(program, keys, truth, error):
    (case,) = program.cases(SPHERES, keys, "--target Z")
    assert_near(case["observables"]["Z"], truth, error)


@pytest.mark.parametrize(
    ("keys", "truth", "error"),
    [
        ("--particles 108 --density 0.48 --start fcc --target-error 3e-3", 11.234, 0.006),
        ("--particles 32 --density 0.475", 10.516, 0.007),
    ],
)
def test_the_phase_of_the_start_does_not_bias_the_mean_of_many_seeds(program, keys, truth, error):
    cases = program.cases(SPHERES, keys, "--target Z --seed 1,2,3,4,5,6,7,8")
    means, errors = np.array(
        [[case["observables"]["Z"][key] for key in ("mean", "error")] for case in cases]
    ).T
    assert_near({"mean": means.mean(), "error": np.linalg.norm(errors) / 8}, truth, error)


@pytest.mark.parametrize(
    "keys",
    [
        "--shape spheres --q6 false --particles 500 --density 0.49 --start fcc --sweeps 100",
        pytest.param(
            "--shape disks --particles 1020 --density 0.73 --sweeps 200", marks=pytest.mark.long
        ),
        "--shape disks --particles 50 --density 0.81 --target Z",
    ],
)
def test_what_does_not_settle_is_withheld_with_a_word_on_the_start(program, keys):
    (case,) = program.cases("run --replicas 32", keys, status=3)
    assert "--start" in case["withheld"] and case["observables"]["Z"]["mean"] is None


@pytest.fixture(scope="module")
def half_frozen(program, tmp_path_factory):
    """A fluid, and a case whose crystal is stable but does not form."""
    path = tmp_path_factory.mktemp("frozen") / "a.h5"
    keys = "--particles 32 --density 0.3,0.56 --sweeps 64 --trajectory 1"
    assert (
        "Case 1 has means that are withheld" in program(SPHERES, keys, "-o", path, status=3).stderr
    )
    return path


def test_a_fluid_that_the_crystal_contradicts_is_withheld_everywhere(program, half_frozen):
    fluid, frozen = program.cases("analyze", half_frozen)
    assert "withheld" not in fluid and "--start fcc" in frozen["withheld"]
    assert {frozen["observables"]["Z"][key] for key in ("mean", "error", "tau_int")} == {None}
    assert frozen["observables"]["rho_k"]["mean"] == [None, None] and len(frozen["warnings"]) == 1
    shown = program.cases("analyze --withheld", half_frozen)[1]
    assert shown["withheld"] and shown["observables"]["Z"]["mean"] > 17
    digits = f"{shown['observables']['Z']['mean']:.4f}"[:4]
    for flag in ("", "--long", "--csv"):
        assert digits not in program("analyze", half_frozen, flag).stdout
    rows = csv.DictReader(program("analyze --csv", half_frozen).stdout.splitlines())
    assert all((row["case"] == "1") == (row["mean"] == "") == bool(row["withheld"]) for row in rows)

    results = chainswarm.load(half_frozen)
    assert list(results.table["Z"].isna()) == list(results.table["withheld"]) == [False, True]
    assert results.summary.query("case == 1")["mean"].isna().all() and digits not in repr(results)
    assert results[1].pair_correlation["g"].isnull().all() and results[1].series["Z"].min() > 1
    assert len(draw.equation_of_state(results).lines[0].get_xdata()) == 1
    with pytest.raises(chainswarm.InputError, match="withheld"):
        results[1].msd()
    assert plot.main([str(half_frozen), "-o", "plots"]) == 0


def test_a_start_asks_for_its_phase(program):
    keys = "--particles 32 --density 0.56 --sweeps 64 --start"
    assert_near(program.cases(SPHERES, keys, "fcc")[0]["observables"]["Z"], 11.69, 0.02)
    Path("a.toml").write_text('start = "random"')
    (fluid,) = program.cases(SPHERES, "a.toml --particles 256 --density 0.5 --sweeps 64")
    assert fluid["config"]["start"] == "random" and fluid["observables"]["Z"]["mean"] > 12.5


def test_a_crystal_that_is_slow_to_melt_casts_no_doubt_on_the_fluid(program):
    (case,) = program.cases(SPHERES, "--particles 256 --density 0.49 --sweeps 64 --replicas 16")
    assert case["observables"]["Z"]["mean"] > 12


def test_a_barrier_that_no_chain_crosses_is_noticed_and_the_samples_are_kept(program):
    y = np.linspace(0, 1, 801)
    np.savetxt(
        "f.txt", np.column_stack([y, 25 * np.sin(2 * np.pi * y) ** 2 + np.sin(np.pi * y) ** 2])
    )
    run = "run --shape disks --particles 4 --density 0.1 --field-table f.txt --sweeps 16"
    (case,) = program.cases(run, "--replicas 16", status=3)
    assert "energy did not settle" in case["withheld"]
    assert program.cases("analyze astray.h5") == [case]


@pytest.mark.parametrize(
    "keys",
    [
        "--particles 100 --radii 1,1.4 --density 0.578 --target Z --target-error 5e-3 "
        "--interval 16",
        "--particles 200 --number-density 1.2 --potential lj --temperature 0.5 --shares 4,1 "
        "--pair-diameters 2,1.6,1.76 --pair-epsilons 1,1.5,0.5 --cutoff 4.5 --target energy "
        "--interval 8",
    ],
)
def test_a_burn_in_that_was_given_is_obeyed_and_doubted(program, keys):
    (case,) = program.cases(SPHERES, keys, "--burn-in 1000 --replicas 32")
    assert case["observables"]["Z"]["mean"] and "--discard" in case["warnings"][0]


def edit_stored(path, **changes):
    with h5py.File(path, "r+") as file:
        stored = file["cases/0/resume"].attrs
        for name, change in changes.items():
            stored[name] = json.dumps(json.loads(stored[name]) | change)
            del stored[f"{name}_crc32"]


def drifting_case(program, finished):
    """The plan is edited, since a pilot would not choose so short a burn-in."""
    keys = "--particles 108 --density 0.46 --start fcc --burn-in 8 --interval 4 --sweeps 400"
    program(SPHERES, keys, "-o a.h5")
    edit_stored("a.h5", plan={"chose_burn_in": True}, progress={"finished": finished})
    assert "still drift in Z" in program.cases("analyze a.h5")[0]["withheld"]


def test_python_judges_a_file_from_before_means_were_withheld(program):
    drifting_case(program, finished=True)
    with h5py.File("a.h5", "r+") as file:
        file.attrs["format_version"] = 3
    assert "still drift in Z" in chainswarm.load("a.h5")[0].withheld


def test_a_slow_observable_that_drifts_is_withheld_alone(program):
    """Under Metropolis there is no Z to judge the case by."""
    keys = "--particles 108 --density 0.35 --start fcc --scheme metropolis --burn-in 0 --interval 2"
    (case,) = program.cases("run --shape spheres --sweeps 400 -o a.h5", keys)
    assert case["observables"]["Q6"]["mean"] and any("biased" in text for text in case["warnings"])
    edit_stored("a.h5", plan={"chose_burn_in": True})
    (case,) = program.cases("resume a.h5 --sweeps 500", status=3)
    assert case["observables"]["Q6"]["mean"] is None and "withheld" not in case
    assert any("Q6, so the means are withheld" in text for text in case["warnings"])
    assert np.isnan(chainswarm.load("a.h5").table["Q6"][0]) and plot.main(["a.h5"]) == 0


def test_free_energy_discards_a_drift_that_a_longer_run_shows(program):
    drifting_case(program, finished=True)
    node = Node.__new__(Node)
    node._file, node._progress, node.case = Path("a.h5"), False, chainswarm.load("a.h5")[0]
    with pytest.warns(UserWarning, match="withheld"):
        node.extend(800)
    assert node.case.info["discarded_sweeps"] == 800 and not node.case.withheld


@pytest.mark.parametrize("has_addition", [False, True])
def test_only_its_user_discards_samples_that_ended_or_were_added_to(program, has_addition):
    drifting_case(program, finished=not has_addition)
    with h5py.File("a.h5", "r+") as file:
        before = file["cases/0/posterior/Z"][()]
        if has_addition:
            file["cases/0/posterior/mine"] = before
    assert "--discard" in program.cases("resume a.h5 --sweeps 800", status=3)[0]["withheld"]
    with h5py.File("a.h5") as file:
        assert ("mine" in file["cases/0/posterior"]) == has_addition
        np.testing.assert_equal(file["cases/0/posterior/Z"][:, :100], before)
    assert "withheld" not in program.cases("resume a.h5 --discard")[0]


def test_drift_in_production_lengthens_a_burn_in_that_the_program_chose(program):
    drifting_case(program, finished=False)
    shutil.copy("a.h5", "b.h5")
    (case,) = program.cases("resume a.h5 --sweeps 800")
    assert case["config"]["burn_in"] == 4 * 808 and case["samples"] == 200
    (fluid,) = program.cases(SPHERES, "--particles 108 --density 0.46 --sweeps 800")
    assert_near(case["observables"]["Z"], *map(fluid["observables"]["Z"].get, ("mean", "error")))

    program("resume b.h5 --sweeps 800 --walltime 0.1", status=3)
    program("resume b.h5", launcher=mpirun(2))
    assert_same_arrays("a.h5", "b.h5")


def test_a_crystal_that_never_turns_has_no_tau(program):
    run = "run --shape disks --particles 56 --density 0.725 --start hexagonal --sweeps 400 -o a.h5"
    assert re.search("psi6 .* stuck", program(run).stdout)
    assert program.cases("analyze a.h5")[0]["observables"]["psi6"]["tau_int"] is None


def test_bench_gives_no_rate_for_what_is_stuck_and_no_advice_that_needs_a_file(program):
    keys = "--shape disks --particles 56 --density 0.725 --start hexagonal --sweeps 400 --burn-in 0"
    for row in program.json("bench --samples --seconds 0.05 --interval 1", keys)["results"]:
        assert "independent_samples_per_second" not in row and "stuck" in row["warnings"][-1]
        assert all("saved run" in text for text in row["warnings"] if "resume" in text)


def test_a_mean_with_no_error_has_few_digits(program):
    keys = "--particles 64 --density 0.3 --replicas 1 --burn-in 9 --interval 0.1 --sweeps 1"
    assert re.search(r"Sk +~[\d.]{1,5} ", program(SPHERES, keys).stdout)


def test_a_sweep_has_one_warning_for_each_cause(program):
    keys = "--particles 32 --density 0.3 --seed 1,2,3,4,5 --burn-in 99 --interval 0.1 --sweeps 1"
    lines = program(SPHERES, keys, "--quiet").stderr.splitlines()
    assert sum("unresolved" in line for line in lines) == 1 and len(lines) < 4
    assert "case 0, and likewise 1-4" in lines[0]
