"""A case that is continued changes only in the keys that are named."""

import shutil
from pathlib import Path

import pytest

import chainswarm
from chainswarm.catalogue import catalogue
from support import approx_keys

pytestmark = pytest.mark.filterwarnings("ignore:case [0-9]")
BRIEF = {"replicas": 3, "sweeps": 8, "burn_in": 2, "interval": 1, "seed": 5, "series": 2}
SOFT = {"shape": "disks", "potential": "power", "epsilon": 20, "exponent": 6, "cutoff": 3.6}
FIELD = {"field": 1, "field_waves": 2}
CASES = [
    SOFT | FIELD | {"cutoff": 3, "core": True, "speed": "gaussian", "aspect": 1.2},
    {"shape": "disks", "radii": [0.5, 0.7], "shares": [3, 1], "scheme": "newtonian", "swaps": 0.2},
    {"shape": "disks", "scheme": "ReflectR", "radius": 2, "radius_spread": 1, "turn": "both"},
    {
        "shape": "spheres",
        "polydispersity": 0.1,
        "q6": False,
        "scheme": "metropolis",
        "max_shift": 0.3,
    },
    {"shape": "bodies", "sites": "0,0,1;1,0,0.5", "arm": 2, "kernel": "straight", "refresh": 3},
    {"shape": "dimers", "scheme": "ecmc-met", "max_angle": 0.5, "refresh_law": "exponential"},
    {"shape": "dimers", "voronoi": False, "trajectory": 1, "trajectory_interval": 2},
    {"shape": "dumbbells", "bond": 1.5},
    {"shape": "bodies", "sites": "0,0,0,1;1,0,0,0.5;0,1,0.5,0.5"},
    {"shape": "disks", "engine": "reference"},
    {"shape": "disks", "tile": 4},
    {"shape": "disks", "potential": "yukawa", "screening": 2, "shift": False, "temperature": 2},
    {"shape": "disks", "walls": "ball", "gravity": 0.1, "trap": 0.02},
    {"shape": "disks", "potential": "lj", "pair_diameters": [2, 1.6, 1.8], "shares": [3, 1]},
    {"shape": "disks", "potential": "lj", "tail": True, "tensor": True, "insertions": 4},
    {"shape": "polygons", "corners": 5, "rounding": 0.1},
    {"shape": "polygons", "vertices": "0,0;2,0;0,1"},
    {"shape": "spherocylinders", "length": 1},
    {"shape": "polyhedra", "solid": "cube"},
    {"shape": "disks", "potential": "well", "pair_epsilons": [1, 0.2, 1]},
]


def run(**keys):
    return chainswarm.run(progress=False, **keys)[0]


def first(**keys):
    return run(**{"particles": 16, "density": 0.1} | BRIEF | keys)


def without_start(case):
    return {key: value for key, value in case.config.items() if key != "start"}


def test_these_cases_use_every_key():
    others = {"particles", "density", "number_density", "start", "target", "target_error"}
    others |= {"table", "field_table"}  # which change their names, and are tested with soft matter
    others |= {"table_unit", "start_unit", "ignore"}  # which hold for one file alone
    others |= {"pressure", "box_moves"}  # which a density replaces, as test_pressure.py has it
    others |= {"populations", "stages", "from_temperature"}  # which a run leaves behind
    others |= {"tether"}  # which needs a lattice as its start
    keys = {key["name"] for key in catalogue()["keys"] if key["group"] != "Machine"}
    assert keys - others <= set(BRIEF).union(*CASES)


@pytest.mark.parametrize("keys", CASES)
def test_every_key_is_carried_on_twice(keys):
    case = first(**keys)
    later = run(start=run(start=case), density=0.12)
    assert without_start(later) == approx_keys(case.config | {"density": 0.12})
    assert later.config["start"] == "an earlier case"


@pytest.mark.parametrize(
    ("named", "energy"), [({"field": 2}, -0.614), ({"potential": "power"}, -0.079)]
)
def test_the_model_gives_its_energy(named, energy):
    case = first(**SOFT, **FIELD)
    found = run(start=case, replicas=32, sweeps=1000, burn_in=100, **named).observables["energy"]
    assert abs(found["mean"] - energy) < 4 * (found["error"] ** 2 + 0.002**2) ** 0.5


def test_what_no_longer_applies_goes_and_what_the_program_chose_is_chosen_again():
    case = first(**SOFT, scheme="metropolis", burn_in=None, output="a.h5")
    later = run(start=case, potential="hard", scheme="axes", target_error=0.3, density=0.001)
    assert "epsilon" not in later.config and later.config["refresh"] == 0.2
    assert later.config["sweeps"] > 8 and later.config["start"] == "a.h5:0"
    assert run(start=case, density=0.001).config["max_shift"] > case.config["max_shift"]
    Path("a.toml").write_text("exponent = 9")
    assert run(config="a.toml", start=case).config["exponent"] == 9


def test_a_result_brings_its_system_and_inherit_the_rest(program):
    case = first(**SOFT, **FIELD, core=True, scheme="axes", output="a.h5")
    (plain,) = program.cases("run --start a.h5 --potential power --sweeps 8")
    for key in ("shape", "epsilon", "exponent", "cutoff", "core", "field", "field_waves"):
        assert plain["config"][key] == case.config[key]
    assert (plain["config"]["scheme"], plain["config"]["seed"]) == ("translation", 1)
    assert program.cases("run --start a.h5 --inherit")[0]["config"]["scheme"] == "axes"


@pytest.mark.parametrize("version", [1, 2])
def test_a_released_file_is_continued(program, version):
    shutil.copy(program.root / f"tests/data/format-{version}.h5", "old.h5")
    for case in chainswarm.load("old.h5"):
        later = run(start=case, **BRIEF)
        for key in ("shape", "density", "potential", "scheme", "refresh", "swaps", "field"):
            assert later.config.get(key) == pytest.approx(case.config.get(key))
