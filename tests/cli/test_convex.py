"""Polygons, rods and polyhedra: their input, their files and their observables."""

import gsd.hoomd
import numpy as np
import pytest
from scipy.special import eval_legendre

import chainswarm
from chainswarm import draw
from support import assert_near, assert_same_arrays

pytestmark = pytest.mark.filterwarnings("ignore")
BRIEF = {"replicas": 3, "sweeps": 8, "burn_in": 20, "interval": 1, "progress": False}
STILL = {"scheme": "metropolis", "max_shift": 1e-4, "max_angle": 1e-4}
STILL |= BRIEF | {"burn_in": 0, "sweeps": 0.1, "interval": 0.1}
GOLDEN = (1 + 5**0.5) / 2
ICOSAHEDRON = [np.roll([0, a, b * GOLDEN], k) for a in (1, -1) for b in (1, -1) for k in range(3)]
PRISM = [[x, y, z] for x in (0, 1) for y in (0, 1) for z in (0, 2)]
BODIES = {
    "squares": {"shape": "polygons", "corners": 4, "density": 0.6},
    "kites": {"shape": "polygons", "vertices": "3,0;0,0;1,1;1,-1", "rounding": 0.2, "density": 0.5},
    "rods": {"shape": "spherocylinders", "length": 3, "density": 0.2},
    "tetrahedra": {"shape": "polyhedra", "solid": "tetrahedron", "density": 0.2},
    "prisms": {"shape": "polyhedra", "vertices": PRISM, "rounding": 0.1, "density": 0.3},
}


def run(body, **keys):
    return chainswarm.run(**{"particles": 32} | BODIES[body] | BRIEF | keys)[0]


def assert_same_bodies(case, vertices, scale=1):
    """In any order of the vertices, and but for a step of Metropolis."""
    side = case.state["box"].values
    apart = case.vertices()[0][:, :, None] - scale * vertices[:, None]
    distances = np.linalg.norm((apart + side / 2) % side - side / 2, axis=-1)
    assert distances.min(axis=-1).max() < 2e-3


@pytest.mark.parametrize(
    ("keys", "complaint"),
    [
        ("polygons", "needs corners or vertices"),
        ("polygons --sites 0,0,1", "needs corners or vertices"),
        ("spherocylinders", "needs length"),
        ("polyhedra --vertices 0,0;1,0;0,1", "each as x,y,z"),
        ("polygons --corners 17", "from 3 to 16"),
        ("polygons --corners 4 --vertices 0,0;1,0;0,1", "Give one of them"),
        ("polygons --vertices 0,0;2,0;2,2;1,0.5;0,2", "vertex 4 lies inside the others"),
        ("polygons --vertices 0,0;1,0;0,1;1,0", "vertex 4 repeats"),
        ("polygons --vertices 0,0;1,0;2,0;0,1", "vertex 2 is collinear"),
        ("polygons --vertices 0,0;1,1;2,2", "on one line"),
        ("polygons --vertices 0,0;1,0,0;0,1", "vertex 2 is '1,0,0'"),
        ("polygons --vertices 0,0;900,0;0,900", "in a unit in which"),
        ("polyhedra --vertices 0,0,0;1,0,0;0,1,0;1,1,0", "flat"),
        ("polyhedra --vertices 0,0,0;3,0,0;0,3,0;0,0,3;1,1,0", "vertex 5 lies in a face"),
        ("polyhedra --vertices 0,0,0;3,0,0;0,3,0;0,0,3;1,0,0", "vertex 5 is collinear"),
        ("polyhedra --solid cube --rounding 0.001", "too small to be safe"),
        ("spherocylinders --length 10", "too small for so large a body"),
        ("spherocylinders --length 2 --rounding 1", "applies only to polygons and polyhedra"),
        ("polygons --corners 4 --walls slit", "polygons cannot be combined with walls"),
        ("polygons --corners 4 --potential lj", "cannot be combined with a potential"),
        ("polygons --corners 4 --tile 8", "cannot be combined with tiles"),
        ("polygons --corners 4 --insertions 8", "cannot be combined with insertions"),
        ("polygons --corners 4 --radii 1,2", "applies only to disks and spheres"),
        ("polygons --corners 4 --scheme rigid", "Use one of newtonian, metropolis"),
        ("polyhedra --solid cube --start fcc --tether 1", "particles that turn"),
    ],
)
def test_bad_input_is_refused(program, keys, complaint):
    assert complaint in program("run --particles 32 --density 0.3 --shape", keys, status=2).stderr


@pytest.mark.parametrize("body", BODIES)
def test_a_result_and_its_export_are_starts(program, body):
    first = run(body, output="a.h5")
    program("export a.h5 -o a.gsd")
    for start, keys in [("a.h5", {}), ("a.gsd", {"shape": first.config["shape"]})]:
        (again,) = chainswarm.run(start=start, **STILL | keys)
        assert again.config["density"] == pytest.approx(first.config["density"])
        assert_same_bodies(again, first.vertices()[0])
    assert "Export them as .gsd" in program("export a.h5 -o a.xyz", status=2).stderr


def test_a_file_may_have_the_body_in_another_frame_and_unit(program):
    """Unit squares, on their corners and away from their origins, as HOOMD-blue allows."""
    own = np.array([[0.8, 0], [0.1, 0.7], [-0.6, 0], [0.1, -0.7]])
    centres = 1.6 * np.array([[x, y, 0] for x in range(-2, 2) for y in range(-2, 2)]) + [
        0.5,
        0.5,
        0,
    ]
    angles = np.arange(16.0)
    frame = gsd.hoomd.Frame()
    frame.configuration.box = [6.4, 6.4, 0, 0, 0, 0]
    frame.particles.N, frame.particles.position = 16, centres
    frame.particles.orientation = [[np.cos(a / 2), 0, 0, np.sin(a / 2)] for a in angles]
    shape = {"type": "Polygon", "rounding_radius": 0, "vertices": own.tolist()}
    frame.particles.type_shapes = [shape]
    with gsd.hoomd.open("a.gsd", "w") as file:
        file.append(frame)
    corners = (centres @ [1, 1j, 0] + 3.2 + 3.2j)[:, None] + np.outer(
        np.exp(1j * angles), own @ [1, 1j]
    )
    corners = np.stack([corners.real, corners.imag], axis=-1)
    assert_same_bodies(chainswarm.run(shape="polygons", start="a.gsd", **STILL)[0], corners)
    (named,) = chainswarm.run(shape="polygons", corners=4, start="a.gsd", **STILL)
    assert_same_bodies(named, corners, 1 / 0.7)
    for keys, complaint in [
        ("polygons --corners 5", "has another polygon than the case"),
        ("polygons --corners 4 --rounding 0.1", "has another polygon than the case"),
        ("disks", "Give shape = polygons"),
        ("bodies", "Give shape = polygons"),
    ]:
        assert complaint in program("run --start a.gsd --shape", keys, status=2).stderr


def test_a_file_without_shapes_needs_the_vertices(program):
    frame = gsd.hoomd.Frame()
    frame.configuration.box = [8, 8, 0, 0, 0, 0]
    frame.particles.N, frame.particles.position = 2, [[0, 0, 0], [3, 1, 0]]
    frame.particles.orientation = [[0.8, 0, 0, 0.6], [1, 0, 0, 0]]
    with gsd.hoomd.open("a.gsd", "w") as file:
        file.append(frame)
    for body in ("--corners 4", "--vertices 0,0;1,0;1,1;0,1"):
        assert (
            "are in doubt" in program("run --start a.gsd --shape polygons", body, status=2).stderr
        )
    (case,) = chainswarm.run(shape="polygons", vertices="1,0;0,1;-1,0;0,-1", start="a.gsd", **STILL)
    assert case.config["density"] == pytest.approx(4 / 64)


def test_an_exported_rod_lies_along_its_z_axis_as_ovito_needs():
    (shape,) = run("rods").to_gsd().particles.type_shapes
    assert shape["vertices"] == [[0, 0, 1.5], [0, 0, -1.5]]


def test_a_start_without_orientations_is_refused():
    with pytest.raises(chainswarm.InputError, match="does not say how its particles are turned"):
        chainswarm.run(shape="polygons", corners=4, start=[[1, 1], [4, 4]], box=(8, 8))


@pytest.mark.parametrize(
    ("keys", "order"),
    [
        ("polygons --corners 4 --start square --particles 36 --density 0.98", "Sn"),
        ("polygons --corners 6 --start hexagonal --particles 56 --density 0.97", "Sn"),
        ("polyhedra --solid cube --start cubic --particles 64 --density 0.95", "Sl"),
        ("polyhedra --solid cube --rounding 0.02 --start cubic --particles 64 --density 0.9", "Sl"),
        ("spherocylinders --length 2 --start fcc --particles 128 --density 0.75", "S2"),
        ("dumbbells --bond 0.8 --start fcc --particles 128 --density 0.62", "S2"),
    ],
)
def test_an_aligned_start_neither_hangs_nor_sinks(program, keys, order):
    (case,) = program.cases("run --replicas 4 --burn-in 0 --sweeps 40 --interval 4 --shape", keys)
    assert next(iter(case["observables"])) == order
    assert case["observables"][order]["mean"] > 0.9
    assert case["stalls"] == 0
    assert case["worst_overlap"] < 1e-5


def test_far_bodies_whose_closest_features_change_do_not_hang(program):
    keys = "--shape polyhedra --solid octahedron --rounding 0.1 --particles 40 --density 0.1"
    (case,) = program.cases("run --replicas 32 --burn-in 0 --sweeps 200 --interval 4", keys)
    assert case["stalls"] == 0
    assert case["worst_overlap"] < 1e-5


@pytest.mark.parametrize("engine", ["cpu", "reference"])
@pytest.mark.parametrize(
    ("keys", "rank"),
    [({"solid": "tetrahedron"}, 3), ({"solid": "octahedron"}, 4), ({"vertices": ICOSAHEDRON}, 6)],
)
def test_the_order_of_polyhedra_is_that_of_their_vertices(engine, keys, rank):
    system = {"shape": "polyhedra", "particles": 12, "density": 0.05, "engine": engine}
    (case,) = chainswarm.run(**system | keys | STILL)
    assert case.info["rank"] == rank
    assert list(case.observables) == ["Sl", "zl"]
    arms = case.vertices()[0] - case.sites()[0]
    arms /= np.linalg.norm(arms, axis=-1, keepdims=True)

    def square(vectors):  # by the addition theorem
        return eval_legendre(rank, vectors @ vectors.T).mean()

    expected = (square(arms.reshape(-1, 3)) / square(arms[0])) ** 0.5
    assert float(case.series["Sl"][0, -1]) == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize(
    ("body", "names"),
    [("squares", "Sn zn"), ("kites", "S2 z2 p"), ("rods", "S2 z2"), ("prisms", "S2_shape")],
)
def test_only_what_the_symmetry_allows_is_measured_and_drawn(body, names):
    case = run(body)
    assert list(case.observables) == [*names.split(), "Z", "pressure"]
    (patches,) = draw.snapshot(case).collections
    assert len(patches.get_paths()) >= 32


@pytest.mark.parametrize(
    "system", ["polygons --corners 5 --pressure 1", "spherocylinders --length 1 --density 0.2"]
)
def test_checkpoints_and_shards_give_the_bits_of_one_run(program, system):
    keys = "run --particles 24 --replicas 3 --burn-in 1 --interval 1 --trajectory 1"
    keys += f" --trajectory-interval 2 --shape {system}"
    program(keys, "--sweeps 16 -o whole.h5")
    for shard in (0, 1):
        program(keys, f"--sweeps 8 --shard {shard}/2 -o {shard}.h5")
        program(f"resume {shard}.h5 --sweeps 16")
    program("merge 0.h5 1.h5 -o merged.h5")
    assert_same_arrays("whole.h5", "merged.h5")


def test_the_free_energy_of_two_squares_is_exact():
    keys = {"shape": "polygons", "corners": 4, "particles": 2, "density": 0.15, "progress": False}
    excluded = 2 * (2 + 32 / (4 * np.pi))
    truth = -np.log(1 - excluded * 0.15 / 4) / 2
    found = chainswarm.free_energy(**keys, target_error=0.01)
    assert abs(found.value - truth) < 4 * found.error
    assert_near(chainswarm.anneal(**keys)[0].observables["free_energy"], truth, 0)
