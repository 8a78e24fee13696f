"""Potentials, tables, walls and fields, as users give them."""

from pathlib import Path

import numpy as np
import pytest

import chainswarm
from support import QUICK, assert_near, assert_same_arrays

DISKS = "--shape disks --particles 24 --density 0.3"
SYSTEM = {"shape": "disks", "particles": 24, "density": 0.3, "progress": False}
BRIEF = {"replicas": 3, "burn_in": 1, "interval": 1, "sweeps": 16}
LONGER = {"replicas": 64, "burn_in": 100, "interval": 10, "sweeps": 1000, "target": "energy"}
R = np.linspace(1.6, 5, 3000)


def lennard_jones(r):
    return 4 * ((2 / r) ** 12 - (2 / r) ** 6)


def text_of(x, y):
    return "".join(f"{a:.12g} {b:.12g}\n" for a, b in zip(x, y, strict=True))


def assert_agree(first, second):
    for name in ("energy", "Z"):
        a, b = first.observables[name], second.observables[name]
        assert abs(a["mean"] - b["mean"]) < 4 * np.hypot(a["error"], b["error"])
        assert a["error"] < 0.01 * abs(a["mean"])


@pytest.mark.parametrize(
    ("keys", "text", "complaint"),
    [
        ("--table", "2 1\n2.5 nan\n3 0", "t.txt line 2"),
        ("--table", "2 1\n3 0\n2.5 0.5", "not sorted: in row 3"),
        ("--table", text_of(R[::200], lennard_jones(R[::200])), "too coarse: near r = 2.05"),
        ("--table", text_of(R - 1.5, -1 / (R - 1.5) ** 3), "t.txt"),
        (
            "--table-unit radius --core false --shift true --table",
            "0.1 -1e6\n0.1 -1\n3 0",
            "unbounded below",
        ),
        ("--table", "1 2 1 0\n2 3 0 0", "has 4 columns"),
        ("--table", "2 1", "has 1 rows"),
        ("--table", "", "t.txt"),
        ("--cutoff 4 --table", "2 1\n3 0", "must lie within the table"),
        ("--potential lj --table", "2 1\n3 0", "table applies only to"),
        ("--field-table", "0 0\n0.9 0", "from 0 to 1"),
        ("--field-table", "0 0\n1 1", "the box is periodic"),
        ("--walls slit --field-table", "0 0\n0.5 0\n0.5 1\n1 1", "has a step"),
        ("--field-table", "0 0\n0.5 3\n1 0", "too coarse"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_table_is_refused(program, keys, text, complaint):
    Path("t.txt").write_text(text)
    assert complaint in program("run", DISKS, keys, "t.txt", status=2).stderr


@pytest.mark.parametrize(
    ("keys", "complaint"),
    [
        ("--potential table", "Give --table"),
        ("--potential lj --epsilon=-1", "unbounded below"),
        ("--potential yukawa --epsilon=-1", "Add core = true"),
        ("--potential lj --epsilon 500", "falls to -492 kT"),
        ("--potential lj --cutoff 2.2", "twice what it is in diameters"),
        ("--potential lj --epsilon 2 --temperature 2", "Give one of them"),
        ("--potential lj --radii 1,2,3 --pair-epsilons 1,1,1", "AA, AB, BB, AC, BC, CC"),
        ("--pair-epsilons 1,1,1", "applies only to soft"),
        ("--walls slit --aspect 0.015", "the slit is too narrow: it is 1.9416 radii wide"),
        ("--walls ball --aspect 2", "aspect must be 1"),
        ("--walls ball --start hexagonal", "does not fit walls ball"),
        ("--walls box --refresh inf", "not ergodic"),
        ("--walls box --target Z", "no walls and no field"),
        ("--target wall_pressure", "and walls"),
        ("--gravity 1", "needs a floor"),
        ("--trap 1 --walls box", "needs walls = ball"),
        ("--gravity 900 --walls slit", "the limit is 4000"),
        ("--walls ball --gravity 1 --scheme orbit", "no field but trap"),
    ],
)
def test_what_is_impossible_is_refused_by_name(program, keys, complaint):
    assert complaint in program("run", DISKS, keys, status=2).stderr


@pytest.mark.parametrize(("every", "is_rough"), [(12, True), (1, False)])
def test_a_rough_table_is_warned_of(program, every, is_rough):
    Path("t.txt").write_text(text_of(R[::every], lennard_jones(R[::every])))
    (case,) = program.cases("run", DISKS, QUICK, "--table t.txt")
    assert any("give closer rows" in warning for warning in case["warnings"]) == is_rough


def test_a_result_needs_its_tables_no_more(program):
    Path("in").mkdir()
    Path("in/u.csv").write_text(
        "r;u\r\n" + text_of(R, lennard_jones(R)).replace(" ", ";"), "utf-16"
    )
    Path("in/f.txt").write_text("0 0\n1 3")
    Path("in/a.toml").write_text("table = 'u.csv'\nfield_table = 'f.txt'\nwalls = 'slit'")
    run = f"run in/a.toml {DISKS} --replicas 6 --burn-in 2 --interval 1"
    program(run, "--sweeps 20 -o whole.h5")
    for k in range(2):
        program(run, f"--sweeps 8 --shard {k}/2 -o {k}.h5")
    Path("in/f.txt").write_text("0 0\n1 4")
    program(run, "--sweeps 8 --shard 1/2 -o other.h5")
    assert "differ in case 0" in program("merge 0.h5 other.h5 -o all.h5", status=2).stderr
    for file in Path("in").iterdir():
        file.unlink()
    program("merge 0.h5 1.h5 -o all.h5")
    program("resume all.h5 --sweeps 20")
    assert_same_arrays("all.h5", "whole.h5")
    program("run --start all.h5 --inherit -o next.h5")
    np.testing.assert_equal(*(chainswarm.load(name)[0].tables for name in ("all.h5", "next.h5")))


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("own", "built_in"),
    [
        ({"table": lennard_jones, "cutoff": 5}, {"potential": "lj"}),
        ({"table": (R, lennard_jones(R)), "temperature": 2}, {"potential": "lj", "epsilon": 0.5}),
        (
            {"table": lambda r: np.inf if r < 2 else -1 if r < 2.7 else 0, "cutoff": 3.5},
            {"potential": "well", "cutoff": 2.7},
        ),
    ],
)
def test_a_function_gives_what_the_built_in_potential_does(own, built_in):
    assert_agree(*(chainswarm.run(**SYSTEM, **LONGER, **keys)[0] for keys in (own, built_in)))


@pytest.mark.filterwarnings("ignore")
def test_a_function_keeps_its_core_and_its_steps():
    def well(r):
        return np.where(r < 2, np.inf, np.where(r < 3, -1, 0))

    (case,) = chainswarm.run(
        **SYSTEM, **BRIEF, table=well, cutoff=3, field_table=lambda y: 1 + 0 * y
    )
    assert case.config["table"] == "the function given as table"
    rows = case.tables["table"]
    np.testing.assert_equal(rows[[0, -2, -1]], [[2, -1], [3, -1], [3, 0]])
    assert (case.tables["field_table"][:, 1] == 1).all()
    for table, complaint in [
        (well, "Give cutoff"),
        (([2, 3], [1]), "two arrays of one length"),
        (([2, 2.5, 3], [1, np.nan, 0]), "nan at 2.5"),
    ]:
        with pytest.raises(chainswarm.InputError, match=complaint):
            chainswarm.run(**SYSTEM, table=table)


def test_species_keep_the_order_of_their_radii(program):
    keys = "--potential lj --radii 1,0.88 --pair-diameters 2,1.6,1.76 --pair-epsilons 1,1.5,0.5"
    program("run", DISKS, keys, QUICK, "--shares 3,1 -o a.h5")
    program("export a.h5 -o a.gsd")
    for start in ("a.h5", "a.gsd"):
        (case,) = program.cases("run --shape disks --start", start, keys, QUICK)
        assert [(kind["name"], kind["count"]) for kind in case["species"]] == [("B", 6), ("A", 18)]


def test_a_start_must_lie_between_the_walls(program):
    for y, complaint in [(0.7, "0.3 radii too far into a wall"), (-3, "outside the walls")]:
        Path("a.xyz").write_text(f'2\nLattice="9 0 0 0 9 0 0 0 1"\nX 1 {y} 0\nX 5 5 0\n')
        assert complaint in program("run --shape disks --walls slit --start a.xyz", status=2).stderr


@pytest.mark.parametrize(
    "system",
    [
        "disks --particles 40 --density 0.72 --walls ball",
        "disks --particles 12 --density 0.5 --walls slit --aspect 0.06",
        "disks --particles 56 --density 0.7 --walls box --start hexagonal",
        "spheres --particles 60 --density 0.45 --walls box",
        "trimers --particles 5 --density 0.3 --walls slit --aspect 0.06",
    ],
)
def test_starts_fit_between_walls(program, system):
    (case,) = program.cases("run --shape", system, QUICK)
    assert case["status"] == "finished" and case["worst_overlap"] < 1e-5


def test_a_liquid_beside_its_vapour_is_reported_and_a_liquid_is_not(program):
    cases = program.cases(
        "run --shape spheres --particles 128 --potential lj --cutoff 4 --temperature 0.6",
        "--number-density 0.15,0.8 --scheme best --replicas 8 --burn-in 600",
        "--interval 4 --sweeps 40",
    )
    assert ["separated" in " ".join(case["warnings"]) for case in cases] == [True, False]


@pytest.mark.parametrize("scheme", ["newtonian", "translation --engine reference"])
def test_ideal_polymers_feel_only_the_colloid(program, scheme):
    """One colloid and n polymers have the partition function V (V - v)^n."""
    keys = "--radii 1,0.5 --shares 1,99 --particles 100 --pair-diameters 2,1.5,0 --density 1.2"
    run = "run --shape disks --sweeps 40 --burn-in 10 --interval 2 --replicas 16 --scheme"
    (case,) = program.cases(run, scheme, keys)
    excluded = 1.5**2 * 1.2 / (1 + 99 * 0.5**2)
    assert_near(case["observables"]["Z"], (1 + 99 / (1 - excluded)) / 100, 0)


def test_the_limit_on_density_counts_what_cannot_overlap(program):
    run = f"run --shape spheres --particles 90 --shares 1,8 --density 0.683 {QUICK} --radii 1,0.8"
    program(run, "--pair-diameters 2,1.8,0 -o a.h5")
    program("run --start a.h5", QUICK)
    for diameters, complaint in {
        "2,1.8,1.6": "too high",
        "0,0,0": "all 0",
        "2,2,0.01": "or 0",
    }.items():
        assert complaint in program(run, "--pair-diameters", diameters, status=2).stderr
    unsized = "run --shape disks --particles 20 --density 0.1 --pair-diameters 2,1.8,0"
    assert "Give radii" in program(unsized, status=2).stderr
