"""Rigid bodies in space: their input, their files and their observables."""

from pathlib import Path

import gsd.hoomd
import numpy as np
import pytest

import chainswarm
from chainswarm.bodies import turned
from support import CHIRAL, QUICK

pytestmark = pytest.mark.filterwarnings("ignore")
BRIEF = {"replicas": 3, "sweeps": 8, "burn_in": 20, "interval": 1, "progress": False}
STILL = (
    "--scheme metropolis --max-shift 1e-4 --max-angle 1e-4 --burn-in 0 --sweeps 0.1 --interval 0.1"
)
BODIES = {
    "axial": "0,-1,0,1;0,0.7,0,0.6",
    "flat": "1,0,0,1;-0.5,0.87,0,0.8;-0.5,-0.87,0,0.6",
    "chiral": CHIRAL,
    "cube": ";".join(f"{k % 2},{k // 2 % 2},{k // 4},0.7" for k in range(8)),
    "sixteen": ";".join(f"{k % 4 / 2},{k // 4 % 2},{k // 8},0.6" for k in range(16)),
}


def run(sites, **keys):
    system = {"shape": "bodies", "sites": sites, "particles": 16, "density": 0.3}
    return chainswarm.run(**system | BRIEF | keys)[0]


def table_of(sites):
    return np.array([site.split(",") for site in sites.split(";")], float)


def write_dump(path, case, sites, radii, order):
    side = float(case.state["box"][0])
    rows = [
        f"{particle * len(order) + place} {particle + 1} {radii[k]} "
        + " ".join(f"{x % side:.6f}" for x in own[k])
        for particle, own in enumerate(sites)
        for place, k in enumerate(order)
    ]
    header = f"ITEM: TIMESTEP\n0\nITEM: NUMBER OF ATOMS\n{len(rows)}\nITEM: BOX BOUNDS pp pp pp\n"
    columns = "ITEM: ATOMS id mol radius x y z\n"
    Path(path).write_text(header + f"0 {side}\n" * 3 + columns + "\n".join(rows) + "\n")


@pytest.mark.parametrize(
    ("keys", "complaint"),
    [
        ("--shape bodies --sites 0,0,0,1;1,0,1", "sphere 2 of sites is '1,0,1', with 3 numbers"),
        ("--shape bodies --sites 0,0,1;1,0,0,1", "disk 2 of sites is '1,0,0,1', with 4 numbers"),
        ("--shape bodies --sites 0,0,0,1,1", "x,y,z,r"),
        (f"--shape bodies --sites {BODIES['sixteen']};0,0,0,1", "17 spheres. Give 1 to 16"),
        ("--shape bodies --sites 0,0,-5,1;0,0,5,1", "too small for so large a body"),
        ("--shape dumbbells --bond 2.1", "from 0.01 to 2"),
        ("--shape dimers --bond 1", "bond applies only to dumbbells"),
        ("--shape dumbbells --sites 0,0,0,1", "sites applies only to bodies"),
        ("--shape dumbbells --scheme translation", "never turns a dumbbell"),
        ("--shape dumbbells --scheme hybrid", "Use one of rigid, newtonian"),
        ("--shape dumbbells --refresh inf", "not ergodic"),
        ("--shape dumbbells --start square", "Use fcc"),
        ("--shape dumbbells --walls slit --aspect 0.05", "too narrow"),
    ],
)
def test_bad_input_is_refused(program, keys, complaint):
    assert complaint in program("run --particles 32 --density 0.3", keys, status=2).stderr


@pytest.mark.parametrize("body", BODIES)
def test_compact_bodies_start_at_half_filling(body):
    case = run(BODIES[body], particles=40, density=0.5, burn_in=0.5, sweeps=1)
    sites, side = case.sites()[0], case.state["box"].values
    apart = (sites.reshape(-1, 1, 3) - sites.reshape(-1, 3) + side / 2) % side - side / 2
    owner = np.repeat(np.arange(40), sites.shape[1])
    radii = np.tile(table_of(BODIES[body])[:, 3], 40)
    gaps = np.linalg.norm(apart, axis=2) - radii - radii[:, None]
    assert -1e-5 < gaps[owner != owner[:, None]].min() < 0.05


@pytest.mark.parametrize("body", BODIES)
def test_sites_are_read_in_any_order(program, body):
    case, radii = run(BODIES[body]), table_of(BODIES[body])[:, 3]
    order = np.random.default_rng(1).permutation(len(radii))[::-1]
    write_dump("a.dump", case, case.sites()[0], radii, order)
    for name, sites in {"given": f"--sites={BODIES[body]}", "found": ""}.items():
        program("run --shape bodies --start a.dump --replicas 1", sites, STILL, f"-o {name}.h5")
        back = chainswarm.load(f"{name}.h5")[0]
        assert back.config["density"] == pytest.approx(0.3, 1e-5)
        side = case.state["box"].values
        apart = back.sites()[0][:, :, None] - case.sites()[0][:, None] + side / 2
        assert np.linalg.norm(apart % side - side / 2, axis=3).min(axis=1).max() < 1e-3


@pytest.mark.parametrize(("body", "status"), [("chiral", 2), ("flat", 0)])
def test_a_mirror_image_is_another_body_unless_it_is_flat(program, body, status):
    case, radii = run(BODIES[body]), table_of(BODIES[body])[:, 3]
    write_dump("a.dump", case, case.sites()[0] * (1, 1, -1), radii, range(len(radii)))
    done = program(
        f"run --shape bodies --sites={BODIES[body]} --start a.dump", QUICK, status=status
    )
    assert ("mirror image" in done.stderr) == (status == 2)


def test_gsd_has_the_shape_and_hoomds_quaternions(program):
    case = run(CHIRAL)
    case.to_gsd("a.gsd")
    with gsd.hoomd.open("a.gsd") as file:
        frame = file[0]
    (shape,) = frame.particles.type_shapes
    assert shape["type"] == "SphereUnion"
    np.testing.assert_allclose(shape["diameters"], 2 * table_of(CHIRAL)[:, 3])
    arms = turned(frame.particles.orientation[:, None], np.array(shape["centers"]))
    sites = frame.particles.position[:, None] + frame.configuration.box[:3] / 2 + arms
    np.testing.assert_allclose(sites, case.sites()[0], atol=1e-5)

    frame.particles.type_shapes = frame.particles.diameter = None
    with gsd.hoomd.open("bare.gsd", "w") as file:
        file.append(frame)
    program(f"run --shape bodies --sites={CHIRAL} --start bare.gsd", STILL, "-o b.h5")
    np.testing.assert_allclose(chainswarm.load("b.h5")[0].sites()[0], sites, atol=1e-3)


@pytest.mark.parametrize("engine", ["cpu", "reference"])
def test_the_order_is_the_nematic_tensors_largest_eigenvalue(engine):
    case = run(BODIES["axial"], engine=engine, trajectory=3, trajectory_interval=1)
    assert list(case.observables)[:4] == ["S2_shape", "S2", "z2", "p"]
    for name, own in {"S2": (1.0, 0, 0), "S2_shape": (0, 1.0, 0)}.items():
        axes = turned(case.trajectory["orientations"].values, np.array(own))
        tensor = 1.5 * np.einsum("...ni,...nj", axes, axes) / 16 - np.eye(3) / 2
        np.testing.assert_allclose(
            case.series[name], np.linalg.eigvalsh(tensor)[..., -1], atol=1e-5
        )


def test_the_slow_observable_notices_frozen_rods_however_they_are_written():
    dense = {"particles": 48, "density": 0.5, "replicas": 16, "sweeps": 400, "interval": 4}
    along_x = run("-2,0,0,1;0,0,0,1;2,0,0,1", **dense).observables
    along_y = run("0,-2,0,1;0,0,0,1;0,2,0,1", **dense).observables
    assert next(iter(along_x)) == "S2" and next(iter(along_y)) == "S2_shape"
    assert min(along_x["S2"]["rhat"], along_y["S2_shape"]["rhat"]) > 2


def test_centres_have_their_own_pair_correlation():
    keys = {"shape": "dumbbells", "particles": 200, "density": 0.03, "replicas": 32, "sweeps": 100}
    pairs = chainswarm.run(**BRIEF | keys)[0].pair_correlation
    # Two that cross at right angles come closest, with their centres sqrt(2) apart.
    assert pairs["g_centres"].sel(r=slice(0, 1.4)).max() == 0 == pairs["g"].sel(r=slice(0, 2)).max()
    assert pairs["g_centres"].sel(r=slice(1.6, 2)).mean() > 0.01
    for name in ("g", "g_centres"):
        tail = pairs.sel(r=slice(8, 12))
        assert abs(tail[name].mean() - 1) < tail[f"{name}_error"].mean()  # of 128 bins


@pytest.mark.long
def test_the_free_energy_is_that_of_tildesley_and_streetts_equation():
    x = (np.arange(1000) + 0.5) * 0.3 / 1000
    z = (1 + 2.45696 * x + 4.10386 * x**2 - 3.75503 * x**3) / (1 - x) ** 3
    found = chainswarm.free_energy(
        shape="dumbbells", particles=64, density=0.3, target_error=3e-3, burn_in=200, interval=8
    )
    # A finite system has less, by about one part in N.
    assert (
        abs(found.value / (0.3 * np.mean((z - 1) / x)) - 1) < 1 / 64 + 4 * found.error / found.value
    )
