"""Large systems, and small ones in tiles. `validate` and the C++ tests hold their statistics."""

import signal
import time

import numpy as np
import pytest

import chainswarm
from chainswarm import draw, plot

pytestmark = pytest.mark.filterwarnings("ignore")

LARGE = "run --shape disks --particles 6000 --density 0.6 --scheme best --burn-in 0 --interval 4"
BRIEF = {"replicas": 2, "burn_in": 0, "interval": 2, "sweeps": 8, "progress": False}


@pytest.mark.parametrize(
    ("keys", "complaint"),
    [
        ("--particles 64 --tile 1", "too small to hold a free particle"),
        ("--particles 1048577", "from 2 to 1048576"),
        ("--particles 4097 --tile none", "tile = none is for up to 4096"),
        ("--particles 4097 --engine reference", "engine reference has no tiles"),
        ("--particles 64 --tile 16 --engine reference", "or tile = none"),
        ("--particles 64 --tile 16 --refresh inf", "refresh = inf cannot be had in tiles"),
        ("--particles 1e6 --replicas 1e6", "of memory"),
        ("--particles 1e6 --aspect 50", "the box is too large"),
        ("--particles 64 --tile 9000", "or auto, none"),
    ],
)
def test_bad_input_is_refused(program, keys, complaint):
    assert complaint in program("run --shape disks --density 0.5", keys, status=2).stderr


def test_the_tile_that_a_refusal_advises_works(program):
    keys = "run --shape spheres --particles 512 --density 0.3 --potential lj --replicas 1"
    advice = program(keys, "--tile 8", status=2).stderr.split("Use tile = ")[1].split()[0]
    program(keys, f"--tile {advice} --burn-in 0 --interval 1 --sweeps 1")


def test_small_systems_have_no_tiles_unless_they_are_given(program):
    keys = "run --shape disks --particles 64 --density 0.5 --burn-in 2 --interval 1 --sweeps 4"
    plain = program.cases(keys)
    assert plain[0]["config"]["tile"] == "none"
    assert program.cases(keys, "--tile none") == program.cases(keys, "--tile auto") == plain
    assert program.cases(keys, "--tile 16")[0]["state_hash"] != plain[0]["state_hash"]


def test_the_bits_depend_on_the_tile_alone(program):
    keys = f"{LARGE} --replicas 2"
    whole = program.cases(keys, "--sweeps 24 --threads 1")
    assert whole[0]["config"]["tile"] == 1024
    assert program.cases(keys, "--sweeps 24 --threads 5 --tile 1024") == whole
    program(keys, "--sweeps 8 -o a.h5")
    assert program.cases("resume a.h5 --sweeps 24 --threads 3") == whole
    for part in (0, 1):
        program(keys, f"--sweeps 24 --shard {part}/2 -o {part}.h5")
    assert program.cases("merge 0.h5 1.h5 -o b.h5") == whole


def test_a_large_system_comes_back_from_an_export_and_from_a_lattice(program):
    program(LARGE, "--replicas 1 --sweeps 4 -o a.h5")
    brief = "--replicas 1 --burn-in 0 --interval 1 --sweeps 1"
    for name in ("a.gsd", "a.xyz"):
        program("export a.h5 -o", name)
        (case,) = program.cases(f"run --shape disks --scheme axes --start {name}", brief)
        assert (case["config"]["particles"], case["config"]["refresh"]) == (6000, 0.05)
    (case,) = program.cases("run --shape spheres --particles 5324 --start fcc --density 0.7", brief)
    assert case["observables"]["Q6"]["mean"] == pytest.approx(0.575, abs=0.005)


def test_a_large_start_has_no_strong_long_waves_and_mixes_its_sizes():
    keys = {"shape": "disks", "particles": 20000, "density": 0.5, "radii": [1, 1.3]}
    (case,) = chainswarm.run(**keys, **BRIEF | {"sweeps": 2})
    # Independent places would give 1.
    assert case.structure_factor(k_max=0.06, bins=1)["S"].item() < 0.3
    small = case.state["positions"].values[0, :10000] / case.state["box"].values
    counts = np.histogram2d(*small.T, bins=4)[0]
    assert abs(counts - 625).max() < 5 * np.sqrt(625)


def test_a_structure_factor_above_4096_is_not_cut_off():
    sites = 3.0 * np.indices((40, 12, 40)).reshape(3, -1).T
    keys = {"shape": "spheres", "start": sites, "box": [120, 240, 120], "q6": False}
    (slab,) = chainswarm.run(**keys, **BRIEF | {"replicas": 1, "sweeps": 0.01, "interval": 0.01})
    heights = slab.state["positions"].values[0, :, 1] / slab.state["box"].values[1]
    expected = abs(np.exp(2j * np.pi * heights).sum()) ** 2 / len(sites)
    assert expected > 4096
    assert slab.observables["Sk"]["mean"] == pytest.approx(expected, rel=1e-5)


def test_a_stop_keeps_a_large_system(program):
    running = program.start(LARGE, "--replicas 1 --sweeps 1e7 -o a.h5")
    while "production" not in running.stderr.readline():
        time.sleep(0.01)
    running.send_signal(signal.SIGTERM)
    assert running.wait(60) == 3
    assert program.cases("analyze a.h5")[0]["status"] == "sampling"


@pytest.mark.parametrize(
    "keys",
    [
        {"density": 0.7},
        {"density": 0.5, "walls": "slit"},
        # A drop in its vapour, at whose rim a cell has too many candidates to keep.
        {"density": 0.05, "field": -8, "aspect": 2},
    ],
)
def test_the_local_order_adds_up_to_the_programs(keys):
    (case,) = chainswarm.run(
        shape="disks", particles=900, tile=100, **keys, **BRIEF | {"sweeps": 40}
    )
    last = case.series.isel(chain=0, draw=-1)
    assert case.local_order().mean() == pytest.approx(
        complex(last["psi6_re"], last["psi6_im"]), abs=3e-4
    )


@pytest.mark.parametrize(
    "keys", [{"shape": "disks"}, {"shape": "dimers", "walls": "box"}, {"shape": "dumbbells"}]
)
def test_the_correlation_is_the_sum_over_pairs(keys):
    (case,) = chainswarm.run(**keys, particles=150, density=0.4, **BRIEF | {"replicas": 1})
    order, centres = case.local_order(), case.state["positions"].values[0]
    box, found = case.state["box"].values, case.order_correlation(bins=1)
    # On the grid, as its pairs are.
    sides = box * (2 if "walls" in keys else 1)
    cells = 2 * np.ceil(sides)
    apart = np.floor(centres / sides * cells)[:, None] - np.floor(centres / sides * cells)
    distances = np.linalg.norm(((apart + cells / 2) % cells - cells / 2) * sides / cells, axis=2)
    chosen = (distances > 0) & (distances <= box.min() / 2 * (1 + 1e-12))
    products = (
        np.outer(order, order.conj()).real
        if order.ndim == 1
        else 1.5 * (order @ order.T) ** 2 - 0.5
    )
    assert found["correlation"].item() == pytest.approx(products[chosen].mean(), abs=2e-4)
    assert found["r"].item() == pytest.approx(distances[chosen].mean(), rel=1e-2)


def test_a_crystal_keeps_its_order_across_the_box():
    (case,) = chainswarm.run(
        shape="disks", particles=4480, start="hexagonal", density=0.88, **BRIEF
    )
    assert (case.order_correlation()["correlation"] > 0.98).all()


@pytest.mark.parametrize("shape", ["disks", "trimers", "dumbbells", "spheres"])
def test_large_systems_are_drawn(shape):
    (case,) = chainswarm.run(
        shape=shape,
        particles=4200,
        density=0.2,
        output="a.h5",
        **BRIEF | {"replicas": 1, "sweeps": 2},
    )
    names = [name for name, *_ in plot.all_figures(chainswarm.load("a.h5"), [case])]
    assert ("order_0" in names) == (shape != "spheres")
    assert 2000 < len(draw.snapshot(case).collections[0].get_paths()) < 3 * 4200
    if shape == "spheres":
        with pytest.raises(chainswarm.InputError, match="for others, see Q6"):
            case.local_order()


@pytest.mark.parametrize("keys", ["--refresh 10", "--refresh 0.2 --refresh-law exponential"])
def test_ecmc_met_keeps_its_interval_and_its_share_of_turns(program, keys):
    run = "run --shape dimers --particles 256 --density 0.5 --scheme ecmc-met --tile 64"
    (case,) = program.cases(run, keys, "--interval 2 --sweeps 200 --burn-in 50 --replicas 8")
    assert case["measured_interval"] == pytest.approx(2, rel=0.1)


def test_a_start_has_no_strong_density_waves():
    """Independent places leave S(k) near 0.3 at the longest wave, and the fluid has 0.023."""
    keys = {"shape": "disks", "particles": 870, "density": 0.67, "tile": 64}
    state = chainswarm.run(**keys, **BRIEF | {"replicas": 32})[0].state
    waves = np.exp(2j * np.pi * state["positions"] / state["box"]).sum("particle")
    assert (abs(waves) ** 2).mean() / 870 < 0.1
