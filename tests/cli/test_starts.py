"""Starts as other programs write them."""

import itertools
import math
import shutil
import subprocess
from pathlib import Path

import ase.io
import gsd.hoomd
import h5py
import numpy as np
import pytest

from support import QUICK

PLACES = np.array([[1.25, 1.5], [6.0, 2.0], [2.0, 7.5], [7.0, 6.75]])
SIDE = 10


@pytest.fixture
def read(program):
    """Returns the case, and the positions after a run too short to move them."""

    def run(name, shape="disks"):
        still = "--scheme metropolis --max-shift 1e-4 --burn-in 0 --sweeps 0.001 --interval 0.001"
        (case,) = program.cases(f"run --shape {shape} --start {name} {still} -o a.h5 --force")
        with h5py.File("a.h5") as file:
            return case, file["cases/0/state/positions"][0]

    return run


def write(header, line="A {x} {y} 0", places=PLACES):
    lines = [line.format(x=x, y=y) for x, y in places]
    Path("a.xyz").write_text("\n".join([str(len(lines)), header, *lines, ""]))


def assert_holds(found, radius=1.0):
    case, positions = found
    assert case["config"]["density"] == pytest.approx(4 * math.pi * radius**2 / SIDE**2)
    np.testing.assert_allclose(positions * radius, PLACES, atol=1e-3)


BOX = 'Lattice="10 0 0 0 10 0 0 0 1"'
COLUMNS = "Properties=species:S:1:pos:R:3"


@pytest.mark.parametrize(
    ("header", "line", "radius"),
    [
        (f"Lattice={{10 0 0 0 10 0 0 0 1}} {COLUMNS}", "A {x} {y} 0", 1),
        (f"Lattice=[[10, 0, 0], [0, 10, 0], [0, 0, 1]] {COLUMNS}", "A {x} {y} 0", 1),
        (
            f'comment="a \\" b=c" selection lattice = "10 0 0 0 10 0 0 0 1" {COLUMNS}',
            "A {x} {y} 0",
            1,
        ),
        (f"{BOX} Properties=:species:S:1:pos:R:2", "A {x} {y}", 1),
        (f"{BOX} {COLUMNS}", "A {x}D+00 {y}*^0 0.0d0", 1),
        (f"{BOX} {COLUMNS}:diameter:R:1", "A {x} {y} 0 3.2", 1.6),
        (f"{BOX} {COLUMNS}:ns::charge:R:1:radius:R:1", "A {x} {y} 0 0.0 1.3", 1.3),
    ],
)
def test_the_extended_xyz_grammar(read, header, line, radius):
    write(header, line)
    assert_holds(read("a.xyz"), radius)


def test_a_tilted_box_is_refused(program):
    write(f'Lattice="10 0 0 2 10 0 0 0 1" {COLUMNS}')
    assert "tilted" in program("run --shape disks --start a.xyz", status=2).stderr


@pytest.mark.parametrize("scheme", ["translation", "metropolis"])
def test_a_jammed_start_gets_one_message(program, scheme):
    write(f"{BOX} {COLUMNS}", places=list(itertools.product(range(0, 10, 2), repeat=2)))
    message = program(f"run --shape disks --start a.xyz --scheme {scheme}", status=2).stderr
    assert "is jammed" in message and message.count("\n") == 1


def test_a_mixture_from_ase(read):
    atoms = ase.Atoms("HeHHeH", np.pad(PLACES, [(0, 0), (0, 1)]), cell=[10, 10, 1], pbc=True)
    atoms.new_array("radius", np.array([0.75, 0.5, 0.75, 0.5]))
    ase.io.write("a.xyz", atoms)
    case, positions = read("a.xyz")
    assert case["species"] == [{"radius": 1, "count": 2}, {"radius": 1.5, "count": 2}]
    np.testing.assert_allclose(positions / 2, PLACES[[1, 3, 0, 2]], atol=1e-3)


def test_a_file_from_gsd(program, read):
    frame = gsd.hoomd.Frame()
    frame.configuration.box = [SIDE, SIDE, 0, 0, 0, 0]
    frame.particles.N = 4
    frame.particles.position = np.pad(PLACES - SIDE / 2, [(0, 0), (0, 1)])
    frame.particles.diameter = [2.5] * 4
    with gsd.hoomd.open("a.gsd", "w") as file:
        file.extend([frame, frame])
    assert_holds(read("a.gsd"), 1.25)
    frame.configuration.box[3] = 0.2
    with gsd.hoomd.open("a.gsd", "w") as file:
        file.append(frame)
    assert "tilted" in program("run --shape disks --start a.gsd", status=2).stderr


@pytest.mark.parametrize(
    ("style", "radius"), [("atom", 1), ("custom", 1.1)], ids=["scaled", "with radii"]
)
def test_a_dump_from_lammps(read, style, radius):
    if not shutil.which("lmp"):
        pytest.skip("needs LAMMPS")
    commands = ["dimension 2", "atom_style sphere", "region box block -3 7 -3 7 -0.5 0.5"]
    commands += ["create_box 1 box", *(f"create_atoms 1 single {x} {y} 0" for x, y in PLACES - 3)]
    columns = "id type radius xu yu" if style == "custom" else ""
    commands += ["set atom * diameter 2.2", f"write_dump all {style} a.lammpstrj {columns}"]
    subprocess.run(["lmp", "-log", "none"], input="\n".join(commands), text=True, check=True)
    assert_holds(read("a.lammpstrj" + " --start-unit radius" * (style == "atom")), radius)


def test_our_own_result_is_a_start_and_can_be_compressed(program, read, dimers):
    with h5py.File(dimers) as file:
        expected = file["cases/2/state/positions"][0]
    shutil.copy(dimers, "old.h5")
    np.testing.assert_allclose(read("old.h5:2", "dimers")[1], expected, atol=1e-2)
    assert "Name one" in program("run --shape dimers --start old.h5", status=2).stderr
    (case,) = program.cases("run --shape dimers --start old.h5:2 --density 0.55", QUICK)
    assert case["config"]["density"] == 0.55 and case["worst_overlap"] < 1e-5


def test_a_dense_mixture_is_advised_to_compress_a_result_which_works(program):
    run = "run --shape spheres --particles 64 --polydispersity 0.2 --swaps 0.2 --replicas 3"
    refusal = program(run, "--density 0.64", status=2).stderr
    assert "less dense result" in refusal and "fcc" not in refusal
    program(run, "--density 0.6 --burn-in 2000 --interval 1 --sweeps 8 -o a.h5")
    program("run --start a.h5 --density 0.64", QUICK)


def test_long_bodies_that_jam_are_refused_with_the_density_that_they_reach(program):
    rod = ";".join(f"{1.9 * k:.1f},0,1" for k in range(-3, 4))
    refusal = program(f"run --shape bodies --sites={rod} --particles 90 --density 0.65", status=2)
    assert "random starts jam by a density of 0." in refusal.stderr
