"""Constant pressure, with everything that it must work with."""

import ase.io
import gsd.hoomd
import numpy as np
import pytest

import chainswarm
from chainswarm import draw, plot
from support import QUICK, assert_near, assert_same_arrays, mpirun

DISKS = "run --shape disks --particles 16 --pressure 2"
BRIEF = {"replicas": 4, "sweeps": 40, "burn_in": 40, "interval": 2, "progress": False}

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def smallest_gap(positions, box):
    apart = positions[:, None] - positions
    distances = np.linalg.norm(apart - box * np.rint(apart / box), axis=-1)
    return distances[np.triu_indices(len(positions), 1)].min() - 2


@pytest.fixture(scope="module")
def crystal(tmp_path_factory):
    path = tmp_path_factory.mktemp("crystal") / "crystal.h5"
    keys = {"shape": "spheres", "particles": 32, "pressure": 20, "start": "fcc"}
    return chainswarm.run(**keys, **BRIEF, trajectory=2, trajectory_interval=4, output=path)[0]


def test_two_disks_have_their_exact_volume_compressibility_and_pair_correlation():
    """V - pi is Gamma-distributed, and the pair is anywhere outside its core."""
    pressure = 0.01
    keys = {"replicas": 64, "sweeps": 8000, "burn_in": 100, "interval": 2, "progress": False}
    case = chainswarm.run(shape="disks", particles=2, pressure=pressure, **keys)[0]
    volume = np.pi + 2 / pressure
    found = case.observables
    assert_near(found["volume"], volume / 2, 0)
    assert_near(found["number_density"], 2 / volume, 0)
    assert_near(found["density"], np.pi / 2 / volume, 0)
    assert_near(found["compressibility"], 2 / pressure**2 / volume, 0)
    assert_near(found["Z"], pressure * volume / 2, 0)
    assert "pressure" not in found
    assert case.pair_correlation["r"].max() < 2.5  # some box was that small


def test_the_pair_correlation_counts_each_frame_in_its_own_box():
    """At contact it gives Z."""
    keys = {"replicas": 64, "sweeps": 1500, "burn_in": 100, "interval": 3, "progress": False}
    case = chainswarm.run(shape="disks", particles=32, pressure=1.5, **keys)[0]
    near = case.pair_correlation.sel(r=slice(2, 2.2))
    contact = np.exp(np.polyval(np.polyfit(near["r"], np.log(near["g"]), 1), 2))
    assert 1 + 2 * case["density"].mean * contact * 31 / 32 == pytest.approx(case["Z"].mean, 0.01)
    assert near["g"].sel(r=2, method="nearest") > 2
    assert case.pair_correlation["g"].sel(r=slice(0, 1.99)).max() == 0


def test_a_default_run_follows_the_volume_to_its_target(program):
    (case,) = program.cases(DISKS, "--replicas 32 --target-error 0.1")
    name, volume = next(iter(case["observables"].items()))
    assert name == "volume" and volume["tau_int_error"] < 0.1 * volume["tau_int"]
    assert 0.4 < case["box_acceptance"] < 0.7
    again = [f"--{key}={value}" for key, value in case["config"].items()]
    assert program.cases("run", *again)[0]["state_hash"] == case["state_hash"]


def test_checkpoints_shards_ranks_and_threads_change_nothing(program):
    run = f"{DISKS} --replicas 7 --burn-in 3 --interval 0.7 --trajectory 1"
    whole = program.cases(run, "--sweeps 14 --threads 1 --trajectory-interval 1.4 -o whole.h5")
    run += " --trajectory-interval 1.4"
    program(run, "--sweeps 3.5 -o resumed.h5")
    program("resume resumed.h5 --sweeps 14")
    program(run, "--sweeps 14 -o ranks.h5", launcher=mpirun(2))
    for shard in range(2):
        program(run, f"--sweeps 14 --shard {shard}/2 -o {shard}.h5")
    assert program.cases("merge 0.h5 1.h5 -o merged.h5") == whole
    for other in ("resumed.h5", "ranks.h5", "merged.h5"):
        assert_same_arrays("whole.h5", other)
    plain = program.cases(DISKS, "--replicas 7 --burn-in 3 --interval 0.7 --sweeps 14")
    assert plain[0]["state_hash"] == whole[0]["state_hash"]


def test_states_frames_and_exports_have_their_own_boxes(program, crystal):
    assert crystal.config["box_moves"] == "sides"
    boxes = crystal.trajectory["box"].values
    assert boxes.shape == (2, 10, 3) and len(np.unique(boxes)) > 12
    for frames in (crystal.state, crystal.trajectory.isel(replica=1)):
        for positions, box in zip(frames["positions"].values, frames["box"].values, strict=True):
            assert -1e-5 < smallest_gap(positions, box) < 0.05

    for name in ("a.xyz", "a.gsd"):
        program("export", crystal.source, "--trajectory --replica 1 -o", name)
    cells = [atoms.cell.lengths() for atoms in ase.io.read("a.xyz", ":")]
    np.testing.assert_allclose(cells, boxes[1])
    with gsd.hoomd.open("a.gsd") as file:
        np.testing.assert_allclose([it.configuration.box[:3] for it in file], boxes[1], 1e-6)
    np.testing.assert_allclose(crystal.to_freud(3).box.L, crystal.state["box"][3], 1e-6)


@pytest.mark.parametrize("name", ["a.xyz", "a.gsd", "result"])
def test_a_start_keeps_each_frames_box(program, crystal, name):
    start = crystal.source
    if name != "result":
        program("export", start, "--replica all -o", start := name)
        refused = program("run --shape spheres --start", name, QUICK, status=2)
        assert "boxes differ" in refused.stderr
    # The first move of the box is so small here that the start still shows.
    keys = {"replicas": 4, "burn_in": 0, "interval": 1e-3, "sweeps": 1e-3, "progress": False}
    again = chainswarm.run(shape="spheres", start=start, pressure=20, box_moves="sides", **keys)[0]
    is_kept = np.isclose(again.state["box"], crystal.state["box"], 1e-6, 0)
    assert (is_kept.sum(axis=1) >= 2).all()


def test_a_result_brings_its_pressure_unless_a_density_is_named(crystal):
    same = chainswarm.run(start=crystal, **BRIEF)[0].config
    assert (same["pressure"], same["box_moves"]) == (20, "sides")
    fixed = chainswarm.run(start=crystal, density=0.58, **BRIEF)[0]
    assert "pressure" not in fixed.config and fixed.state["box"].shape == (3,)
    at_mean = chainswarm.run(start=crystal, pressure="none", **BRIEF)[0].config
    sides = crystal.state["box"].mean("replica").values
    assert at_mean["density"] == pytest.approx(32 * 4 / 3 * np.pi / sides.prod())


def test_python_analyses_and_draws_in_each_frames_box(crystal):
    assert 0 < crystal.msd()["msd_relative"].max() < 0.5
    assert crystal.structure_factor(k_max=4)["S"].max() > 10  # a peak of Bragg's
    stream = chainswarm.samples(
        shape="dimers", particles=8, pressure=0.5, replicas=3, sweeps=8, burn_in=8, interval=4
    )
    first, last = stream
    assert first.box.shape == (3, 2) and (first.box != last.box).any()
    assert (last.positions.max(axis=1) < last.box).all()

    sweep = chainswarm.run(shape="disks", particles=16, pressure=[1, 2], output="a.h5", **BRIEF)
    assert list(sweep.table["pressure"]) == [1, 2]
    assert list(sweep.table["density"]) == [case["density"].mean for case in sweep]
    points = draw.equation_of_state(sweep, "pressure", theory=True).containers[0][0].get_xydata()
    np.testing.assert_equal(points, sweep.table[["density", "pressure"]].values)
    assert len(sweep[0].order_correlation()["r"]) > 3
    assert plot.main(["a.h5"]) == 0


@pytest.mark.parametrize(
    ("keys", "complaint"),
    [
        ("--pressure 0", "expands without end"),
        ("--pressure=-1", "expands without end"),
        ("--pressure 1e-6", "keeps expanding"),
        ("--pressure 1e-6 --density 0.1", "keeps expanding"),
        ("--pressure 50 --particles 3", "shrinks below 4.2"),
        ("--pressure 20 --particles 3 --density 0.4", "shrinks below 4.2"),
        ("--pressure 1 --walls slit", "between walls"),
        ("--pressure 1 --field 1", "in a field"),
        ("--pressure 1 --tile 4", "in tiles"),
        ("--pressure 1 --particles 5000", "up to 4096 particles"),
        ("--pressure 1 --target pressure", "it is held"),
        ("--density 0.3 --box-moves sides", "only to runs with a pressure"),
    ],
)
def test_what_cannot_be_held_is_refused(program, keys, complaint):
    size = "" if "--particles" in keys else "--particles 16"
    assert complaint in program("run --shape disks", size, keys, QUICK, status=2).stderr


def test_a_box_that_collapses_later_keeps_its_last_checkpoint(program):
    run = "run --shape disks --particles 64 --pressure 3 --box-moves sides --replicas 8"
    (case,) = program.cases(run, "--burn-in 1 --interval 10 --sweeps 20 -o a.h5")
    refused = program("resume a.h5 --sweeps 1e7 --checkpoint 0.05", status=2)
    assert "box_moves = volume" in refused.stderr
    assert program.cases("analyze a.h5")[0]["samples"] >= case["samples"]


def test_a_phase_that_the_program_would_have_to_choose_is_withheld(program):
    run = "run --shape spheres --particles 64 --potential lj --cutoff 3.6 --temperature 0.65"
    run += " --pressure 0.01 --q6 false --replicas 4 --sweeps 16"
    assert "both last at this pressure" in program(run, status=3).stderr
