"""The potential that runs is the one that was meant, or the run is refused."""

import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

import chainswarm
from support import QUICK, assert_near

pytestmark = pytest.mark.filterwarnings("ignore:case [0-9]")
FLUID = "run --shape spheres --particles 64 --number-density 0.3 --q6 false"
SAMPLED = "--replicas 16 --sweeps 400 --burn-in 100 --interval 2"
R = np.linspace(1.5, 5, 1000)
U = 4 * ((2 / R) ** 12 - (2 / R) ** 6)
FORCE = -np.gradient(U, R)


def text(*columns, header=""):
    rows = (" ".join(map(str, row)) for row in zip(*columns, strict=True))
    return "".join(f"{line}\n" for line in (header, *rows) if line)


def sampled_rows(program, contents, keys=""):
    Path("t.txt").write_text(contents)
    (case,) = program.cases(FLUID, QUICK, "--table t.txt -o a.h5", keys)
    assert case["read"][0].startswith("t.txt: ")
    return chainswarm.load("a.h5")[0].tables["table"]


LAMMPS = "# i, r, energy, force\n\nPAIR\nN 1000"
LENNARD_JONES = {
    "a force beside it": (text(R, U, FORCE), ""),
    "a named force before it": (text(FORCE, U, R, header="f e r"), ""),
    "flags": (text(R, U, "i" * 1000), ""),
    "LAMMPS": (text(range(1, 1001), R, U, FORCE, header=LAMMPS), ""),
    "LAMMPS with a range": (text(range(1000), 0 * R, U, U, header=f"{LAMMPS} R 1.5 5"), ""),
    "zeros first": (text([0, 1, *R], [0, 0, *U]), ""),
    "zeros last": (text([*R, 6, 20], [*(U - U[-1]), 0, 0]), ""),
    "diameters": (text(R / 2, U), "--table-unit diameter"),
    "diameters that are named": (text(R / 2, U, header="# r (diameters) u"), ""),
    "nm": (text(R / 5, U, header="# r(nm) U(kJ/mol)"), "--table-unit 5 --temperature 1"),
}


@pytest.mark.parametrize("kind", LENNARD_JONES)
def test_other_programs_tables_give_the_same_rows(program, kind):
    rows = sampled_rows(program, *LENNARD_JONES[kind])
    np.testing.assert_allclose(rows, np.column_stack([R, U - U[-1]]), atol=1e-9)


@pytest.mark.parametrize("style", ["r", "rsq"])
def test_a_table_from_lammps(program, style):
    if not shutil.which("lmp"):
        pytest.skip("needs LAMMPS")
    commands = ["region box block 0 9 0 9 0 9", "create_box 1 box", "mass 1 1"]
    commands += ["pair_style lj/cut 3", "pair_coeff 1 1 1 1"]
    commands += [f"pair_write 1 1 2000 {style} 0.75 2.5 lj.table LJ"]
    subprocess.run(["lmp", "-log", "none"], input="\n".join(commands), text=True, check=True)
    r, energy = sampled_rows(program, Path("lj.table").read_text()).T
    np.testing.assert_allclose(energy, 4 * ((2 / r) ** 12 - (2 / r) ** 6) - U[-1], atol=1e-9)
    assert (r[0], r[-1]) == pytest.approx((1.5, 5))


DOUBTFUL = {
    "an open end": ("2 -1\n3 -1", "", "Give shift"),
    "diameters": (text(R / 2, U), "", "Give table_unit"),
    "ångströms": (text(R * 1.7, U), "", "Give table_unit"),
    "nm": (text(R, U, header="# r(nm) U"), "", "Give table_unit"),
    "kJ": (text(R, U, header="# r U(kJ/mol)"), "", "Give temperature"),
    "a first row within reach": (text(R[120:], U[120:]), "", "give core"),
    "only a force": (text(R, FORCE, header="r force"), "", "has the force"),
    "a third column that is no force": (text(R, U, U), "", "not clear which is the energy"),
    "a coarse one with its force": ("1.5 2 2.67\n2 .89 1.78\n2.5 .22 .89\n3 0 0", "", "too coarse"),
    "two of LAMMPS": (2 * LENNARD_JONES["LAMMPS"][0], "", "2 tables of LAMMPS"),
}


@pytest.mark.parametrize("kind", DOUBTFUL)
def test_a_doubtful_table_is_refused_with_the_key_that_settles_it(program, kind):
    contents, keys, remedy = DOUBTFUL[kind]
    Path("t.txt").write_text(contents)
    assert remedy in program(FLUID, "--table t.txt", keys, status=2).stderr


def test_a_cutoff_on_a_step_keeps_the_step(program):
    rows = sampled_rows(program, "2 -0.5\n3 -0.5\n3 0\n4 0", "--cutoff 3")
    np.testing.assert_equal(rows, [[2, -0.5], [3, -0.5], [3, 0]])


def test_what_lies_within_the_core_does_not_count():
    keys = {"shape": "spheres", "particles": 64, "number_density": 0.3, "progress": False}
    keys |= {"replicas": 16, "sweeps": 400, "burn_in": 100, "interval": 2, "temperature": 2}
    (case,) = chainswarm.run(table=lambda r: -((2 / r) ** 6), cutoff=5, core=True, **keys)
    assert_near(case.observables["energy"], -0.3733, 0.0005)


def test_a_default_cutoff_follows_the_parameters(program):
    disks = "run --shape disks --particles 64 --density 0.2 --potential"
    usual = program.cases(disks, "power,yukawa", QUICK)
    assert [case["config"]["cutoff"] for case in usual] == [3.6, 6]
    own, far = (
        program.cases(disks, "power --exponent 6", SAMPLED, more)[0]["observables"]["energy"]
        for more in ("", "--cutoff 15")
    )
    assert_near(own, far["mean"], far["error"])
    for keys in ("yukawa --screening 0.3 --epsilon 5", "power --exponent 2"):
        assert "cutoff" in program(disks, keys, status=2).stderr


def test_a_cutoff_that_may_be_in_diameters_is_obeyed_and_doubted(program):
    (case,) = program.cases(FLUID, QUICK, "--potential lj --cutoff 2.5")
    assert "only 1.25 diameters" in case["warnings"][0]


@pytest.mark.parametrize("key", ["core", "shift"])
def test_what_a_result_has_cut_from_its_table_is_not_pretended_back(program, key):
    sampled_rows(program, text(R, U), "--core true")
    refusal = program("run --start a.h5", QUICK, f"--{key} false", status=2).stderr
    assert f"{key} = true" in refusal and "Give the table again" in refusal
    program("run --start a.h5 --table t.txt", QUICK, f"--{key} false")
