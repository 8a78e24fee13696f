"""All that a start says is used, harmless, or refused until it is to be ignored."""

import bz2
import gzip
import itertools
import json
import lzma
import math
import os
import re
import resource
import shutil
import subprocess
from pathlib import Path

import ase.io
import gsd.fl
import gsd.hoomd
import numpy as np
import pytest

import chainswarm

pytestmark = pytest.mark.filterwarnings("ignore:case [0-9]")
PLACES = np.array([[1.5, 1.25], [5.75, 2.0], [2.25, 5.5], [6.0, 6.25]])
CENTRED = np.pad(PLACES - 4, [(0, 0), (0, 1)])
RADII = np.array([0.8, 0.8, 1.2, 1.2])
MIXED = math.pi * (RADII**2).sum() / 64
PEAR = '{"type": "SphereUnion", "centers": [[-0.5,0,0], [1,0,0]], "diameters": [2, 1.2]}'


def start(file, shape="disks", **keys):
    """After a run too short to move anything. Its `said` is how the start was read."""
    keys |= {"scheme": "metropolis", "max_shift": 1e-4, "burn_in": 0, "sweeps": 0.001}
    keys |= {"max_angle": 1e-4} if shape not in ("disks", "spheres") else {}
    keys = {"replicas": 1, "interval": 0.001} | keys
    (case,) = chainswarm.run(shape=shape, start=file, progress=False, **keys)
    case.said = case.info["read"][0]
    return case


def refusal(*arguments, **keys):
    with pytest.raises(chainswarm.InputError) as caught:
        start(*arguments, **keys)
    return str(caught.value)


def write_gsd(side=8, position=CENTRED, **chunks):
    if position is not None:
        chunks = {"position": position, "N": np.uint32([len(position)])} | chunks
    with gsd.fl.open("a.gsd", "w", application="test", schema="hoomd", schema_version=[1, 4]) as f:
        f.write_chunk("configuration/box", np.float32([side, side, 0, 0, 0, 0]))
        for name, value in chunks.items():
            if isinstance(value, str):
                value = np.frombuffer(value.encode() + b"\0", np.uint8)[None]
            f.write_chunk(name if "/" in name else f"particles/{name}", np.array(value))
        f.end_frame()
    return "a.gsd"


def write_dump(names="", extra=((),) * 4, bounds="pp pp pp", depth=1, axes="x y z"):
    rows = zip(np.pad(PLACES, [(0, 0), (0, 1)])[:, : len(axes.split())], extra, strict=True)
    lines = ["ITEM: TIMESTEP", 0, "ITEM: NUMBER OF ATOMS", 4, f"ITEM: BOX BOUNDS {bounds}"]
    lines += [f"0 {side}" + " 0" * ("xy" in bounds) for side in (8, 8, depth)]
    lines += [f"ITEM: ATOMS {axes} {names}"]
    lines += [" ".join(map(str, [*place, *np.atleast_1d(more)])) for place, more in rows]
    Path("a.dump").write_text("".join(f"{line}\n" for line in lines))
    return "a.dump"


def write_xyz(header="", more=""):
    lines = [f"A {x} {y} 0 {more}\n" for x, y in PLACES]
    Path("a.xyz").write_text(f'4\nLattice="8 0 0 0 8 0 0 0 1" {header}\n' + "".join(lines))
    return "a.xyz"


@pytest.mark.parametrize(
    "write",
    [
        lambda: write_gsd(
            typeid=np.uint32([0, 0, 1, 1]), **{"state/hpmc/sphere/radius": [0.8, 1.2]}
        ),
        lambda: write_gsd(diameter=2 * RADII, type_shapes='{"type": "Sphere", "diameter": 1}'),
        lambda: write_dump("d_radius", RADII),
        lambda: write_dump("radius v_diameter", np.outer(RADII, [1, 2])),
    ],
)
def test_sizes_are_found_wherever_they_stand(write):
    assert start(write()).config["density"] == pytest.approx(MIXED)


def test_types_take_the_radii_that_are_given():
    case = start(write_dump("type", [10, 9, 9, 9]), radii=[1, 1.4])
    assert case.info["species"] == [{"radius": 1, "count": 3}, {"radius": 1.4, "count": 1}]
    np.testing.assert_allclose(case.state["positions"][0, 3], PLACES[0], atol=1e-3)
    assert "type 9 has the radius 1; type 10 has the radius 1.4" in case.said
    assert "types 10, 9. Give radii" in refusal("a.dump", start_unit=1)


@pytest.mark.parametrize(
    ("write", "named", "kind"),
    [
        (lambda: write_dump("q mux", np.ones((4, 2))), "mux, q", "charges"),
        (lambda: write_dump("sigma", [2] * 4), "sigma", "others"),
        (lambda: write_dump("mol", [1, 1, 2, 2]), "molecules of 2", "molecules"),
        (lambda: write_dump("type radius", [[1, 1], [2, 1]] * 2), "fewer sizes", "types"),
        (lambda: write_dump(bounds="pp fs pp xy xz yz"), "open boundaries in y", "boundaries"),
        (lambda: write_xyz('pbc="T F F"'), "open boundaries in y", "boundaries"),
        (lambda: write_xyz(more="0.7"), "columns that the header does not name", "others"),
        (lambda: write_xyz("walls=T frozen"), "frozen, walls", "others"),
        (lambda: write_gsd(charge=np.ones(4)), "particles/charge", "charges"),
        (lambda: write_gsd(orientation=[[0.0, 0, 0, 1]] * 4), "turned", "orientations"),
        (lambda: write_gsd(**{"bonds/N": np.uint32([1])}), "bonds", "bonds"),
        (lambda: write_gsd(**{"log/particles/radius": RADII}), "log/particles/radius", "others"),
    ],
)
def test_what_is_not_used_is_refused_until_it_is_ignored(write, named, kind):
    message = refusal(write(), start_unit=1)
    assert named in message and f"ignore = {kind}" in message
    assert f"{kind} are ignored" in start(write(), start_unit=1, ignore=[kind, "bonds"]).said


def test_columns_of_zeros_and_what_lammps_computed_do_no_harm():
    assert "ignored" not in start(write_dump("radius q c_pe", [[1, 0, 3]] * 4)).said


def test_the_unit_of_length_is_known_or_asked_for():
    def unit(*arguments, **keys):
        return (4 * math.pi / 64 / start(*arguments, **keys).config["density"]) ** 0.5

    assert "Give start_unit" in refusal(write_dump())
    assert unit("a.dump", start_unit="diameter") == pytest.approx(2)
    assert unit("a.dump", start_unit=1.5) == pytest.approx(1.5)
    plain = Path("a.dump").read_text()
    Path("a.dump").write_text("ITEM: UNITS\nlj\n" + plain)
    assert unit("a.dump") == pytest.approx(2)
    Path("a.dump").write_text("ITEM: UNITS\nreal\n" + plain)
    assert "units real" in refusal("a.dump")
    pairs = {"potential": "lj", "pair_epsilons": [1, 1.5, 0.5]}
    assert unit(write_gsd(typeid=np.uint32([0, 1, 0, 1])), **pairs) == pytest.approx(2)
    sized = start(write_dump("type diameter", [[2, 0.88], [1, 1]] * 2), **pairs)
    assert sized.config["radii"] == [1, 0.88]


def test_named_types_go_by_their_numbers():
    frame = gsd.hoomd.Frame()
    frame.configuration.box, frame.particles.N = [8, 8, 0, 0, 4.4e-8, 0], 4
    frame.particles.position, frame.particles.typeid = CENTRED, [1, 0, 0, 0]
    frame.particles.types = ["small", "large"]
    with gsd.hoomd.open("a.gsd", "w") as file:
        file.append(frame)
    case = start("a.gsd", radii=[1, 1.4])
    assert case.info["species"] == [{"radius": 1, "count": 3}, {"radius": 1.4, "count": 1}]
    text = Path(write_xyz()).read_text().replace("A ", "small ", 3).replace("A ", "large ")
    Path("a.xyz").write_text(text)
    assert "not clear which has which" in refusal("a.xyz", radii=[1, 1.4])


def test_a_frame_is_chosen_where_the_box_changes():
    first = Path(write_xyz()).read_text()
    Path("a.xyz").write_text(first + first.replace('"8 0 0 0 8', '"9 0 0 0 9'))
    assert "frames whose boxes differ. Name one, as in a.xyz:1" in refusal("a.xyz")
    assert start("a.xyz:1").config["density"] == pytest.approx(4 * math.pi / 81)
    assert start("a.xyz:0").config["density"] == pytest.approx(4 * math.pi / 64)
    assert "frames 0 to 1" in refusal("a.xyz:2")


def test_walls_along_another_axis_are_named():
    file = write_dump("radius", [1] * 4, bounds="ff pp pp")
    assert "walls in x, and a slit has them in y" in refusal(file, walls="slit")


def test_bodies_by_quaternions_by_ids_and_round_centres_of_no_size():
    quarter = [0.5**0.5, 0, 0, 0.5**0.5]
    file = write_dump("quatw quati quatj quatk", [quarter] * 4)
    turned = start(file, "dimers", start_unit=2)
    np.testing.assert_allclose(turned.state["angles"], math.pi / 2, atol=1e-3)
    rows = "1 2 2\n3 6 5\n2 4 2\n4 6 7\n"
    Path("a.xyz").write_text(f'4\nLattice="10 10 1" Properties=id:I:1:pos:R:2\n{rows}')
    centres = [[3, 2], [6, 6]]
    np.testing.assert_allclose(start("a.xyz", "dimers").state["positions"][0], centres, atol=1e-3)
    places = np.pad(np.array([*centres, [2, 2], [4, 2], [6, 5], [6, 7]]) - 5.0, [(0, 0), (0, 1)])
    file = write_gsd(10, places, diameter=[0.0, 0, 2, 2, 2, 2], body=np.int32([0, 1, 0, 0, 1, 1]))
    np.testing.assert_allclose(start(file, "dimers").state["positions"][0], centres, atol=1e-3)


@pytest.mark.parametrize(
    ("write", "named"),
    [
        (lambda: write_xyz("Properties=A:S:1:pos:R:3:aspherical_shape:R:3", "2 1 1"), "not round"),
        (lambda: write_dump("c_shape[1] c_shape[2]", [[2, 1]] * 4), "not round"),
        (lambda: write_dump("sigma", RADII), "differ in sigma"),
        (lambda: write_dump("radius diameter", np.ones((4, 2))), "also gives"),
        (lambda: write_gsd(**{"state/hpmc/ellipsoid/a": [1.0]}), "ellipsoid"),
    ],
)
def test_what_changes_the_physics_and_cannot_be_honoured_is_refused(write, named):
    assert named in refusal(write())


def claim_many_in_text(write):
    path = Path(write())
    path.write_text(re.sub("^4$", "16000000", path.read_text(), count=1, flags=re.M))
    return str(path)


def union_of_many():
    shape = {"type": "SphereUnion", "centers": [[0, 0, 0]] * 300, "diameters": [1] * 300}
    return write_gsd(position=np.zeros((50000, 3)), type_shapes=json.dumps(shape, separators=",:"))


@pytest.mark.parametrize(
    ("write", "named"),
    [
        (lambda: claim_many_in_text(write_xyz), "ends"),
        (lambda: claim_many_in_text(write_dump), "ends"),
        (lambda: write_gsd(N=np.uint32([16000000])), "positions for only 4"),
        (lambda: write_gsd(position=None, N=np.uint32([16000000])), "positions for only 0"),
        (union_of_many, "at most 16"),
    ],
)
def test_a_small_file_that_claims_many_sites_takes_little_memory(program, write, named):
    command = [program.path, "run", "--shape=disks", f"--start={write()}"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as run:
        said, (_, status, usage) = run.stderr.read(), os.wait4(run.pid, 0)
    assert os.waitstatus_to_exitcode(status) == 2 and named in said
    # The sites would take 1.6 GB. A child's peak begins at its parent's.
    assert usage.ru_maxrss < resource.getrusage(resource.RUSAGE_SELF).ru_maxrss + 300_000


def test_a_header_gives_the_origin_the_size_and_the_dimension():
    case = start(write_xyz('Origin="-1 0.5 0" diameter=1 Time=3'))
    np.testing.assert_allclose(case.state["positions"][0] / 2, PLACES - [-1, 0.5], atol=1e-3)
    assert "a length of 1 as 2 radii" in case.said
    assert "two-dimensional" in refusal(write_xyz("dimension=2"), "spheres")
    assert "no z" in refusal(write_dump(depth=8, axes="x y"), "spheres", start_unit=1)
    for bounds in ("pp pp pp xy xz yz", "xy xz yz pp pp pp"):
        assert "1 frame" in start(write_dump(bounds=bounds), start_unit=1).said


def test_a_file_that_is_cut_is_refused():
    whole = Path(write_dump("radius", [1.25] * 4)).read_text()
    Path("a.dump").write_text(whole[:-1])
    assert "1 frame" in start("a.dump").said
    Path("a.dump").write_text(whole[:-2])
    assert "cut short" in refusal("a.dump")
    Path("a.dump").write_text(whole + "ITEM: TIMESTEP\n1\n")
    assert "ends in the middle" in refusal("a.dump")


@pytest.mark.parametrize(("module", "name"), [(gzip, "gzip"), (bz2, "bzip2"), (lzma, "xz")])
def test_compression_is_named(module, name):
    Path("packed").write_bytes(module.compress(Path(write_xyz()).read_bytes()))
    assert f"compressed with {name}" in refusal("packed")


def test_a_frame_that_equals_the_first_counts():
    frame = gsd.hoomd.Frame()
    frame.configuration.box, frame.particles.N = [8, 8, 0, 0, 0, 0], 4
    shifts = [0, 0.1, 0, 0.3]
    with gsd.hoomd.open("a.gsd", "w") as file:
        for shift in shifts:
            frame.particles.position = CENTRED + [shift, 0, 0]
            file.append(frame)
    found = start("a.gsd", replicas=4).state["positions"][:, 0, 0] / 2
    np.testing.assert_allclose(found - PLACES[0, 0], shifts, atol=1e-3)


def test_unions_give_the_sites_and_turn_in_space():
    turns = [[0.0, 0, 1, 0], [1, 0, 0, 0]]
    file = write_gsd(12, [[-3.0, -3, 0], [2, 2, 0]], orientation=turns, type_shapes=PEAR)
    case = start(file, "bodies")
    assert case.config["sites"] == [[-0.5, 0, 1], [1, 0, 0.6]]
    np.testing.assert_allclose(abs(case.state["angles"][0]), [math.pi, 0], atol=1e-3)
    chiral = PEAR.replace("[1,0,0]]", "[1,0,0], [1,1,0]]").replace("1.2]", "1.2, 1]")
    write_gsd(12, [[-3.0, -3, 0], [2, 2, 0]], orientation=turns, type_shapes=chiral)
    assert "mirror image" in refusal(file, "bodies")


@pytest.mark.parametrize("order", list(itertools.permutations([-2, 0, 2])))
def test_a_rigid_bodys_sites_come_in_any_order(order):
    places = [place for k in order for place in ([k - 3.0, -3, 0], [2, 2.0 + k, 0])]
    file = write_gsd(14, places, diameter=[2.0] * 6, body=np.int32([0, 1] * 3))
    case = start(file, "trimers")
    np.testing.assert_allclose(case.state["positions"][0], [[4, 4], [9, 9]], atol=1e-3)


def test_what_hoomd_blue_writes(program):
    folder = program.root / "tests/data/hoomd"
    assert "types A, B" in refusal(folder / "binary.gsd")
    logged = start(folder / "binary-logged.gsd")
    told = start(folder / "binary.gsd", radii=[1, 1.4])
    for case in (logged, told):
        assert case.config["density"] == pytest.approx(2 * math.pi * 2.96 / 256)
    logged, plain = (start(folder / f"dimers{end}.gsd", "dimers") for end in ("-logged", ""))
    assert "taken" not in logged.said and "taken for a dimer" in plain.said
    np.testing.assert_allclose(plain.state["angles"], logged.state["angles"], atol=1e-3)
    assert "ignore = molecules" in refusal(folder / "dimers-logged.gsd")
    rigid = start(folder / "rigid.gsd", "dimers")
    assert "central particles" in rigid.said
    np.testing.assert_allclose(rigid.state["angles"][0], 2 * np.arange(4) / 3, atol=1e-3)


def test_the_usual_output_of_ase_and_lammps_is_read():
    atoms = ase.Atoms("Ar4", CENTRED + [4, 4, 0], cell=[8, 8, 1], pbc=True, momenta=np.ones((4, 3)))
    atoms.set_tags([1, 2, 3, 4])
    ase.io.write("a.xyz", atoms)
    assert "1 frame" in start("a.xyz").said
    if not shutil.which("lmp"):
        pytest.skip("needs LAMMPS")
    commands = ["dimension 2", "region box block 0 8 0 8 -0.5 0.5", "create_box 1 box", "mass 1 1"]
    commands += [f"create_atoms 1 single {x} {y} 0" for x, y in PLACES]
    commands += ["write_dump all custom a.dump id type x y z ix iy vx fy modify time yes units yes"]
    commands += ["write_data a.data"]
    subprocess.run(["lmp", "-log", "none"], input="\n".join(commands), text=True, check=True)
    assert "a length of 1 as 2 radii" in start("a.dump").said
    assert "LAMMPS data file" in refusal("a.data")
    Path("a.data").write_text(Path("a.data").read_text().replace("# atomic", "# sphere"))
    assert "x y z diameter" in refusal("a.data")


def test_an_array_is_spoken_of_by_its_indices():
    crowded = [PLACES, [*PLACES[:3], PLACES[1] + 0.5]]
    assert "frame 1 of the array sites 1 and 3" in refusal(crowded, box=8)
    assert "start[2, 1]" in refusal(np.where(PLACES == 5.5, np.nan, PLACES), box=8)
    for radii in (RADII[::-1], [1.2, 0.8]):
        case = start(PLACES, box=8, radii=radii)
        assert case.config["density"] == pytest.approx(MIXED)
        assert case.config["start"] == "the array"
        np.testing.assert_allclose(case.state["positions"][0], PLACES[[2, 3, 0, 1]], atol=1e-3)
