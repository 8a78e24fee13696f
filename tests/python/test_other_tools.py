"""Our output in other people's tools, and theirs in ours."""

import csv
import pickle
from pathlib import Path

import arviz
import ase.io
import emcee
import gsd.hoomd
import numpy as np
import pytest
import scipy.spatial
import xarray as xr

import chainswarm
from support import QUICK, usual_error

pytestmark = pytest.mark.filterwarnings("ignore:case [0-9]")
# So short a run that nothing moves by more than a thousandth of a radius.
STILL = {
    "scheme": "metropolis",
    "max_shift": 1e-4,
    "replicas": 1,
    "burn_in": 0,
    "sweeps": 0.001,
    "interval": 0.001,
}


def test_xarray_and_arviz_open_the_series(dimers):
    posterior = xr.open_dataset(dimers, group="cases/1/posterior", engine="h5netcdf")
    assert posterior["z2_im"].dims == ("chain", "draw")
    ours = chainswarm.load(dimers)[1].observables["S2"]
    # ArviZ sees 16 of the 32 replicas. Its estimate scatters by about 10%.
    assert 2 * arviz.ess(posterior, method="mean")["S2"] == pytest.approx(ours["ess"], rel=0.35)
    for group in ("state", "autocorrelation", "pair_correlation", "burn_in"):
        opened = xr.open_dataset(dimers, group=f"cases/1/{group}", engine="h5netcdf")
        xr.testing.assert_equal(opened, getattr(chainswarm.load(dimers)[1], group))


def test_emcee_gives_twice_our_tau_on_a_long_chain():
    (case,) = chainswarm.run(
        shape="dimers",
        particles=16,
        density=0.5,
        voronoi=False,
        replicas=1,
        sweeps=1e5,
        interval=1,
        burn_in=200,
    ).cases
    ours = case.observables["S2"]
    theirs = (
        emcee.autocorr.integrated_time(case.series["S2"].values[0])[0]
        * case.series.attrs["interval"]
    )
    assert abs(theirs / 2 - ours["tau_int"]) < 2 * usual_error(ours["tau_int"], 1e5)


def psi6_by_scipy(points, box):
    images = [points + box * (i, j) for i in (0, -1, 1, -2, 2) for j in (0, -1, 1, -2, 2)]
    diagram = scipy.spatial.Voronoi(np.concatenate(images))
    phases = [[] for _ in points]
    for pair, corners in zip(diagram.ridge_points, diagram.ridge_vertices, strict=True):
        x, y = diagram.points[pair[1]] - diagram.points[pair[0]]
        edge = np.linalg.norm(np.ptp(diagram.vertices[corners], axis=0))
        if edge > 5e-5 * np.hypot(x, y):  # the manual's rule for four sites on a circle
            for site in pair[pair < len(points)]:
                phases[site].append(np.exp(6j * np.arctan2(y, x)))
    return np.mean([np.mean(own) for own in phases])


@pytest.mark.parametrize("engine", ["cpu", "reference"])
@pytest.mark.parametrize(
    ("particles", "density", "aspect"), [(2, 0.2, 1), (5, 0.1, 4), (40, 0.002, 1), (100, 0.7, 0.6)]
)
def test_voronoi_neighbours_match_scipy(engine, particles, density, aspect):
    (case,) = chainswarm.run(
        shape="disks",
        particles=particles,
        density=density,
        aspect=aspect,
        engine=engine,
        replicas=8,
        sweeps=1,
        interval=1,
        burn_in=0,
    ).cases
    ours = (case.series["psi6_re"] + 1j * case.series["psi6_im"]).values[:, -1]
    theirs = [
        psi6_by_scipy(points, case.state["box"].values) for points in case.state["positions"].values
    ]
    np.testing.assert_allclose(ours, theirs, atol=3e-6)


def square_lattice(spacing, radius=1.0):
    points = [(i * spacing, j * spacing, 0) for i in range(4) for j in range(4)]
    atoms = ase.Atoms("X16", points, cell=[4 * spacing, 4 * spacing, 0], pbc=[True, True, False])
    atoms.new_array("radius", np.full(16, radius))
    return atoms


def test_a_square_lattice_in_any_unit():
    ase.io.write("square.xyz", square_lattice(0.51, radius=0.17))
    (case,) = chainswarm.run(shape="disks", start="square.xyz", **STILL).cases
    assert case.config["density"] == pytest.approx(np.pi / 9)
    assert abs(psi6_by_scipy(case.state["positions"].values[0], case.state["box"].values)) < 1e-3


def test_rounding_is_repaired_and_a_real_overlap_refused():
    def frame(second):
        header = (
            '3\nLattice="9 0 0 0 9 0 0 0 1" Origin="0 0 0" Properties=id:I:1:pos:R:3:Radius:R:1\n'
        )
        Path("a.xyz").write_text(f"{header}1 5.123 6.321 0 1\n2 1.001 1 0 1\n3 {second} 1 0 1\n")

    frame(2.999)
    (case,) = chainswarm.run(shape="disks", start="a.xyz", **STILL).cases
    assert case.info["worst_overlap"] <= 1e-6
    np.testing.assert_allclose(case.state["positions"][0, 1], [1.001, 1], atol=0.01)
    frame(2.951)
    with pytest.raises(chainswarm.InputError, match="a.xyz lines 4 and 5: .* overlap by 0.05"):
        chainswarm.run(shape="disks", start="a.xyz", **STILL)
    with pytest.raises(chainswarm.InputError, match="particles is 4, but a.xyz has 3"):
        chainswarm.run(shape="disks", particles=4, start="a.xyz", **STILL)


def test_export_opens_in_ase_and_comes_back(program, dimers):
    program("export", dimers, "--case 2 --replica 5 -o one.xyz")
    atoms = ase.io.read("one.xyz")
    state = chainswarm.load(dimers)[2].state.sel(replica=5)
    assert set(atoms.symbols) == {"X"} and list(atoms.pbc) == [True, True, False]
    assert set(atoms.arrays["radius"]) == {1}
    assert list(atoms.arrays["molecule"][:4]) == [1, 1, 2, 2]
    monomers = atoms.positions[:, :2].reshape(-1, 2, 2)
    np.testing.assert_allclose(monomers.mean(axis=1), state["positions"], atol=1e-9)

    # Wrapped into the box, shuffled and rewritten by ASE.
    atoms.wrap()
    ase.io.write("back.xyz", atoms[np.random.default_rng(1).permutation(len(atoms))])
    (back,) = chainswarm.run(shape="dimers", start="back.xyz", max_angle=1e-4, **STILL).cases
    np.testing.assert_allclose(back.state["positions"][0], state["positions"], atol=1e-3)

    program("export", dimers, "--replica all -o all.xyz")
    assert len(ase.io.read("all.xyz", ":")) == 32
    assert "replicas 0 to 31" in program("export", dimers, "--replica 32 -o b.xyz", status=2).stderr


def test_gsd_has_hoomds_conventions(dimers):
    case = chainswarm.load(dimers)[0]
    case.to_gsd("a.gsd", replica=3)
    with gsd.hoomd.open("a.gsd") as file:
        frame = file[0]
    state = case.state.sel(replica=3)
    box = frame.configuration.box
    assert frame.configuration.dimensions == 2 and box[2] == 0
    np.testing.assert_allclose(
        frame.particles.position[:, :2] + box[:2] / 2, state["positions"], atol=1e-5
    )
    w, _, _, z = frame.particles.orientation.T
    np.testing.assert_allclose(2 * np.arctan2(z, w), state["angles"], atol=1e-6)
    with pytest.raises(chainswarm.InputError, match="exists"):
        case.to_gsd("a.gsd")


def test_ase_reads_species_that_are_no_elements(program):
    keys = "--shape disks --potential lj --pair-epsilons 1,1.5,0.5"
    program("run --particles 24 --density 0.3", keys, QUICK, "-o a.h5")
    program("export a.h5 -o a.xyz")
    assert list(ase.io.read("a.xyz").arrays["type"]) == ["A"] * 12 + ["B"] * 12
    (case,) = program.cases("run --start a.xyz", keys, QUICK)
    assert [kind["count"] for kind in case["species"]] == [12, 12]


def test_results_can_be_copied_sorted_and_pickled(program):
    program("run --shape disks --particles 9 --density 0.3 --trajectory 2", QUICK, "-o a.h5")
    results = chainswarm.load("a.h5")
    positions = results[0].trajectory.positions
    xr.testing.assert_equal(positions.copy(), positions.sortby("frame"))
    xr.testing.assert_equal(*xr.align(positions, positions[:1]))
    again = pickle.loads(pickle.dumps(results))
    xr.testing.assert_equal(again[0].trajectory.positions, positions)


@pytest.mark.filterwarnings("ignore:numpy.ndarray size changed")
def test_netcdf_adds_a_group_that_a_resume_keeps(program):
    program("run --shape disks --particles 9 --density 0.3", QUICK, "-o a.h5")
    mine = xr.Dataset({"v": ("x", [1.0, 2.0])}, {"x": [3, 4]})
    mine.to_netcdf("a.h5", mode="a", group="mine", engine="netcdf4")
    program("resume a.h5 --sweeps 16")
    xr.testing.assert_equal(xr.open_dataset("a.h5", group="mine", engine="h5netcdf"), mine)


def test_the_sites_in_a_table_can_be_given_back(program):
    run = f"run --shape bodies --particles 9 --density 0.2 {QUICK}"
    first = program.cases(run, "--sites=-1,0,1;1,0,0.5 -o a.h5")
    row = next(csv.DictReader(program("analyze a.h5 --csv").stdout.splitlines()))
    assert program.cases(run, f"--sites={row['sites']}") == first
