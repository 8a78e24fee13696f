"""Population annealing, with everything that it must work with."""

import csv
import io
import signal
from pathlib import Path

import numpy as np
import pytest

import chainswarm
from chainswarm import draw, plot
from support import assert_near, assert_same_arrays, mpirun, wait_for

DISKS = "anneal --shape disks --particles 8 --density 0.5"
SMALL = {"shape": "disks", "particles": 8, "replicas": 1024, "progress": False}

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def well_of_two(density, temperature):
    """The free energy and the energy of two disks in a square well of range 3."""
    volume, depth = 2 / density, 1 / temperature  # over pi
    free = volume - 9 + 5 * np.exp(depth)
    return -np.log(free / volume) / 2, -depth * 5 * np.exp(depth) / free / 2


def test_every_stage_of_a_cooling_has_the_exact_values():
    keys = {"shape": "disks", "particles": 2, "density": 0.05, "potential": "well"}
    table = chainswarm.anneal(
        **keys, temperature=0.3, from_temperature=5, stages=9, progress=False
    ).table
    assert len(table) == 9 and table["temperature"].is_monotonic_decreasing
    assert table["temperature"].iloc[[0, -1]].tolist() == pytest.approx([5, 0.3])
    for name, truth in zip(
        ("free_energy", "energy"), well_of_two(0.05, table["temperature"]), strict=True
    ):
        assert (abs(table[name] - truth) < 4 * table[f"{name}_error"]).all()


def test_the_error_bars_hold_the_truth_two_times_in_three():
    keys = {"shape": "disks", "particles": 2, "density": 0.1, "potential": "well", "sweeps": 2}
    results = chainswarm.anneal(
        **keys, temperature=0.5, replicas=512, seed=range(150), progress=False
    )
    for name, truth in zip(("free_energy", "energy"), well_of_two(0.1, 0.5), strict=True):
        held = np.mean([abs(case[name].mean - truth) < case[name].error for case in results])
        assert abs(held - 0.667) < 3.5 * np.sqrt(0.667 * 0.333 / len(results))  # Student's, for 16


@pytest.mark.parametrize("more", ["--scheme metropolis", "--engine reference --sweeps 1"])
def test_other_samplers_find_the_same_free_energy(program, more):
    usual, other = (
        program.cases(DISKS, "--replicas 1024", keys)[0]["observables"]["free_energy"]
        for keys in ("", more)
    )
    assert_near(other, usual["mean"], usual["error"])


def test_shards_ranks_and_threads_change_nothing(program):
    run = (
        f"{DISKS} --replicas 360 --populations 9 --sweeps 2 --radii 1,1.2 --swaps 0.2 --density 0.3"
    )
    run = run.replace("--density 0.5 ", "")
    whole = program.cases(run, "--threads 1 -o whole.h5")
    program(run, "-o ranks.h5", launcher=mpirun(2))
    for shard in range(2):
        program(run, f"--shard {shard}/2 -o {shard}.h5")
    assert program.cases("merge 0.h5 1.h5 -o merged.h5") == whole
    for other in ("ranks.h5", "merged.h5"):
        assert_same_arrays("whole.h5", other)
    again = [
        f"--{key}={','.join(map(str, np.ravel(value)))}"
        for key, value in whole[0]["config"].items()
    ]
    assert program.cases("run", *again) == whole
    assert program.cases(run, "--update -o whole.h5") == whole


def test_a_stopped_annealing_goes_on_to_the_same_end(program):
    run = f"{DISKS} --replicas 4096 --threads 1"
    whole = program.cases(run, "-o whole.h5")
    with program.start(run, "--checkpoint 0.02 -o a.h5") as process:
        wait_for(lambda: Path("a.h5").exists() and len(chainswarm.load("a.h5")[0].stages) > 0)
        process.send_signal(signal.SIGINT)
        assert process.wait() == 3
    half = chainswarm.load("a.h5")[0]
    assert half.observables == {} and half.info["stages"] == whole[0]["stages"][: len(half.stages)]
    assert 8 * np.pi / half.state["box"].values.prod() == pytest.approx(
        half.stages["density"].iloc[-1]
    )
    assert program.cases("resume a.h5") == whole
    assert_same_arrays("whole.h5", "a.h5")
    for flags in ("--sweeps 20", "--target-error 0.1", "--discard"):
        assert "anneal again" in program("resume a.h5", flags, status=2).stderr


def test_merge_names_the_shard_whose_population_died_out(program):
    keys = "anneal --shape spherocylinders --length 2 --particles 14 --density 0.05 --seed 320"
    keys += " --populations 8 --stages 6 --replicas 32 --sweeps 8"
    stages = [
        len(program.cases(keys, f"--shard {shard}/2 -o {shard}.h5", status=3)[0]["stages"])
        for shard in (0, 1)
    ]
    refusal = program("merge 0.h5 1.h5 -o all.h5", status=2).stderr
    assert f"died out in {stages.index(min(stages))}.h5" in refusal


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        (
            "--shape disks --particles 32 --density 0.6 --replicas 256 --sweeps 1",
            "too few ancestors",
        ),
        ("--shape disks --particles 32 --density 0.6 --replicas 1024 --stages 2", "died out"),
        (
            "--shape spheres --particles 14 --density 0.5 --replicas 2048 --sweeps 3 --q6 false",
            "metastable",
        ),
    ],
)
def test_the_stages_that_are_spoilt_are_withheld(program, keys, cause):
    (case,) = program.cases("anneal", keys, "-o a.h5", status=3)
    assert cause in case["withheld"]
    assert all(found["mean"] is None for found in case["observables"].values())
    table = chainswarm.load("a.h5").table
    assert table["withheld"].is_monotonic_increasing and not table["withheld"][0]
    assert table["free_energy"].isna().equals(table["withheld"])
    rows = csv.DictReader(io.StringIO(program("analyze a.h5 --csv").stdout))
    assert [row["mean"] == "" for row in rows if row["observable"] == "Z"] == list(
        table["withheld"]
    )


def test_the_last_stage_starts_a_run_and_is_drawn():
    annealed = chainswarm.anneal(**SMALL, density=0.5, output="a.h5")
    run = chainswarm.run(
        start=annealed, replicas=64, sweeps=200, burn_in=0, interval=4, progress=False
    )[0]
    assert run.config["density"] == pytest.approx(0.5) and "populations" not in run.config
    assert_near(run.observables["Z"], annealed[0]["Z"].mean, annealed[0]["Z"].error)
    assert annealed[0].to_gsd().configuration.box[0] == pytest.approx(np.sqrt(16 * np.pi))
    line = draw.annealing(annealed).lines[0]
    np.testing.assert_equal(line.get_xydata(), annealed.table[["density", "free_energy"]].values)
    assert annealed.to_latex(["free_energy"]).count("\\\\") == len(annealed.table) + 1
    assert plot.main(["a.h5"]) == 0 and Path("a-plots/annealing.png").exists()
    with pytest.raises(chainswarm.InputError, match="start of a run"):
        annealed[0].structure_factor()


@pytest.mark.parametrize(
    ("keys", "complaint"),
    [
        ("--pressure 1", "takes no pressure"),
        ("--walls slit", "takes no walls"),
        ("--start square", "takes no start"),
        ("--burn-in 10", "takes no burn_in"),
        ("--target-error 0.1", "takes no target_error"),
        ("--replicas 100", "replicas = 112"),
        ("--potential lj --cutoff 3 --from-temperature 0.5", "annealing cools"),
        ("--from-temperature 2", "only to the annealing of soft"),
        ("--shard 0/32 -o a.h5 --replicas 512", "16 populations cannot be split"),
        ("--shape trimers", "can interlock"),
        ("--particles 4000", "Lower particles"),
    ],
)
def test_what_cannot_be_annealed_is_refused(program, keys, complaint):
    Path("a.toml").write_text("shape = 'disks'\nparticles = 16\ndensity = 0.3")
    assert complaint in program("anneal a.toml", keys, status=2).stderr
