"""Whatever the program writes, it can start from."""

import random

import pytest

from support import CHIRAL, QUICK, approx_keys

SHAPES = ["disks", "disks --radii 1,1.3", "dimers", "trimers", "bodies --sites=0,0,1;1.5,0,0.6"]
SHAPES += ["spheres", "dumbbells --bond 1.2", f"bodies --sites={CHIRAL}"]
SURROUNDINGS = ["", "--walls slit", "--walls box --gravity 0.1", "--walls ball", "--field 1"]


@pytest.mark.parametrize("seed", range(24))
def test_a_random_case_starts_from_its_result_and_its_exports(program, seed):
    dice = random.Random(seed)
    system = f"--shape {SHAPES[seed % len(SHAPES)]} {dice.choice(SURROUNDINGS)}"
    system += dice.choice(["", " --potential wca --temperature 2"])
    density = dice.uniform(0.12, 0.25)
    (first,) = program.cases(
        "run", system, f"--particles {dice.randint(30, 50)} --density {density}", QUICK, "-o a.h5"
    )
    for factor in (1, 0.9, 1.05):
        (later,) = program.cases(f"run --start a.h5 --density {factor * density}", QUICK)
        expected = first["config"] | {"density": factor * density, "start": "a.h5"}
        assert {key: later["config"][key] for key in expected} == approx_keys(expected)
        assert later["worst_overlap"] < 1e-4
    for name in ("a.xyz", "a.gsd"):
        program("export a.h5 --replica all -o", name)
        (later,) = program.cases("run", system, "--start", name, QUICK)
        assert later["config"]["density"] == pytest.approx(density, rel=1e-5)


def test_a_body_that_spans_its_slit(program):
    program(
        "run --shape trimers --walls slit --particles 12 --density 0.3 --aspect 0.14 -o a.h5",
        "--replicas 64 --sweeps 8 --burn-in 20 --interval 1",
    )
    assert program.cases("run --start a.h5 --inherit")[0]["worst_overlap"] < 1e-5


def test_tangled_rods_are_expanded(program):
    sites = ";".join(f"{1.8 * k - 6.3:.1f},0,0,1" for k in range(8))
    program(f"run --shape bodies --sites={sites} --particles 170 --density 0.28 -o a.h5", QUICK)
    assert program.cases("run --start a.h5 --inherit --density 0.27")[0]["worst_overlap"] < 1e-4
