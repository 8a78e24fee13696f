"""Tethers, tails, insertions, the pressure tensor and slabs, with all that they must work with."""

import math

import numpy as np
import pytest

import chainswarm
from chainswarm import plot
from support import QUICK, assert_near, assert_same_arrays, mpirun

BRIEF = {"replicas": 4, "sweeps": 16, "burn_in": 8, "interval": 2, "progress": False}
SLAB = "--shape disks --particles 60 --potential well --start slab"

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.mark.parametrize(
    "system",
    [
        f"{SLAB} --temperature 0.5",
        "--shape spheres --particles 32 --density 0.55 --start fcc --tether 30",
        "--shape dumbbells --particles 8 --density 0.1 --insertions 200 --tensor true",
    ],
)
def test_checkpoints_shards_ranks_and_trajectories_change_nothing(program, system):
    run = f"run {system} --replicas 7 --burn-in 3 --interval 0.7"
    whole = program.cases(run, "--sweeps 14 --threads 1 -o whole.h5")
    program(run, "--sweeps 3.5 -o resumed.h5")
    program("resume resumed.h5 --sweeps 14")
    program(run, "--sweeps 14 -o ranks.h5", launcher=mpirun(2))
    for shard in range(2):
        program(run, f"--sweeps 14 --shard {shard}/2 -o {shard}.h5")
    assert program.cases("merge 0.h5 1.h5 -o merged.h5") == whole
    for other in ("resumed.h5", "ranks.h5", "merged.h5"):
        assert_same_arrays("whole.h5", other)
    again = [f"--{key}={value}" for key, value in (whole[0]["config"] | {"trajectory": 1}).items()]
    assert program.cases("run", *again)[0]["state_hash"] == whole[0]["state_hash"]
    assert plot.main(["whole.h5"]) == 0


@pytest.mark.parametrize(
    ("shape", "start", "particles"),
    [
        ("spheres", "fcc", 48),
        ("spheres", "bcc", 54),
        ("disks", "hexagonal", 30),
        ("disks", "square", 9),
    ],
)
def test_stiff_tethers_hold_each_particle_at_its_own_place(shape, start, particles):
    """They no longer meet, so each axis of each has 1/2 kT, less those of the whole."""
    keys = {"replicas": 16, "sweeps": 400, "burn_in": 40, "interval": 2, "progress": False}
    case = chainswarm.run(
        shape=shape, start=start, particles=particles, density=0.4, tether=900, **keys
    )[0]
    axes = case.state.sizes["axis"]
    assert_near(case.observables["offset_sq"], axes / 1800 * (1 - 1 / particles), 0)
    assert "Z" in case.info["left_out"]


def test_a_crystal_that_melts_on_its_tethers_is_withheld(program):
    run = "run --shape spheres --particles 32 --density 0.3 --start fcc --tether 0.1"
    assert "has melted" in program(run, "--replicas 4 --burn-in 99 --sweeps 8", status=3).stderr


@pytest.mark.parametrize(
    ("keys", "energy"),
    [
        # NIST's, at a number density of 0.776 and a cutoff of 3 diameters.
        ({"potential": "lj", "particles": 200, "number_density": 0.776}, -0.24067),
        ({"potential": "power", "exponent": 6}, 2 * math.pi * 0.1 / 3 / 3**3),
        ({"potential": "yukawa"}, 2 * math.pi * 0.1 * math.exp(-4) * (3 / 2 + 1 / 4)),
        ({"potential": "power", "shape": "disks"}, math.pi * 0.1 / 10 / 3**10),
        ({"potential": "power", "exponent": 6, "shape": "dumbbells"}, 8 * math.pi * 0.1 / 3 / 3**3),
        (
            {
                "potential": "power",
                "exponent": 6,
                "pair_diameters": [2, 1, 1],
                "pair_epsilons": [1, 2, 0],
            },
            2 * math.pi * 0.1 / 3 / 3**3 * (1 + 2 * 2 / 8) / 4,
        ),
    ],
)
def test_the_tail_adds_its_formula_and_changes_no_chain(keys, energy):
    keys = {"shape": "spheres", "particles": 40, "number_density": 0.1, "cutoff": 6} | keys
    cut, whole = (
        chainswarm.run(**keys, **more, **BRIEF)[0] for more in ({"shift": False}, {"tail": True})
    )
    assert cut.info["state_hash"] == whole.info["state_hash"]
    for name, factor in (("energy", 1), ("Z", 1), ("pressure", keys["number_density"])):
        assert whole[name].mean - cut[name].mean == pytest.approx(factor * energy, 1e-4)


def test_the_tail_reaches_free_energies_and_chemical_potentials():
    keys = {"shape": "disks", "particles": 8, "number_density": 0.2, "potential": "power"}
    keys |= {"exponent": 4, "cutoff": 4, "progress": False}
    energy = math.pi * 0.2 / 2 / 2**2
    for call, name, factor, more in (
        (chainswarm.anneal, "free_energy", 1, {"replicas": 1024, "from_temperature": 1}),
        (chainswarm.run, "chemical_potential", 2, {"insertions": 99, "sweeps": 99, "replicas": 16}),
    ):
        cut, whole = (
            call(**keys, **more, **it)[0][name] for it in ({"shift": False}, {"tail": True})
        )
        assert whole.mean - cut.mean == pytest.approx(factor * energy)


def test_insertions_give_the_free_energy_of_one_more_particle():
    """In one box, so that no term of the order 1/N is left."""
    keys = {"shape": "disks", "potential": "well", "temperature": 1.5, "progress": False}
    found = chainswarm.run(
        **keys, particles=8, density=0.24, target="insertion", target_error=0.003
    )[0]
    fewer, more = (
        chainswarm.anneal(**keys, particles=count, density=0.03 * count, replicas=16384)[0][
            "free_energy"
        ]
        for count in (8, 9)
    )
    error = math.hypot(8 * fewer.error, 9 * more.error)
    assert_near(found.observables["chemical_potential"], 9 * more.mean - 8 * fewer.mean, error)


def test_each_species_has_its_own_chemical_potential():
    """The smaller ones meet nothing."""
    keys = {"shape": "disks", "particles": 12, "density": 0.2, "radii": [0.5, 1]}
    case = chainswarm.run(**keys, pair_diameters=[0, 0, 2], insertions=50, **BRIEF)[0]
    assert case["chemical_potential_0"].mean == 0
    assert 0.5 < case["chemical_potential_1"].mean < 1.2


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ("--density 0.76 --insertions 5 --sweeps 16", "No insertion succeeded"),
        ("--density 0.55 --insertions 20 --sweeps 40", "Too few insertions"),
        ("--density 0.76 --insertions 60000 --target insertion", "No insertion succeeded"),
    ],
)
def test_insertions_that_fail_give_no_number(program, keys, cause):
    run = "run --shape disks --particles 16 --start random --replicas 16 --burn-in 50 --interval 1"
    assert cause in program(run, keys, "-o a.h5", status=3).stderr
    case = chainswarm.load("a.h5")[0]
    assert cause in case["chemical_potential"].withheld and case["Z"].mean > 1
    assert np.isnan([case["chemical_potential"].mean, case["insertion"].mean]).all()


def test_a_slab_has_its_tension_and_stays_in_the_middle_of_its_profile(program):
    program(
        "run",
        SLAB,
        "--temperature 0.5 --replicas 16 --burn-in 2000 --sweeps 8000 --interval 8 -o a.h5",
    )
    case = chainswarm.load("a.h5")[0]
    across, along = case["pressure_y"].mean, case["pressure_x"].mean
    assert (across + along) / 2 == pytest.approx(case["pressure"].mean, abs=1e-5)
    height = float(case.state["box"][1]) / 2
    tension = case["surface_tension"]
    assert tension.mean == pytest.approx(height / 2 * (across - along), abs=1e-4)
    assert tension.mean > 5 * tension.error
    profile = case.profile["density"].values
    assert profile[120:136].min() > 8 * profile[np.r_[:8, -8:0]].max()
    # The slabs themselves have wandered.
    phases = np.exp(1j * np.pi * case.state["positions"].values[..., 1] / height).mean(axis=1)
    assert abs(phases.mean()) < 0.8 * abs(phases).mean()


def test_a_slab_that_dissolves_has_no_tension_and_ends(program):
    run = f"run {SLAB} --temperature 3 --replicas 16 --burn-in 2000 --interval 8"
    (case,) = program.cases(run, status=3)
    assert "dissolved" in case["observables"]["surface_tension"]["withheld"]


@pytest.mark.parametrize(
    ("keys", "complaint"),
    [
        ("--tether 5", "Give one as start"),
        ("--tether 5 --start square --scheme rotation", "straight chains"),
        ("--tether 0.001 --start square", "too weak"),
        ("--tether 5 --start square --radii 1,1.1", "tether cannot be combined with a mixture"),
        ("--tail true", "applies only to the potentials"),
        ("--tail true --potential lj --shift true", "not shifted"),
        ("--tail true --potential power --exponent 2 --cutoff 4", "is infinite"),
        ("--tail true --potential lj --walls slit", "uniform density"),
        ("--tail true --potential lj --pressure 1", "fixed volume"),
        ("--insertions 9 --pressure 1", "insertions cannot be combined with pressure"),
        ("--insertions 9 --polydispersity 0.1", "over four species"),
        ("--insertions 9 --tile 16", "insertions cannot be combined with tiles"),
        ("--tensor true --walls box", "tensor cannot be combined with walls"),
        ("--tensor true --scheme metropolis", "applies only to event chains"),
        ("--target surface_tension", "is not measured here"),
        ("--start slab", "a potential that attracts"),
        ("--start slab --potential well --aspect 1", "Leave density and aspect out"),
    ],
)
def test_what_does_not_combine_is_refused(program, keys, complaint):
    run = "run --shape disks --particles 64 --density 0.3"
    assert complaint in program(run, keys, QUICK, status=2).stderr
