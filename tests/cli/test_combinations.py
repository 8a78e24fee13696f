"""Random combinations of all keys: each is refused by name, or works in every way.

CHAINSWARM_COMBINATIONS=3000 draws that many, in place of a few dozen.
"""

import json
import math
import os
import random
import re
from pathlib import Path

import pytest

from support import CHIRAL, assert_same_arrays

SEEDS = range(int(os.environ.get("CHAINSWARM_COMBINATIONS", 36)))
ENDED, REFUSED = (0, 3), 2  # 3 withholds the means, as it may for so short a run

CHAINS_OF_BODIES = ["rigid", "newtonian", "ecmc-met", "metropolis"]
CHAINS_OF_BALLS = ["translation", "axes", "newtonian", "metropolis"]
CHAINS_OF_HULLS = ["newtonian", "metropolis"]
# Each shape's usual schemes, its lattice with a count that fills it, and its descriptions.
SHAPES = {
    "disks": ([*CHAINS_OF_BALLS, "rotation"], ("square", 36), [{}]),
    "spheres": (CHAINS_OF_BALLS, ("fcc", 108), [{}, {"q6": "false"}]),
    "dimers": (
        [*CHAINS_OF_BODIES, "hybrid", "rotation"],
        ("square", 36),
        [{}, {"voronoi": "false"}],
    ),
    "trimers": (CHAINS_OF_BODIES, ("square", 36), [{}]),
    "dumbbells": (CHAINS_OF_BODIES, ("cubic", 50), [{}, {"bond": 0.8}]),
    "bodies": (
        CHAINS_OF_BODIES,
        ("cubic", 64),
        [{"sites": CHIRAL}, {"sites": "-1,0,1;0.7,0.3,0.6"}],
    ),
    "polygons": (
        CHAINS_OF_HULLS,
        ("square", 36),
        [{"corners": 3}, {"corners": 6, "rounding": 0.2}, {"vertices": "0,0;2,0;0.3,1.1"}],
    ),
    "spherocylinders": (CHAINS_OF_HULLS, ("cubic", 50), [{"length": 0.5}, {"length": 2}]),
    "polyhedra": (
        CHAINS_OF_HULLS,
        ("cubic", 64),
        [{"solid": "cube"}, {"solid": "octahedron", "rounding": 0.1}],
    ),
}
# Of each group, a combination has at most one member, with the group's probability.
GROUPS = [
    (0.1, [{"aspect": 0.8}, {"aspect": 1.5}]),
    (0.15, [{"pressure": 0.5}, {"pressure": 1, "box_moves": "sides"}]),
    (
        0.35,
        [
            {"potential": "lj", "temperature": 2, "cutoff": 4},
            {"potential": "lj", "epsilon": 0.5, "cutoff": 4, "tail": "true"},
            {"potential": "power", "exponent": 18, "shift": "false"},
            {"potential": "yukawa", "screening": 2, "cutoff": 4, "core": "true"},
            {"potential": "wca"},
            {"potential": "well", "temperature": 3},
            {"potential": "harmonic", "epsilon": 20},
            {"table": "pair.txt", "table_unit": "radius", "core": "false"},
        ],
    ),
    (
        0.25,
        [
            {"walls": "slit"},
            {"walls": "slit", "gravity": 0.1},
            {"walls": "box"},
            {"walls": "ball", "trap": 0.01},
            {"walls": "ball", "scheme": "orbit"},
            {"field": 1, "field_waves": 2},
            {"field_table": "field.txt"},
        ],
    ),
    (0.15, [{"tile": 16}, {"tile": 40}]),
    (0.15, [{"insertions": 8}, {"tensor": "true"}, {"tether": 2}]),
    (0.15, [{"kernel": "reflect"}, {"kernel": "straight"}, {"refresh": "inf"}]),
    (0.15, [{"refresh": 0.3}, {"refresh": 1, "refresh_law": "exponential"}]),
    (0.1, [{"target": "Z"}, {"series": 1}, {"self_check": "false"}]),
    (0.3, [{"trajectory": 2, "trajectory_interval": 2}]),
]
MIXTURES = [
    {"radii": "1,1.3", "shares": "2,1"},
    {"radii": "1,0.7", "swaps": 0.2},
    {"polydispersity": 0.1, "swaps": 0.1},
    {"radii": "1,1", "pair_diameters": "2,1.6,1.8"},
    {"radii": "1,1", "potential": "wca", "pair_epsilons": "1,1.5,0.5"},
]
PARAMETERS = {
    "translation": [{"speed": "gaussian"}],
    "rotation": [{"radius": 2, "radius_spread": 0.5}, {"turn": "alternate"}],
    "rigid": [{"arm": 0.7}],
    "metropolis": [{"max_shift": 0.3}],
    "ecmc-met": [{"max_angle": 0.3}],
}
ANNEALING = [
    {"populations": 8, "stages": 6},
    {"populations": 8, "stages": 4, "from_temperature": 8},
]
# A refusal may name the feature that a key turns on.
FEATURE_OF_KEY = {"populations": "annealing", "table": "potential", "field_table": "field"}


def draw(seed):
    rng = random.Random(seed)
    shape = rng.choice(list(SHAPES))
    schemes, (lattice, count), descriptions = SHAPES[shape]
    keys = {"shape": shape, "seed": seed, "scheme": rng.choice([*schemes, "best"])}
    keys |= {"particles": rng.choice([40, 53, 90]), "density": rng.choice([0.05, 0.1, 0.2])}
    keys |= rng.choice(descriptions)
    groups = [
        (0.4 if shape in ("disks", "spheres") else 0.02, MIXTURES),
        (0.3, PARAMETERS.get(keys["scheme"], [{}])),
        *((share / 3 if schemes is CHAINS_OF_HULLS else share, it) for share, it in GROUPS),
        (0.08, ANNEALING),
    ]
    for share, members in groups:
        if rng.random() < share:
            keys |= rng.choice(members)
    if "tether" in keys or rng.random() < 0.15:
        keys |= {"start": lattice, "particles": count}
    if rng.random() < 0.04:
        keys |= {"start": "slab", "potential": "lj", "temperature": 0.5, "particles": 300}
    if schemes is CHAINS_OF_HULLS and keys["scheme"] == "metropolis":
        keys |= {"max_shift": 0.3, "max_angle": 0.3}  # which the portable path is slow to tune
    if "populations" in keys:
        return keys | {"replicas": 64, "particles": 14, "density": 0.05}  # or its pilot is slow
    return keys | {"replicas": 3, "burn_in": 2, "interval": 1}


def flags(keys):
    return " ".join(f"--{key.replace('_', '-')}={value}" for key, value in keys.items())


def write_tables():
    Path("pair.txt").write_text("".join(f"{r / 10} {(3 - r / 10) ** 2}\n" for r in range(31)))
    rows = (f"{y / 100} {math.sin(math.pi * y / 100) ** 2}\n" for y in range(101))
    Path("field.txt").write_text("".join(rows))


def assert_names_a_cause_and_a_remedy(message, keys):
    """Every combination has the plain keys, and a message's first part only describes the case."""
    plain = {"shape", "seed", "particles", "density", "replicas", "burn_in", "interval"}
    names = {word for key in keys.keys() - plain for word in (key, str(keys[key]))}
    names = {name for name in names if name.isidentifier()}
    names |= {FEATURE_OF_KEY[key] for key in keys.keys() & FEATURE_OF_KEY}
    cause, _remedy = message.split("error: ")[1].split(": ", 1)[-1].split(". ", 1)
    assert any(re.search(rf"\b{name.removesuffix('s')}s?\b", cause) for name in names), message


def test_every_key_of_a_system_or_a_scheme_is_drawn(program):
    drawn = {key for seed in range(3000) for key in draw(seed)}
    of_the_machine = {"team", "engine", "threads", "gpus", "checkpoint", "walltime"}
    tried_below = {"sweeps", "shard", "start_unit", "ignore"}
    synonyms = {"number_density", "target_error"}  # of density and sweeps
    known = {key["name"] for key in program.json("keys")["keys"]}
    assert known - drawn == of_the_machine | tried_below | synonyms


@pytest.mark.parametrize("seed", SEEDS)
def test_a_combination_is_refused_by_name_or_works(program, seed):
    keys = draw(seed)
    print(flags(keys))
    write_tables()

    def call(*words, **options):
        return program.json(*words, status=ENDED, **options)

    run = f"run {flags(keys)} --threads 1"
    done = program(run, "--sweeps 8 -o whole.h5 --json", status=(*ENDED, REFUSED))
    if done.returncode == REFUSED:
        assert_names_a_cause_and_a_remedy(done.stderr, keys)
        assert not Path("whole.h5").exists()
        return
    (case,) = json.loads(done.stdout)["cases"]
    assert case["worst_overlap"] < 1e-5

    # The stages of annealing cannot be made longer afterwards.
    first = "--sweeps 8" if "populations" in keys else "--sweeps 4"
    call(run, first, "--shard 0/2 -o 0.h5")
    call(run, first, "--shard 1/2 -o 1.h5")
    call("resume 0.h5", "" if "populations" in keys else "--sweeps 8")
    call(run, "--sweeps 8 --shard 1/2 -o 1.h5 --update")
    merged = program("merge 0.h5 1.h5 -o merged.h5", status=(*ENDED, REFUSED))
    if merged.returncode == REFUSED:
        assert "populations" in keys and "died out" in merged.stderr
    else:
        assert_same_arrays("whole.h5", "merged.h5")

    call("export whole.h5 -o whole.gsd")
    system = """shape walls pressure box_moves potential cutoff core table table_unit radii
        pair_diameters pair_epsilons screening epsilon bond"""
    described = flags({key: keys[key] for key in system.split() if key in keys})
    for start in ("whole.h5", f"whole.gsd {described} --start-unit radius --ignore others"):
        brief = "--replicas 2 --sweeps 2 --burn-in 0 --interval 1 --tether 0"
        (again,) = call("run --start", start, brief)["cases"]
        assert again["config"]["particles"] == case["config"]["particles"]
        assert again["worst_overlap"] < 1e-5

    # The portable path emulates FMA, and would take minutes to find the box of polyhedra.
    path = "avx2" if keys["shape"] == "polyhedra" and "pressure" in keys else "portable"
    if path == "avx2" and "avx512 path" not in program("devices").stdout:
        pytest.skip("all else passed, but this processor has no second vector path to compare")
    call(run, "--sweeps 8 -o other.h5", env=os.environ | {"CHAINSWARM_CPU_PATH": path})
    assert_same_arrays("whole.h5", "other.h5")
