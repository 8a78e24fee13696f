"""Images, identities, and what is worked out from trajectories."""

import shutil

import ase.io
import freud
import gsd.hoomd
import numpy as np
import pytest

import chainswarm

pytestmark = pytest.mark.filterwarnings("ignore:case [0-9]", "ignore:.*too short")
MIXTURE = {"shape": "disks", "particles": 20, "density": 0.45, "radii": [1, 1.3]}


def run(interval=20, **keys):
    usual = {"replicas": 2, "trajectory": 2, "sweeps": 60 * interval, "burn_in": 50}
    keys = usual | {"interval": interval, "trajectory_interval": interval} | keys
    return chainswarm.run(progress=False, **keys)[0]


def paths_of(case):
    frames = case.trajectory
    paths = (frames["positions"] + frames["images"] * frames["box"]).values
    return np.take_along_axis(paths, np.argsort(frames["identity"].values)[..., None], axis=2)


@pytest.mark.parametrize("engine", ["cpu", "reference"])
@pytest.mark.parametrize(
    "keys",
    [
        {"shape": "disks", "radii": [1, 1.2], "swaps": 1},
        {"shape": "disks", "radii": [1, 1.2], "swaps": 1, "scheme": "metropolis", "max_shift": 0.8},
        {"shape": "dimers"},
        {"shape": "bodies", "sites": "1,0,1;2,0,0.5", "scheme": "newtonian"},
        {"shape": "trimers", "scheme": "ecmc-met", "max_angle": 0.3},
        {"shape": "spheres", "density": 0.35, "particles": 30},
    ],
)
def test_particles_are_followed_across_the_box_and_through_swaps(keys, engine):
    keys = {
        "particles": 12,
        "density": 0.5,
        "engine": engine,
        "sweeps": 800,
        "interval": 0.1,
    } | keys
    case = run(**keys)
    assert np.ptp(case.trajectory["images"].values, axis=1).any()
    assert np.ptp(case.trajectory["identity"].values, axis=1).any() == ("swaps" in keys)
    # So short a time moves nothing far, while a missed crossing or swap would jump.
    assert abs(np.diff(paths_of(case), axis=1)).max() < 0.45 * case.state["box"].min()
    untracked = run(**keys, trajectory=0, trajectory_interval=None)
    assert untracked.info["state_hash"] == case.info["state_hash"]


@pytest.mark.parametrize("swaps", [0, 0.5])
def test_freud_gets_our_msd_from_an_export(program, swaps):
    case = run(**MIXTURE, swaps=swaps, trajectory=1, output="a.h5")
    for name in ("a.gsd", "a.xyz"):
        program("export a.h5 --trajectory -o", name)
    with gsd.hoomd.open("a.gsd") as file:
        frames = list(file)
    theirs = freud.msd.MSD(frames[0].configuration.box).compute(
        *(np.array([getattr(f.particles, name) for f in frames]) for name in ("position", "image"))
    )
    ours = case.msd()
    assert ours["msd"][-1] > case.state["box"][0] ** 2
    np.testing.assert_allclose(theirs.msd, ours["msd"], rtol=1e-3, atol=0.01)
    assert ("msd_relative_1" in ours) == (swaps == 0) and (ours["msd_error"][1:7] > 0).all()
    assert np.ptp([frame.particles.diameter for frame in frames], axis=0).any() == (swaps > 0)

    sweeps = case.trajectory["sweep"].values
    np.testing.assert_allclose([frame.log["sweep"][0] for frame in frames], sweeps)
    np.testing.assert_allclose(ours["lag"], sweeps - sweeps[0])
    atoms = ase.io.read("a.xyz", ":")
    np.testing.assert_allclose([one.info["Time"] for one in atoms], sweeps)
    unwrapped = [one.positions + one.arrays["image"] * one.cell.lengths() for one in atoms]
    np.testing.assert_allclose(np.array(unwrapped)[..., :2], paths_of(case)[0], atol=1e-6)


def test_freud_gets_our_structure_factor_from_an_export(program):
    case = run(**MIXTURE | {"shape": "spheres", "particles": 40, "density": 0.35}, output="a.h5")
    program("export a.h5 --trajectory --replica all -o a.gsd")
    ours = case.structure_factor(k_max=3.5, bins=400)
    theirs = freud.diffraction.StaticStructureFactorDirect(bins=400, k_max=3.5)
    with gsd.hoomd.open("a.gsd") as file:
        for frame in file:
            theirs.compute(frame, reset=False)
    # Each bin holds waves of one length, of which freud takes one octant.
    shells = theirs.S_k[(ours["k"].values * 400 / 3.5).astype(int)]
    assert (
        abs(np.mean(shells / ours["S"]) - 1) < 4 * np.std(shells / ours["S"]) / len(shells) ** 0.5
    )
    assert (abs(shells - ours["S"]) < 4 * 3**0.5 * ours["S_error"]).mean() > 0.95
    assert ours["S_error"].median() < 0.05 * ours["S"].median()
    np.testing.assert_allclose(ours["S_0_0"] + 2 * ours["S_0_1"] + ours["S_1_1"], ours["S"])


def test_the_structure_factor_is_the_plain_sum_over_sites():
    case = run(shape="dimers", particles=6, density=0.3, trajectory=0, trajectory_interval=None)
    centres = case.state["positions"].values @ [1, 1j]
    axes = np.exp(1j * case.state["angles"].values)
    sites = np.hstack([centres + axes, centres - axes])
    k = 2 * np.pi / case.state["box"].values[0]
    sums = [np.exp(1j * k * x).sum(axis=1) for x in (sites.real, sites.imag)]
    first = case.structure_factor(bins=800).isel(k=0)
    assert (first["k"], first["S"]) == pytest.approx((k, np.mean(np.abs(sums) ** 2) / 12))


def test_an_observable_of_ones_own_matches_the_programs():
    case = run(1, shape="dimers", particles=8, density=0.4, sweeps=500)
    found = case.measure(lambda frame: abs(np.exp(2j * frame["angles"].values).mean()))
    for key in ("mean", "error", "tau_int"):
        assert getattr(found, key) == pytest.approx(case.observables["S2"][key], rel=1e-4)
    with pytest.raises(chainswarm.InputError, match="one real or complex number"):
        case.measure(lambda frame: frame["angles"])


def test_an_older_trajectory_goes_on_and_says_that_it_has_no_images(program):
    shutil.copy(program.root / "tests/data/format-2.h5", "old.h5")
    case = next(case for case in chainswarm.resume("old.h5", sweeps=200) if case.trajectory)
    assert case.structure_factor()["S"].notnull().all() and "sweep" in case.trajectory.coords
    with pytest.raises(chainswarm.InputError, match="no images"):
        case.msd()
    assert "no images" in program(f"export old.h5 --case {case.index} --trajectory -o a.gsd").stderr
